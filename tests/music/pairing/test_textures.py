"""Chords, ornaments, and a line against its accompaniment."""

from dataclasses import replace

import pytest

from ddtw_music._model import Melody, Note, Sign
from tests.music.pairing.helpers import (
    accompanied,
    changed,
    joined,
    line,
    mistakes,
    paired,
    performed,
    route,
    tune,
    without,
)

TUNE = tune(60)
BOTH_HANDS = accompanied(TUNE)


def place_of(note):
    return list(BOTH_HANDS).index(note)


@pytest.mark.parametrize("spread", [0.02, 0.06, 0.12])
def test_the_notes_of_a_chord_may_come_in_any_order(spread):
    assert mistakes(BOTH_HANDS, performed(BOTH_HANDS, spread=spread)) == []


@pytest.mark.parametrize("direction", [1, -1])
def test_rolled_chords_are_no_mistakes(direction):
    roots = [48, 53, 55, 45, 50, 43, 48, 41]
    chords = [[root, root + 7, root + 12, root + 16][::direction] for root in roots]
    places = [(k, n, pitch) for k, chord in enumerate(chords) for n, pitch in enumerate(chord)]
    struck, rolled = (
        Melody(Note(pitch, 1.5 * k + roll * n * (k % 2), 1) for k, n, pitch in places)
        for roll in (0, 0.09)
    )
    assert mistakes(struck, rolled) == mistakes(rolled, struck) == []


def test_one_wrong_or_missing_note_in_a_chord_is_just_that():
    for k in range(0, len(BOTH_HANDS), 13):
        wrong = changed(BOTH_HANDS, k, pitch=BOTH_HANDS[k].pitch + 1)
        assert [found[:2] for found in mistakes(BOTH_HANDS, wrong)] == [("wrong", k)]
        assert mistakes(BOTH_HANDS, without(BOTH_HANDS, k)) == [("missing", k, None)]


def ornamented(figure):
    """A tune whose long fifth note, a G, is played as `figure`."""
    plain = line(60, 64, 62, 65, None, None, None, 64, 60, 62, 59, 60)
    return Melody([*plain, *(Note(p, 2 + 0.07 * k, 0.07) for k, p in enumerate(figure))])


@pytest.mark.parametrize(
    "figure",
    [[67, 69] * 9 + [67], [69, 67] * 8 + [66, 67], [67, 65, 67], [69, 67, 66, 67]],
    ids=["trill", "trill from above", "mordent", "turn"],
)
def test_an_ornament_is_no_mistake_on_either_side(figure):
    assert mistakes(ornamented([67]), ornamented(figure)) == []
    assert mistakes(ornamented(figure), ornamented([67])) == []


def test_a_trill_may_be_longer_or_shorter():
    assert mistakes(ornamented([67, 69] * 5), ornamented([67, 69] * 9)) == []


def test_one_quick_neighbour_is_an_extra_note():
    assert mistakes(ornamented([67]), ornamented([67, 69])) == [("extra", None, 5)]


@pytest.mark.parametrize("early", [0.25, 0.0, -0.02])
def test_a_grace_note_may_come_before_the_beat_or_on_it(early):
    main = TUNE[20]
    written = Melody([*BOTH_HANDS, Note(86, main.onset - 0.04, 0.04, grace=True)])
    played = changed(BOTH_HANDS, place_of(main), onset=main.onset + 0.08)
    assert mistakes(written, Melody([*played, Note(86, main.onset - early, 0.08)])) == []


def test_a_line_is_found_in_a_full_performance_either_way_round():
    full, single = performed(BOTH_HANDS, spread=0.02), performed(TUNE, slower=1.5, seed=1)
    top = [k for k, note in enumerate(full) if note.velocity == 80]
    pairing = paired(single, full)
    assert (pairing.accompanied, pairing.pairs.tolist()) == ("take", [*map(list, enumerate(top))])
    pairing = paired(full, single)
    assert pairing.accompanied == "reference"
    assert pairing.pairs.tolist() == [[i, j] for j, i in enumerate(top)]


