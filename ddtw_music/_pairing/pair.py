"""From a warping path to note pairs: the steps of pairing, in order."""

import numpy as np

from ddtw_core import dtw_path
from ddtw_music._arrays import Ints
from ddtw_music._model import Melody
from ddtw_music._pairing.legs import Leg, reference_spans, take_spans
from ddtw_music._pairing.line import likeness
from ddtw_music._pairing.memory import Memory
from ddtw_music._pairing.result import NO_NOTE, NO_STRETCH, Pairing, Stretch
from ddtw_music._pairing.route import Sides, find_route
from ddtw_music._pairing.side import side_of
from ddtw_music._pairing.verdicts import Verdicts

# An unplayed note of the fuller side is missing from the line if this share of notes like it were
# played. Lower finds more of the line's gaps, but starts to report the accompaniment.
LINE_SHARE = 0.8
# So few notes are never called another piece, and a short tune is forgiven as many.
TINY_NOTES = 3
# An excerpt must match this share of its notes. Of a dozen, chance finds nearly as many somewhere.
EXCERPT_SHARE = 0.75


def pair_notes(
    reference: Melody,
    take: Melody,
    *,
    shift: int = 0,
    find_line: bool = True,
    memory: Memory | None = None,
) -> Pairing:
    """Pair the notes of `take`, raised by `shift` semitones, with those of `reference`.

    With `find_line`, a
    single line is sought inside a side that holds chords, and the rest of that side is let be.
    """
    if not (reference and take):
        return _against_nothing(len(reference), len(take))
    guide, _ = dtw_path(reference._columns.pitch, take._columns.pitch + shift)
    sides = Sides.of(side_of(reference), side_of(take, shift))
    legs, recognised = find_route(sides, _centres(guide, len(reference), len(take)))
    if not (recognised or any(_mostly_alike(sides, leg) for leg in legs)):
        # With no rows, a count of mistakes would read as a faultless take.
        pairs = _unpaired(len(reference), len(take))
        return Pairing(pairs, np.full(len(pairs), NO_STRETCH), (), None, related=False)

    owed = np.ones(len(reference), np.bool_)
    if not find_line:
        sides = sides._replace(fuller=None)
    elif sides.fuller == "reference":
        played = np.concatenate([leg.reference for leg in legs])
        owed = likeness(sides.reference, played) > LINE_SHARE
    spans = reference_spans(legs, sides.reference, owed), take_spans(legs, sides.take)
    rows, stretches = [], []
    for leg, ours, theirs in zip(legs, *spans, strict=True):
        verdicts = Verdicts(sides, leg, ours, theirs, owed)
        rows.append(verdicts.rows())
        clock = verdicts.clock.covering(reference[ours[0]].onset, reference[ours[-1]].onset)
        stretches.append(Stretch(ours, theirs, *clock))
    numbers = np.repeat(np.arange(len(rows)), [len(part) for part in rows])
    return Pairing(np.concatenate(rows), numbers, tuple(stretches), sides.fuller, related=True)


def _mostly_alike(sides: Sides, leg: Leg) -> bool:
    """Whether `leg` shows one piece, though too short or too faulty to have been recognised."""
    shorter, longer = sorted((len(sides.reference), len(sides.take)))
    matches = int(np.sum(sides.reference.pitch[leg.reference] == sides.take.pitch[leg.take]))
    as_a_whole = 2 * matches + TINY_NOTES >= longer
    as_an_excerpt = matches >= EXCERPT_SHARE * max(
        shorter, *(int(np.ptp(side)) + 1 for side in leg)
    )
    return shorter <= TINY_NOTES or as_a_whole or as_an_excerpt


def _centres(guide: Ints, reference_notes: int, take_notes: int) -> Ints:
    """Where the warping path has each take note in the reference."""
    path = guide if len(guide) else np.array([[0, 0], [reference_notes - 1, take_notes - 1]])
    centres: Ints = np.interp(np.arange(take_notes), path[:, 1], path[:, 0]).astype(np.int64)
    return centres


def _against_nothing(reference_notes: int, take_notes: int) -> Pairing:
    """With one side empty, all of the other is missing, or extra."""
    pairs = _unpaired(reference_notes, take_notes)
    knots = np.array([0.0, 1.0])
    stretch = Stretch(range(reference_notes), range(take_notes), knots, knots)
    return Pairing(pairs, np.zeros(len(pairs), np.int64), (stretch,), None, related=True)


def _unpaired(reference_notes: int, take_notes: int) -> Ints:
    """Rows in which the whole reference is missing, and the whole take extra."""
    pairs = np.full((reference_notes + take_notes, 2), NO_NOTE)
    pairs[:reference_notes, 0] = np.arange(reference_notes)
    pairs[reference_notes:, 1] = np.arange(take_notes)
    return pairs
