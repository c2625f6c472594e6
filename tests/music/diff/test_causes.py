"""One cause is one line, and the notes that a diff names lead from the old version to the new."""

import random
from itertools import pairwise

import mido
import pytest

from ddtw_music import diff
from tests.music.diff.songs import (
    BAR,
    BASS,
    BEAT,
    DRUMS,
    MELODY,
    PIANO,
    Key,
    checked,
    control,
    edited,
    inserted,
    lines,
    midi,
    pedalling,
    song,
    tempo,
    within,
)

SONG = song(16)
CHANCE = random.Random(1)
LOOSE = edited(SONG, bool, tick=lambda key: key.tick + CHANCE.randint(1, 25))
TUNE = [key for key in SONG if key.part == MELODY]
PITCHED = MELODY, PIANO, BASS


def up(semitones):
    return {"pitch": lambda key: key.pitch + semitones}


def later(ticks):
    return {"tick": lambda key: key.tick + ticks}


CAUSES = {
    "Piano, bars 9–12: transposed up 2 semitones (24 notes)": edited(
        SONG, within(9, 12, PIANO), **up(2)
    ),
    "Melody, Piano and Bass, bar 5: transposed down an octave (13 notes)": edited(
        SONG, within(5, 5, *PITCHED), **up(-12)
    ),
    "all parts, bar 9: 4 bars inserted": inserted(SONG, 9, 4),
    "all parts, bar 1: 2 bars inserted": inserted(SONG, 1, 2),
    "all parts, bar 9: 2 bars inserted (34 notes)": inserted(SONG, 9, 2)
    + edited([k for k in SONG if k.bar in (7, 8)], bool, **later(2 * BAR)),
    "all parts, bar 5: 2 bars deleted (34 notes)": inserted(
        [k for k in SONG if k.bar not in (5, 6)], 7, -2
    ),
    "all parts, bar 17: 2 bars inserted (34 notes)": song(18),
    "all parts, bar 14: 3 bars deleted (51 notes)": song(13),
    "Melody, bars 5–8: moved 7 ticks later (20 notes)": edited(
        SONG, within(5, 8, MELODY), **later(7)
    ),
    "Piano, bars 2–17: moved 1 bar later (96 notes)": edited(
        SONG, within(1, 16, PIANO), **later(BAR)
    ),
    "all parts, bars 1–17: moved 1 beat later (272 notes)": edited(SONG, bool, **later(BEAT)),
    "all parts, bars 1–16: moved 9 ticks later, to within a tick (272 notes)": edited(
        SONG, bool, tick=lambda k: k.tick + 9 + (k.velocity % 9 == 0)
    ),
    "all parts, bars 1–16: moved later by up to 25 ticks (272 notes)": LOOSE,
    "all parts, bars 5–8: louder by 40 (68 notes)": edited(
        SONG, within(5, 8), velocity=lambda k: min(k.velocity + 40, 127)
    ),
    "Melody, bars 5–8: softer by 50% (20 notes)": edited(
        SONG, within(5, 8, MELODY), velocity=lambda k: round(k.velocity / 2)
    ),
    "Melody, bars 5–8: given to Bass (20 notes)": edited(
        SONG, within(5, 8, MELODY), part=lambda _: BASS
    ),
    "Melody and Bass, bars 1–16: exchanged their notes (112 notes)": edited(
        SONG, within(1, 16, MELODY, BASS), part=lambda k: BASS - k.part
    ),
    "Bass, bars 1–16: part removed (32 notes)": [k for k in SONG if k.part != BASS],
    "all parts, bars 5–8: 68 notes removed": [k for k in SONG if not 5 <= k.bar <= 8],
    "Drums, bars 1–16: snare is now electric snare (32 notes)": edited(
        SONG, lambda k: k.part == DRUMS and k.pitch == 38, **up(2)
    ),
    "Melody, bars 5–8: doubled up an octave (20 notes added)": SONG
    + edited([k for k in TUNE if 5 <= k.bar <= 8], bool, **up(12)),
    "all parts, bars 1–32: note values doubled": edited(
        SONG, bool, tick=lambda k: 2 * k.tick, length=lambda k: 2 * k.length
    ),
    "Bass, bar 3, beat 2: C2 added": [*SONG, Key(BASS, 2 * BAR + BEAT, 36, 100, 64)],
}


