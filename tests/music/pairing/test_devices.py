"""What an instrument sends that nobody played: doubled note-ons, and blips between fingerings."""

import json
import random
from dataclasses import replace

import mido
import pytest

from ddtw_music import Melody, MelodyEditor, Note, compare, read_melody
from tests.music.pairing.helpers import (
    accompanied,
    changed,
    joined,
    mistakes,
    paired,
    tune,
    without,
)
from tests.music.pairing.test_properties import assert_well_formed

TUNE = tune(40, 2)
LEGATO = Melody(replace(note, duration=note.duration / 0.95) for note in TUNE)


def blown(blips, melody=LEGATO):
    """`melody`, with notes of these lengths before some of its own, which come that much later."""
    notes = []
    for k, note in enumerate(melody):
        onset = note.onset
        for number, seconds in enumerate(blips.get(k, ())):
            notes.append(Note(85 + number, onset, seconds))
            onset += seconds
        notes.append(replace(note, onset=onset, duration=note.end - onset))
    return Melody(notes)


def written(path, notes):
    """A MIDI file of one track and channel, with ticks of half a millisecond."""
    events = [(round(2000 * n.onset), 64, n.pitch) for n in notes]
    events += [(round(2000 * n.end), 0, n.pitch) for n in notes]
    track, now = mido.MidiTrack(), 0
    for tick, velocity, pitch in sorted(events):
        track.append(mido.Message("note_on", note=pitch, velocity=velocity, time=tick - now))
        now = tick
    mido.MidiFile(ticks_per_beat=1000, tracks=[track]).save(path)
    return path


def note_ons(path):
    return sum(m.type == "note_on" and m.velocity > 0 for m in mido.MidiFile(path))


def doubled(melody):
    return [*melody, *(replace(note, onset=note.onset + 0.002) for note in melody)]


WIND = blown({5: [0.005], 12: [0.025], 20: [0.01, 0.02]})


def test_blips_are_set_aside_and_counted():
    report = compare(TUNE, WIND)
    assert report.summary == {"match": 40, "wrong": 0, "missing": 0, "extra": 0}
    assert paired(TUNE, WIND).blips == (5, 13, 22, 23)
    assert [f.text.split()[0] for f in report.findings if f.kind == "blips"] == ["4"]


def test_a_mistake_among_blips_is_still_found():
    assert mistakes(TUNE, changed(WIND, 14, pitch=61)) == [("wrong", 12, 14)]


def test_a_blip_does_not_stand_in_for_a_note_that_was_left_out():
    held = without(changed(LEGATO, 10, duration=LEGATO[11].end - LEGATO[10].onset), 11)
    assert mistakes(changed(TUNE, 11, pitch=85), blown({11: [0.02]}, held)) == [
        ("missing", 11, None)
    ]


def test_a_blip_plays_a_grace_note():
    reference = Melody([*TUNE, Note(85, TUNE[12].onset - 0.06, 0.06, grace=True)])
    assert mistakes(reference, WIND) == []
    assert paired(reference, WIND).blips == (5, 22, 23)


def test_the_blips_of_a_reference_are_not_missing():
    assert mistakes(WIND, LEGATO) == []
    assert paired(WIND, WIND).pairs.tolist() == [[k, k] for k in range(len(WIND))]


def test_fingers_that_are_late_for_the_tongue_make_a_blip_only_on_such_an_instrument():
    tongued = blown({30: [0.02]}, changed(LEGATO, 29, duration=0.1))
    assert mistakes(TUNE, tongued) == [("extra", None, 30)]
    assert mistakes(TUNE, blown({5: [0.01]}, tongued)) == []


@pytest.mark.parametrize(
    "melody", [TUNE, LEGATO, accompanied(TUNE)], ids=["detached", "legato", "chords"]
)
@pytest.mark.parametrize("early", [0.02, 0.01, 0, -0.1])
def test_a_brushed_key_is_a_mistake(melody, early):
    take = Melody([*melody, Note(85, TUNE[12].onset - early, 0.02)])
    assert [kind for kind, *_ in mistakes(melody, take)] == ["extra"]


def test_a_short_note_that_can_be_heard_and_a_glissando_are_no_blips():
    assert paired(TUNE, blown({12: [0.04]})).blips == ()
    assert paired(TUNE, blown({12: [0.02] * 4})).blips == ()


def test_a_take_with_chords_has_no_blips():
    assert paired(TUNE, joined(WIND, accompanied(TUNE))).blips == ()


@pytest.mark.parametrize("seed", range(5))
def test_blips_around_jumps_leave_a_well_formed_pairing(seed):
    rng = random.Random(seed)
    take = joined(LEGATO[:25], LEGATO[15:], pause=0)
    blips = {k: [0.01] * rng.randrange(3) for k in range(len(take))}
    assert_well_formed(blown({k: [0.02] for k in rng.sample(range(40), 9)}), blown(blips, take))


@pytest.mark.parametrize("melody", [TUNE, accompanied(TUNE)], ids=["line", "chords"])
def test_doubled_note_ons_are_one_stroke(melody, tmp_path):
    slip = Note(85, TUNE[12].onset + 0.12, 0.1)
    report = compare(melody, written(tmp_path / "twice.mid", doubled([*melody, slip])))
    assert [(v.status, v.take.pitch) for v in report.mistakes] == [("extra", 85)]
    assert not report.findings


@pytest.mark.parametrize("notes", [WIND, doubled(TUNE)], ids=["blips", "doubled"])
def test_what_was_set_aside_survives_an_edit_and_a_save(notes, tmp_path):
    editor = MelodyEditor(TUNE, written(tmp_path / "take.mid", notes))
    editor.set_pitch(30, 61)
    assert editor.report().to_dict() == compare(TUNE, editor.take).to_dict()
    editor.save(tmp_path / "saved.mid")
    assert note_ons(tmp_path / "saved.mid") == len(notes)
    assert len(compare(TUNE, read_melody(tmp_path / "saved.mid")).mistakes) == 1


def test_a_blip_that_is_made_longer_becomes_an_extra_note():
    editor = MelodyEditor(TUNE, WIND)
    assert not editor.report().mistakes
    editor.set_duration(13, 0.1)
    assert [verdict.status for verdict in editor.report().mistakes] == ["extra"]
    assert editor.report().to_dict() == compare(TUNE, editor.take).to_dict()


def test_the_labelled_pairs_have_their_expected_mistakes(data):
    for path in sorted((data / "pairs").glob("*/expected.json")):
        summary = compare(next(path.parent.glob("reference.*")), path.with_name("take.mid")).summary
        del summary["match"]
        assert summary == json.loads(path.read_text())["mistakes"], path.parent.name