def test_mistakes_in_a_line_are_reported_against_a_full_reference():
    added = Note(61, TUNE[45].onset + 0.12, 0.1)
    take = Melody([*without(changed(TUNE, 10, pitch=TUNE[10].pitch + 1), 30), added])
    assert mistakes(BOTH_HANDS, take) == [
        ("wrong", place_of(TUNE[10]), 10),
        ("missing", place_of(TUNE[30]), None),
        ("extra", None, 45),
    ]


def test_mistakes_in_the_line_of_a_full_take_are_reported():
    wrong, dropped = place_of(TUNE[10]), place_of(TUNE[30])
    take = without(changed(BOTH_HANDS, wrong, pitch=TUNE[10].pitch + 1), dropped)
    assert mistakes(TUNE, take) == [("wrong", 10, wrong), ("missing", 30, None)]


def test_the_line_may_be_the_bass():
    bass = Melody(note for note in BOTH_HANDS if note.pitch < 48)
    dropped = place_of(bass[20])
    assert mistakes(BOTH_HANDS, without(bass, 20)) == [("missing", dropped, None)]


def test_broken_chords_under_a_slow_tune_are_an_accompaniment():
    slow = line(72, 76, 74, 77, 79, 76, 74, 72, step=2)
    broken = [Note((48, 55, 52, 55)[k % 4], k / 4, 0.24) for k in range(64)]
    assert mistakes(slow, Melody([*slow, *broken])) == []


def test_a_line_that_rests_through_an_interlude_has_not_skipped_it():
    long = tune(140)
    take = Melody([*long[:30], *long[110:]])
    reference = accompanied(long)
    assert route(reference, take) == [(0, len(reference))]
    assert len(route(reference, joined(long[:30], long[110:]))) == 2


def test_an_interlude_that_quotes_the_line_is_no_repeat():
    first, second = tune(40, seed=4), tune(40, seed=5)
    whole = joined(first, first[:25], second)
    sung = Melody([*whole[:40], *whole[65:]])
    assert route(sung, accompanied(whole)) == [(0, 80)]
    assert len(route(joined(first, second), accompanied(whole))) > 1


def test_a_line_whose_notes_ring_on_is_still_a_line():
    ringing = Melody(replace(note, duration=100 - note.onset) for note in TUNE)
    assert mistakes(without(TUNE, 20), ringing) == [("extra", None, 20)]


def test_without_find_line_the_accompaniment_counts():
    found = mistakes(BOTH_HANDS, TUNE, find_line=False)
    assert [kind for kind, *_ in found] == ["missing"] * (len(BOTH_HANDS) - len(TUNE))


def alternating(first, second, lengths=(1.0, 1.0)):
    """A tune around two notes or chords that carry a tremolo sign, from 5 s to 7 s."""
    signed = [
        Note(pitch, onset, length, _signs=int(Sign.TREMOLO))
        for chord, onset, length in zip((first, second), (5, 5 + lengths[0]), lengths, strict=True)
        for pitch in chord
    ]
    return Melody([*line(*[n.pitch for n in TUNE[:10]], *[None] * 4, 72, 71, 69, 67), *signed])


def strokes(*chords):
    notes = [Note(p, 5 + 2 * k / len(chords), 0.1) for k, chord in enumerate(chords) for p in chord]
    return Melody([*alternating([], []), *notes])


@pytest.mark.parametrize("turns", [2, 4, 7, 12])
@pytest.mark.parametrize(("first", "second"), [([52], [84]), ([48, 52], [55])])
def test_a_two_note_tremolo_may_have_any_number_of_turns(first, second, turns):
    assert mistakes(alternating(first, second), strokes(*[first, second] * turns)) == []
    assert mistakes(alternating(first, second), strokes(*[second, first] * turns)) == []


def test_a_two_note_tremolo_needs_both_its_keys_and_no_other():
    reference = alternating([52], [84])
    take = strokes(*[[52], [84]] * 2, [52], [58], *[[52], [84]] * 2)
    assert mistakes(reference, take) == [("extra", None, 15)]
    assert [i for _, i, _ in mistakes(reference, strokes(*[[52]] * 8))] == [11]


def test_tremolos_of_unlike_lengths_do_not_alternate():
    assert mistakes(alternating([52], [84], (1.5, 0.5)), strokes(*[[52], [84]] * 4))
