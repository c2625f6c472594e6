"""Each part is judged against its own."""

import csv
import io
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from music21 import corpus

from ddtw_music import Melody, Note, Verdict, compare, rank, read_melody
from ddtw_music._parts.ensemble.nearest import Unpaired, nearest_pairs
from tests.music.parts.band import (
    TICKS,
    Player,
    chorale,
    kinds,
    midi,
    quartet,
    told,
    trio,
    tune,
)


def judged(reference, take, **options):
    return compare(midi(reference), midi(take), **options)


def test_violin_and_cello_that_exchange_their_notes_are_one_finding():
    first, second, viola, cello = quartet()
    report = judged(
        quartet(), [first.playing(cello.notes), second, viola, cello.playing(first.notes)]
    )
    assert [finding.text for finding in report.findings] == [
        "Violin I and Cello are swapped: each has the other's notes"
    ]
    assert (kinds(report), report.mistakes, report.passed) == (["parts_swapped"], (), False)
    assert "No mistakes" not in report.to_text()


def test_a_deleted_viola_is_one_finding_that_names_it():
    first, second, viola, cello = quartet()
    report = judged(quartet(), [first, second, cello])
    assert (kinds(report), report.mistakes, report.passed) == (["part_missing"], (), False)
    assert f"Viola is missing ({len(viola.notes)} notes)" in report.to_text()
    assert report.coverage == pytest.approx(
        1 - len(viola.notes) / sum(len(p.notes) for p in quartet())
    )


@pytest.mark.parametrize(
    ("part", "semitones", "text"),
    [
        (0, 12, "Violin I is an octave too high"),
        (2, -12, "Viola is an octave too low"),
        (3, 2, "Cello is 2 semitones too high"),
    ],
)
def test_a_transposed_part_is_one_finding(part, semitones, text):
    take = quartet(120)
    take[part] = take[part].moved(semitones)
    report = judged(quartet(120), take)
    assert [(each.kind, each.text) for each in report.findings] == [("part_transposed", text)]
    assert (report.mistakes, report.passed) == ((), False)


def test_an_added_part_is_one_finding():
    report = judged(trio(), [Player("Oboe", 68, tune(1, 72)), *trio()])
    assert [each.text for each in report.findings] == ["Oboe is not in the reference (40 notes)"]
    assert (kinds(report), report.mistakes, report.passed) == (["part_added"], (), False)


def test_mistakes_within_swapped_and_transposed_parts_are_still_found():
    flute, horn, tuba = trio()
    slip = tuba.notes[9][1] + 1
    take = [
        flute.playing(horn.without(5).notes),
        horn.playing(flute.notes),
        tuba.with_pitch(9, slip).moved(-7),
    ]
    report = judged(trio(), take)
    assert kinds(report) == ["parts_swapped", "part_transposed"]
    assert told(report) == [("Horn", "missing"), ("Tuba", "wrong")]
    assert report.mistakes[1].text.endswith("a semitone too high")


def test_each_part_may_be_in_a_key_of_its_own():
    report = judged(trio(), [part.moved(by) for part, by in zip(trio(), (2, 7, -12), strict=True)])
    assert (kinds(report), report.mistakes) == (["part_transposed"] * 3, ())


def test_a_take_wholly_in_another_key_or_of_another_piece_is_told_so():
    higher = [part.moved(3) for part in trio()]
    assert kinds(judged(trio(), higher)) == ["transposed"]
    assert judged(trio(), higher, transpose="auto").passed
    assert kinds(judged(chorale(), quartet(40))) == ["unrelated"]


@pytest.mark.parametrize(
    "names", [["", "", "", ""], ["S", "A", "T", "B"], ["Track 2", "Track 1"] * 2]
)
def test_the_order_and_names_of_tracks_are_no_fault(names):
    take = [replace(part, name=name) for part, name in zip(chorale(), names, strict=True)]
    take[3] = take[3].without(7)
    report = judged(chorale(), take[::-1])
    assert (kinds(report), told(report)) == ([], [("Bass", "missing")])


def test_tracks_that_are_only_numbered_may_change_places():
    def numbered(parts):
        return [replace(part, name=f"Track {k}") for k, part in enumerate(parts)]

    assert judged(numbered(chorale()), numbered(chorale()[::-1])).passed