@pytest.mark.parametrize("line", CAUSES)
def test_one_cause_is_one_line(line):
    assert lines(SONG, CAUSES[line]) == [line]


def test_notes_cut_short_and_made_soft_are_seen():
    new = edited(SONG, bool, length=lambda key: key.length // 5, velocity=lambda _: 10)
    assert lines(SONG, new) == [
        "all parts, bars 1–16: lengths scaled to 20% and velocity set to 10 (272 notes)"
    ]


def test_quantising_is_one_cause_even_if_it_rounds_the_lengths():
    new = edited(SONG, bool, length=lambda key: 120 * max(round(key.length / 120), 1))
    assert lines(LOOSE, new) == ["all parts, bars 1–16: quantised to eighths (272 notes)"]


def test_a_part_may_be_transposed_and_quantised_at_once():
    assert lines(LOOSE, edited(SONG, within(1, 16, MELODY), **up(5))) == [
        "Melody, bars 1–16: transposed up 5 semitones (80 notes)",
        "all parts, bars 1–16: quantised to eighths (272 notes)",
    ]


def test_a_change_of_key_is_told_by_its_letter():
    (line,) = lines(SONG, edited(SONG, lambda k: k.part != DRUMS and k.pitch % 12 == 5, **up(1)))
    assert "F is now F#" in line


def test_passages_that_change_places_are_moved():
    new = edited(SONG, within(3, 6, *PITCHED), **later(20 * BAR))
    new = edited(
        edited(new, within(11, 14, *PITCHED), **later(-8 * BAR)), within(23, 26), **later(-12 * BAR)
    )
    assert [line.partition(" (")[0] for line in lines(SONG, new)] == [
        "Melody, Piano and Bass, bars 3–6: moved 8 bars earlier",
        "Melody, Piano and Bass, bars 11–14: moved 8 bars later",
    ]


def test_a_passage_written_anew_is_one_line():
    other = [key for key in song(16, seed=7) if within(5, 12, MELODY)(key)]
    (line,) = lines(SONG, [key for key in SONG if not within(5, 12, MELODY)(key)] + other)
    assert line.startswith("Melody, bars 5–12: rewritten: ")


def test_a_note_after_inserted_bars_is_named_by_its_own_change():
    new = edited(inserted(SONG, 9, 4), lambda k: k.part == BASS and k.tick == 14 * BAR, **up(1))
    bars, pitch = checked(midi(SONG), midi(new))
    assert (pitch.kind, pitch.part, bars.kind, bars.part) == (
        "pitch",
        "Bass",
        "bars_inserted",
        None,
    )
    assert [
        (a.beat, b.beat, b.pitch - a.pitch) for a, b in zip(pitch.before, pitch.after, strict=True)
    ] == [(40, 56, 1)]
    assert len(bars.before) == len(bars.after) == 135


def test_lengths_that_are_off_by_a_tick_are_one_line():
    (line,) = lines(SONG, edited(SONG, lambda k: k.velocity == 60, length=lambda k: k.length + 1))
    assert "lengths changed by a tick" in line


def meta(tick, kind, **fields):
    return None, tick, mido.MetaMessage(kind, **fields)


SETTINGS = {
    "bar 9: tempo 96, was 120": [tempo(8 * BAR, 96)],
    "bars 9–12: tempo 96, was 120": [tempo(8 * BAR, 96), tempo(12 * BAR, 120)],
    "bars 9–10: tempo 90 to 110, was 120 (3 changes)": [
        tempo(8 * BAR + 2 * BEAT * k, 110 - 10 * k) for k in range(3)
    ],
    "bar 1: tempo rounded differently (1 change)": [meta(0, "set_tempo", tempo=500_001)],
    "bar 9: metre 3/4, was 4/4": [meta(8 * BAR, "time_signature", numerator=3)],
    "Piano, bars 1–16: pedal added (32 events)": pedalling(16),
    "Melody, bar 1: volume 80, was 100": [control(MELODY, 0, 7, 80)],
    "Melody, bar 1: bend range 12, was not set": [
        control(MELODY, 0, *each) for each in ((101, 0), (100, 0), (6, 12))
    ],
    "Melody, bar 5: sound Violin, was Flute": [
        (MELODY, 4 * BAR, mido.Message("program_change", program=40))
    ],
    "Bass, bar 2: pitch bend 400, was 0": [(BASS, BAR, mido.Message("pitchwheel", pitch=400))],
    "Bass, bar 2: key pressure added (1 event)": [(BASS, BAR, mido.Message("polytouch", value=9))],
    "bar 1: system message added (1 event)": [
        (None, 0, mido.Message("sysex", data=[127, 127, 4, 1, 0, 50]))
    ],
}


@pytest.mark.parametrize("line", SETTINGS)
def test_a_setting_changes_no_note(line):
    (change,) = diff(midi(SONG), midi(SONG, SETTINGS[line]))
    assert (change.text, change.before, change.after) == (line, (), ())


def test_tempos_that_were_scaled_together_are_one_change():
    old, new = ([tempo(0, 10 * k), tempo(8 * BAR, 8 * k)] for k in (10, 11))
    assert lines(SONG, SONG, old, new) == ["bars 1–16: all tempos 10% faster"]


def test_pedal_and_tempo_go_along_with_their_bars_and_notes():
    old = [*pedalling(16), tempo(12 * BAR, 90)]
    assert len(lines(SONG, inserted(SONG, 9, 4), old, [*pedalling(20), tempo(16 * BAR, 90)])) == 1
    assert len(lines(inserted(SONG, 9, 4), SONG, [*pedalling(20), tempo(16 * BAR, 90)], old)) == 1
    new = [*pedalling(16, 70), tempo(12 * BAR + 70, 90)]
    assert len(lines(SONG, edited(SONG, bool, **later(70)), old, new)) == 1


def test_a_tempo_that_inserted_bars_leave_in_force_is_a_change():
    assert lines(SONG, inserted(SONG, 9, 4), [], [tempo(9 * BAR, 60)])[1:] == [
        "bar 13: tempo 60, was 120"
    ]


def test_a_pedal_that_is_lifted_for_no_time_is_heard():
    down = [control(PIANO, 0, 64, 127)]
    again = [*down, control(PIANO, BAR, 64, 0), control(PIANO, BAR, 64, 127)]
    assert lines(SONG, SONG, down, again) == ["Piano, bar 2: pedal added (2 events)"]


def test_new_bar_lines_under_the_same_sound_are_one_change():
    new = edited(SONG, bool, tick=lambda k: k.tick * 3 // 4, length=lambda k: k.length * 3 // 4)
    (line,) = lines(SONG, new, [], [tempo(0, 90)])
    assert "the same seconds" in line


def random_edit(keys, chance):
    first = chance.randint(1, 8)
    where = chance.choice(
        [
            within(
                first, first + chance.randint(0, 4), *chance.sample(range(4), chance.randint(0, 2))
            ),
            set(chance.sample(keys, min(len(keys), chance.randint(1, 9)))).__contains__,
        ]
    )
    amount, ticks = chance.randint(-7, 7), chance.choice((1, -30, BEAT, BAR, 3 * BAR))
    return chance.choice(
        [
            lambda: edited(keys, where, **up(amount)),
            lambda: edited(keys, where, tick=lambda k: max(k.tick + ticks, 0)),
            lambda: edited(keys, where, tick=lambda k: k.tick + chance.randint(0, 50)),
            lambda: edited(keys, where, tick=lambda k: round(k.tick / BEAT) * BEAT),
            lambda: edited(keys, where, velocity=lambda k: min(max(k.velocity + amount, 1), 127)),
            lambda: edited(keys, where, length=lambda k: chance.randint(1, 900)),
            lambda: edited(keys, where, part=lambda k: amount % 4),
            lambda: [key for key in keys if not where(key)],
            lambda: keys + edited(list(filter(where, keys)), bool, **up(amount)),
            lambda: inserted(keys, first, abs(amount)),
            lambda: inserted([key for key in keys if key.bar != first], first, -1),
        ]
    )()


@pytest.mark.parametrize("seed", range(60))
def test_old_less_before_plus_after_is_new_after_random_edits(seed):
    chance = random.Random(seed)
    old = new = song(chance.choice((1, 4, 10)), seed)
    for _ in range(chance.randint(1, 5)):
        new = random_edit(new, chance)
    checked(midi(old), midi(new), lengths=True)


def test_the_rule_holds_for_real_revisions_and_they_are_short(data):
    files = sorted((data / "versions").glob("*.mid"))
    pairs = [(old, new) for old, new in pairwise(files) if old.name[:3] == new.name[:3]]
    assert len(pairs) > 10
    for old, new in pairs:
        assert 0 < len(checked(old.read_bytes(), new.read_bytes())) < 20
