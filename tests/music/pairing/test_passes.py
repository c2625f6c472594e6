"""The musical case that each pass settles. Every case is tried without its pass too."""

import random
from dataclasses import replace
from itertools import accumulate

import pytest

from ddtw_music._model import Melody, Note, Sign
from ddtw_music._pairing import hearing, pair, passes, verdicts
from tests.music.pairing.helpers import (
    accompanied,
    joined,
    line,
    mistakes,
    paired,
    transposed,
    tune,
)

TUNE = tune(24, 1)
# A chord every quarter of a second, from which the cases borrow the time around 3 s.
CHORDS = Melody(Note(n.pitch - down, k / 4, 0.2) for k, n in enumerate(TUNE) for down in (12, 28))


def plus(melody, *notes):
    return Melody([*melody, *(Note(pitch, onset, 0.05) for pitch, onset in notes)])


def in_a_rest(*notes, around=TUNE):
    """These (pitch, onset) between two halves of a piece."""
    middle = [Note(pitch, onset, 0.05) for pitch, onset in notes]
    return joined(around[: len(around) // 2], middle, around[len(around) // 2 :], pause=0.3)


def lone_note(pitch, onset):
    later = (replace(note, onset=note.onset + 2) for note in CHORDS[24:])
    return plus([*CHORDS[:24], *later], (pitch, onset))


def dotted():
    pitches = [60, 60, 62, 60, 65, 64, 60, 60, 62, 60, 67, 65, 60, 60, 72, 69, 65, 64, 62]
    onsets = accumulate([0, *[0.75, 0.25, 1, 1, 1, 2] * 3])
    written = Melody(Note(p, 0.6 * beat, 0.1) for p, beat in zip(pitches, onsets, strict=True))
    return written, line(*pitches, step=0.4)


def slow_trill():
    written = joined(TUNE[:12], [Note(84, 0, 1.5, _signs=int(Sign.TRILL))], TUNE[12:], pause=0.1)
    return written, plus(written, *((84 + k % 2 * 2, written[12].onset + k / 4) for k in (1, 2, 3)))


def grace_notes():
    """The score has the hands' grace notes at once, and the player one after the other."""
    runs = [40, 43, 47], [88, 91, 95]
    graces = [Note(p, 3.05 + k * 0.06, 0.05, grace=True) for run in runs for k, p in enumerate(run)]
    played = [(pitch, 1.55 + k / 4) for k, pitch in enumerate(runs[0])]
    return Melody([*CHORDS, *graces]), plus(Melody([*CHORDS, *graces[3:]]), *played)


# For each pass: the reference, the take, and the kinds of its mistakes.
CASES = {
    passes.pair_out_of_order: (plus(CHORDS, (84, 3)), plus(CHORDS, (84, 3.6)), []),
    passes.excuse_written_ornaments: (*slow_trill(), []),
    passes.pair_grace_notes: (*grace_notes(), []),
    passes.pair_after_hesitation: (
        in_a_rest((41, 0), (45, 0), (84, 0), around=CHORDS),
        in_a_rest((84, 0), (41, 2), (45, 2), around=CHORDS),
        [],
    ),
    passes.pair_across_a_stroke: (*dotted(), []),
    passes.excuse_unwritten_ornaments: (
        plus(CHORDS, (84, 3)),
        plus(CHORDS, (84, 3), (86, 3.08), (84, 3.16)),
        [],
    ),
    passes.excuse_unattempted: (TUNE, accompanied(TUNE), []),
    passes.pair_wrong_nearby: (plus(CHORDS, (30, 3)), plus(CHORDS, (31, 3.11)), ["wrong"]),
    passes.pair_as_the_chain_did: (lone_note(84, 3.75), lone_note(85, 3.95), ["wrong"]),
}


def kinds(reference, take):
    return [kind for kind, *_ in mistakes(reference, take)]


@pytest.mark.parametrize("settle", passes.PASSES, ids=lambda settle: settle.__name__)
def test_each_pass_settles_a_case_that_the_others_get_wrong(settle, monkeypatch):
    reference, take, expected = CASES[settle]
    assert kinds(reference, take) == expected
    monkeypatch.setattr(verdicts, "PASSES", [other for other in passes.PASSES if other != settle])
    assert kinds(reference, take) != expected


@pytest.mark.parametrize("settle", passes.PASSES, ids=lambda settle: settle.__name__)
def test_a_pass_leaves_its_input_as_it_was(settle, monkeypatch):
    def watched(evidence, loose):
        arrays = [*loose, *evidence.sure, *evidence.doubtful]
        before = [array.tolist() for array in arrays]
        after = settle(evidence, loose)
        assert [array.tolist() for array in arrays] == before
        assert after.partner.tolist() != loose.partner.tolist()
        return after

    monkeypatch.setattr(verdicts, "PASSES", [watched if p == settle else p for p in passes.PASSES])
    paired(*CASES[settle][:2])


def test_the_strokes_of_one_key_are_paired_in_order(monkeypatch):
    reference, take = plus(CHORDS, (84, 3), (84, 3.25)), plus(CHORDS, (84, 3.25), (84, 3.5))

    def strokes():
        pairs = sorted(paired(reference, take).pairs.tolist())
        return [take[j].onset for i, j in pairs if reference[i].pitch == 84]

    assert strokes() == [3.25, 3.5]
    monkeypatch.setattr(verdicts, "order_strokes", lambda *_: None)
    assert strokes() == [3.5, 3.25]


def fumble():
    """A few bars from elsewhere, in the time of those that are due."""
    pitches = [note.pitch for note in tune(160, 7)]
    return line(*pitches, step=0.25), line(*pitches[:80], *pitches[20:38], *pitches[98:], step=0.25)


def doodle():
    rng, pitches = random.Random(1), [note.pitch for note in tune(60, 1)]
    other = [rng.choice([54, 58, 61, 63, 66, 68, 70, 73, 75, 78]) for _ in range(20)]
    return line(*pitches), line(*other, None, None, *pitches)


def another_octave():
    """A phrase is played where the piece has it later, two octaves up."""
    phrase, between, end = tune(40, 2), tune(30, 3), tune(30, 4)
    high = transposed(phrase, 24)
    return tuple(joined(TUNE, each, between, high, end, pause=0.02) for each in (phrase, high))


def late_start():
    return TUNE, TUNE[2:]


@pytest.mark.parametrize(
    ("module", "step", "case", "expected"),
    [
        (hearing, "without_detours", fumble, [range(160)]),
        (hearing, "without_doodling", doodle, [range(60)]),
        (hearing, "without_needless_jumps", another_octave, [range(164)]),
        (pair, "to_the_ends", late_start, [range(24)]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_step_on_the_stretches_settles_a_case(module, step, case, expected, monkeypatch):
    assert [stretch.reference for stretch in paired(*case()).stretches] == expected
    monkeypatch.setattr(module, step, lambda stretches, *_, **__: stretches)
    assert [stretch.reference for stretch in paired(*case()).stretches] != expected