def test_without_names_the_sounds_tell_a_swap_and_name_the_parts():
    flute, horn, tuba = unnamed = [replace(part, name="") for part in trio()]
    take = [flute.playing(tuba.notes), horn, tuba.playing(flute.notes)]
    for one_track in False, True:
        report = compare(midi(unnamed, one_track=one_track), midi(take, one_track=one_track))
        assert report.findings[0].text.startswith("Flute and Tuba are swapped")


def test_three_parts_that_pass_their_notes_on_are_one_finding():
    flute, horn, tuba = trio()
    take = [flute.playing(horn.notes), horn.playing(tuba.notes), tuba.playing(flute.notes)]
    (finding,) = judged(trio(), take).findings
    for words in "Flute has the notes of Horn", "Tuba has the notes of Flute":
        assert words in finding.text


def test_the_voices_of_a_canon_are_told_apart_by_the_clock():
    flute, horn, tuba = trio()
    later = [(start + 4 * TICKS, pitch, ticks) for start, pitch, ticks in flute.notes]
    take = [flute.playing(later), horn.playing(flute.notes), tuba]
    report = judged([flute, horn.playing(later), tuba], take)
    assert (kinds(report), report.mistakes) == (["parts_swapped"], ())


def test_a_note_in_the_wrong_part_is_missing_there_and_extra_here():
    flute, horn, tuba = trio()
    report = judged(trio(), [flute.without(8), horn.playing([*horn.notes, flute.notes[8]]), tuba])
    assert sorted(told(report)) == [("Flute", "missing"), ("Horn", "extra")]


def test_two_notes_of_a_line_that_change_places_are_both_wrong():
    reference = [
        part.playing(tune(k, 80 - 20 * k, step=TICKS // 4)) for k, part in enumerate(trio())
    ]
    horn = reference[1].with_pitch(8, 67).with_pitch(9, 53)
    reference[1], take = (
        horn,
        [reference[0], horn.with_pitch(8, 53).with_pitch(9, 67), reference[2]],
    )
    assert told(judged(reference, take)) == [("Horn", "wrong")] * 2


def test_parts_in_unison_each_owe_their_note():
    flute, horn, _ = trio()
    reference = midi([flute, horn.playing(flute.notes)])
    assert len(read_melody(reference)) == 40
    assert compare(reference, reference).summary["match"] == 80
    for name, take in (
        ("Flute", [flute.without(3), horn.playing(flute.notes)]),
        ("Horn", [flute, horn.playing(flute.without(3).notes)]),
    ):
        report = compare(reference, midi(take))
        assert told(report) == [(name, "missing")]
        assert report.mistakes[0].reference.track == ["Flute", "Horn"].index(name)
        assert report.reference == read_melody(reference)


def test_a_part_that_rests_for_pages_finds_its_place_from_the_others():
    flute, horn, tuba = trio()
    calls = [(beat * TICKS, 62, TICKS) for beat in (2, 18, 34)]
    report = judged([flute, horn.playing(calls), tuba], [flute, horn.playing(calls[::2]), tuba])
    assert [(m.part, m.status, m.reference.beat) for m in report.mistakes] == [
        ("Horn", "missing", 18)
    ]


def test_a_missing_part_is_no_skipped_passage_where_it_plays_alone():
    flute, horn, tuba = trio()
    rest = range(12, 28)
    reference = [flute.without(*rest), horn, tuba.without(*rest)]
    assert kinds(judged(reference, reference[::2])) == ["part_missing"]


def test_a_part_that_rests_in_the_bars_that_are_played_is_not_missing():
    flute, horn, tuba = trio()
    late = range(24, 40)
    report = judged(
        [flute, horn.without(*range(30)), tuba], [flute.without(*late), tuba.without(*late)]
    )
    assert kinds(report) == ["partial"]


def test_chosen_bars_ask_nothing_of_a_part_that_enters_later():
    flute, horn, tuba = trio()
    whole = midi([flute, horn.without(*range(30)), tuba])
    assert compare(read_melody(whole, bars=(2, 5)), whole).passed


def test_loose_playing_with_a_repeat_shares_one_route():
    rng = random.Random(0)

    def played(part):
        again = [(start + 16 * TICKS, *rest) for start, *rest in part.notes if start >= 8 * TICKS]
        notes = [note for note in part.notes if note[0] < 24 * TICKS] + again
        return part.playing(
            (round(1.2 * start + rng.uniform(0, 50)), pitch, ticks - 40)
            for start, pitch, ticks in notes
        )

    take = list(map(played, chorale()))
    take[2] = take[2].without(20)
    report = judged(chorale(), take)
    assert (kinds(report), told(report)) == (["repeated"], [("Tenor", "missing")])


def test_a_shorter_trill_is_no_mistake_but_a_gap_in_a_written_run_is():
    flute, horn, tuba = trio()

    def with_run(*pitches):
        run = [(8 * TICKS + 100 * k, pitch, 90) for k, pitch in enumerate(pitches)]
        return [flute.playing(flute.without(8, 9).notes + run), horn, tuba]

    assert judged(with_run(*[95, 97] * 4, 95), with_run(*[95, 97] * 3, 95)).passed
    run = with_run(92, 93, 95, 97, 95, 93, 92)
    gapped = [run[0].without(11, 12), horn, tuba]
    assert told(judged(run, gapped)) == [("Flute", "missing")] * 2


def test_the_second_note_of_a_loose_unison_is_not_taken_for_the_next_stroke():
    flute, horn, tuba = trio()
    flute, horn = flute.with_pitch(8, 72), horn.with_pitch(8, 72).with_pitch(9, 72)
    late = horn.playing([*horn.without(8, 9).notes, (8 * TICKS + 20, 72, 400)])
    (mistake,) = judged([flute, horn, tuba], [flute, late, tuba]).mistakes
    assert (mistake.part, mistake.status, mistake.reference.beat) == ("Horn", "missing", 9)


def test_a_part_that_lags_keeps_its_notes():
    flute, horn, tuba = trio()
    late = horn.playing((start + 170, *rest) for start, *rest in horn.notes)
    report = judged(trio(), [flute, late, tuba])
    assert (kinds(report), report.mistakes) == ([], ())


def test_rank_judges_by_parts_too(tmp_path):
    flute, horn, tuba = trio()
    takes = {"whole": trio(), "no horn": [flute, tuba], "slip": [flute, horn.without(3), tuba]}
    for name, parts in takes.items():
        (tmp_path / f"{name}.mid").write_bytes(midi(parts))
    with ThreadPoolExecutor(1) as executor:
        ranked = rank(midi(trio()), tmp_path, executor=executor)
    assert [Path(each.file).stem for each in ranked] == ["whole", "slip", "no horn"]
    assert ranked[2].coverage == pytest.approx(2 / 3)


def test_a_score_is_judged_against_its_midi():
    soprano, alto, tenor, bass = chorale()
    report = compare(corpus.getWork("bach/bwv66.6"), midi([bass.without(4), tenor, alto, soprano]))
    assert [(m.part, m.status, m.place) for m in report.mistakes] == [
        ("Bass", "missing", "bar 1, beat 3")
    ]


def test_one_part_against_several_is_judged_against_all_the_notes():
    flat = Player("Piano", 0, sorted(note for part in trio() for note in part.notes))
    for report in (
        judged(trio(), [flat]),
        judged([flat], trio()),
        judged(trio(), trio(), voice="top"),
    ):
        assert report.passed
        assert {verdict.part for verdict in report.notes} == {None}
    assert kinds(judged(trio(), trio()[:1])) == ["accompanied"]


@pytest.mark.parametrize("names", [("Right", "Left"), ("", ""), ("Piano", "Piano")])
def test_a_keyboards_hands_are_one_part(names):
    right, left = (Player(name, 0, tune(k, 72 - 20 * k)) for k, name in enumerate(names))
    report = judged([right, left], [right.without(5), left.playing([*left.notes, right.notes[5]])])
    assert report.passed
    assert report.notes[0].part is None


@pytest.mark.parametrize("program", [0, None])
def test_two_keyboard_tracks_that_share_the_notes_otherwise_are_one_part(program):
    notes = sorted(note for part in trio() for note in part.notes)
    reference, take = (
        [Player("", program, each[::2]), Player("", program, each[1::2])]
        for each in (notes, notes[:61] + notes[62:] + notes[61:62])
    )
    assert judged(reference, take).passed


@pytest.mark.parametrize(("names", "program"), [(("", ""), None), (("treble", "bass"), 0)])
def test_hands_with_chords_too_wide_to_reach_are_one_part(names, program):
    right, left = (
        Player(name, program, sorted(tune(k, middle) + tune(k, middle + 19)))
        for k, (name, middle) in enumerate(zip(names, (70, 36), strict=True))
    )
    take = [right.without(4), left.playing([*left.notes, right.notes[4]])]
    assert judged([right, left], take).passed
    band = [replace(right, name="Guitar", program=0), replace(left, name="Piano", program=0)]
    assert sorted(told(judged(band, take))) == [("Guitar", "missing"), ("Piano", "extra")]


def test_two_channels_of_chords_that_are_left_of_three_stay_apart():
    band = [Player("", None, sorted(tune(k, 30 + k) + tune(k, 49 + k))) for k in (0, 20, 40)]
    report = compare(midi(band, one_track=True), midi(band[:2], one_track=True))
    assert (kinds(report), report.mistakes) == (["part_missing"], ())


def test_a_keyboard_in_a_band_is_one_part_however_it_is_spread():
    flute, horn, tuba = trio()
    piano = Player("Piano", 0, sorted(horn.notes + tuba.notes))
    for names in ("Piano RH", "Piano LH"), ("Piano", "Piano 2"):
        hands = Player(names[0], 0, horn.notes), Player(names[1], 0, tuba.without(6).notes)
        report = judged([flute, piano], [flute, *hands])
        assert (kinds(report), told(report)) == ([], [("Piano", "missing")])


def test_a_spare_hand_is_not_taken_for_a_missing_part_of_its_sound():
    flute, horn, tuba = (replace(part, program=0) for part in trio())
    piano = Player("Piano", 0, sorted(horn.notes + tuba.notes))
    take = [replace(part, name="") for part in (flute, horn, tuba)]
    report = judged([flute, Player("Voice", 0, tune(5, 72)), piano], take)
    assert (kinds(report), report.mistakes) == (["part_missing"], ())


def test_a_staff_for_two_voices_plays_both_but_a_named_voice_only_its_own():
    soprano, alto, tenor, bass = chorale()
    women = Player("Women", 52, sorted({*soprano.notes, *alto.notes}))
    assert judged(chorale(), [women, tenor, bass]).passed
    report = judged(chorale(), [replace(women, name="Soprano"), tenor, bass])
    assert (kinds(report), set(told(report))) == (["part_missing"], {("Soprano", "extra")})


def test_a_tune_and_its_piano_are_not_two_hands_where_the_band_had_more():
    parts = zip(trio(), ("Melody", "Bridge", "Piano"), strict=True)
    song = [Player(name, None, part.notes) for part, name in parts]
    assert [each.text for each in judged(song, song[::2]).findings] == [
        "Bridge is missing (40 notes)"
    ]


def test_a_keyboard_with_a_layered_sound_is_one_part():
    flat = sorted(note for part in trio() for note in part.notes)
    layered = midi([Player("", 0, flat), Player("", 48, flat)], one_track=True)
    assert compare(midi(trio()), layered).passed


def test_notes_of_no_file_have_parts_too():
    def melody(parts):
        return Melody(
            Note(pitch, start / 960, 0.4, track=k)
            for k, part in enumerate(parts)
            for start, pitch, _ in part.notes
        )

    flute, horn, tuba = trio()
    assert told(compare(melody(trio()), melody([flute, horn.without(3), tuba]))) == [
        ("Track 1", "missing")
    ]


def test_every_output_names_the_part():
    flute, horn, tuba = reference = [
        replace(p, name=n) for p, n in zip(trio(), ["Flute", "=Horn", "Flute"], strict=True)
    ]
    report = judged(reference, [flute, horn.without(4), tuba.without(5)])
    assert told(report) == [("=Horn", "missing"), ("Flute 2", "missing")]
    assert "=Horn" in report.to_text()
    notes = [note for note in report.to_dict()["notes"] if note["status"] == "missing"]
    assert [(note["part"], note["place"]) for note in notes] == [
        ("=Horn", "bar 2, beat 1"),
        ("Flute 2", "bar 2, beat 2"),
    ]
    rows = [
        row for row in csv.DictReader(io.StringIO(report.to_csv())) if row["status"] == "missing"
    ]
    assert [row["part"] for row in rows] == ["'=Horn", "Flute 2"]
    assert list(report.to_dataframe().columns) == list(rows[0])


def test_a_verdict_keeps_its_words_when_stored_and_needs_no_report():
    flute, horn, tuba = trio()
    (mistake,) = judged(trio(), [flute, horn.without(4), tuba]).mistakes
    stored = pickle.dumps(mistake)
    copy = pickle.loads(stored)
    assert (copy, copy.part, copy.place, copy.text) == (
        mistake,
        "Horn",
        mistake.place,
        mistake.text,
    )
    assert len(stored) < 1000
    built = Verdict("wrong", Note(66, 0, 1, bar=2), Note(65, 0, 1), 0, 0, None, None, None)
    assert (built.part, built.place, built.text) == (None, "bar 2", "F4 instead of F#4")


def test_since_tells_the_parts_of_a_unison_apart():
    flute, horn, tuba = trio()
    horn = horn.playing(flute.notes)
    earlier = judged([flute, horn, tuba], [flute.without(3), horn, tuba])
    gone, new = judged([flute, horn, tuba], [flute, horn.without(3), tuba]).since(earlier)
    assert [[each.part for each in side] for side in (gone, new)] == [["Flute"], ["Horn"]]


@pytest.mark.parametrize("names", [("", ""), ("One", "Two")])
def test_two_parts_that_are_left_are_not_two_hands_whatever_their_names(names):
    flute, _, tuba = trio()
    take = [Player(name, 0, part.notes) for name, part in zip(names, (tuba, flute), strict=True)]
    report = judged(trio(), [take[0].without(3), take[1].moved(2)])
    assert kinds(report) == ["part_missing", "part_transposed"]
    assert told(report) == [("Tuba", "missing")]


@pytest.mark.parametrize("names", [("", ""), ("Upper", "Lower")])
def test_a_reduction_for_two_hands_is_judged_against_all_the_notes(names):
    voices = chorale()
    hands = [
        Player(name, 0, sorted({*voices[k].notes, *voices[k + 1].notes}))
        for name, k in zip(names, (0, 2), strict=True)
    ]
    report = judged(voices, hands)
    assert (report.passed, report.notes[0].part) == (True, None)


@pytest.mark.parametrize(
    ("names", "programs", "are_hands"),
    [
        (("Cantus", "Altus"), (None, None), False),
        (("Sonata", "Sonata"), (None, None), True),
        (("Sonata", "by Mozart"), (0, 0), True),
        (("Cantus", "Altus", "Tenor"), (0, 0, 0), False),
        (("Bass", "Bass", "Tenor"), (None, None, None), False),
        (("upper", "lower", "Tenor"), (0, 0, 0), True),
        (("One", "Two", "Tenor"), (0, 0, 52), True),
    ],
)
def test_names_tell_two_lines_from_two_hands(names, programs, are_hands):
    high, low, *others = parts = list(map(Player, names, programs, (p.notes for p in trio())))
    take = [high.without(8), low.playing([*low.notes, high.notes[8]]), *others]
    assert judged(parts, take).passed == are_hands


@pytest.mark.parametrize("alike", [True, False])
def test_leftovers_are_paired_the_closest_first(alike):
    rng = np.random.default_rng(0)
    ours, theirs = (
        Unpaired(rng.integers(2, size=90), rng.integers(60, 64, 90), rng.uniform(0, 12, 90))
        for _ in range(2)
    )
    candidates = sorted(
        (abs(at - when) + 0.02 * abs(pitch - key), i, j)
        for i, (group, pitch, at) in enumerate(zip(*ours, strict=True))
        for j, (other, key, when) in enumerate(zip(*theirs, strict=True))
        if group == other and abs(at - when) <= 0.3 and (pitch == key or not alike)
    )
    plain = {}
    for _, i, j in candidates:
        if i not in plain and j not in plain.values():
            plain[i] = j
    assert dict(zip(*nearest_pairs(ours, theirs, 0.3, alike=alike), strict=True)) == plain
