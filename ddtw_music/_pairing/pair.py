"""From two melodies to note pairs: the steps of pairing, in order."""

from itertools import pairwise, starmap

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._model import HANDS, Hand, Melody, with_chosen_notes
from ddtw_music._pairing.blips import blips_of, find_blips, with_blips
from ddtw_music._pairing.hands import hand_notes, hands_played
from ddtw_music._pairing.hearing import hear_take
from ddtw_music._pairing.judging import judge
from ddtw_music._pairing.line import likeness
from ddtw_music._pairing.memory import Memory
from ddtw_music._pairing.ordered import Ordered
from ddtw_music._pairing.places import Places
from ddtw_music._pairing.result import NO_NOTE, NO_STRETCH, Fuller, Pairing, Stretch
from ddtw_music._pairing.stretches import Pairs, reference_spans, take_spans, to_the_ends
from ddtw_music._pairing.verdicts import Texture

# An unplayed note of the fuller side is missing from the line if this share of notes like it were
# played. Lower finds more of the line's gaps, but starts to report the accompaniment.
LINE_SHARE = 0.8
# So few notes are never called another piece, and a short tune is forgiven as many.
TINY_NOTES = 3
# An excerpt must match this share of its notes. Of a dozen, chance finds nearly as many somewhere.
EXCERPT_SHARE = 0.75
# A player who forgets a whole key signature of up to five signs still gets this share right.
RIGHT_SHARE = 0.15
# A sign is forgotten throughout if this share of the notes that it bears on are a semitone off.
FORGOTTEN_SHARE = 0.75


def pair_notes(
    reference: Melody,
    take: Melody,
    *,
    shift: int = 0,
    find_line: bool = True,
    memory: Memory | None = None,
) -> Pairing:
    """Pair the notes of `take`, raised by `shift` semitones, with those of `reference`.

    With `find_line`, what the take plainly doesn't attempt is let be: the other hand, or the
    accompaniment of a single line. `memory` spares the work that the last pairing did already.
    """
    if not (reference and take):
        return _against_nothing(len(reference), len(take))
    memory = memory or Memory()
    blips = find_blips(take)
    if not (np.count_nonzero(blips) or np.count_nonzero(blips_of(reference))):
        return _pair(reference, take, shift, find_line, memory)
    kept = np.flatnonzero(~blips)
    heard = with_chosen_notes(take, kept)
    pairing = _pair(reference, heard, shift, find_line, memory).renumbered(kept)
    return with_blips(pairing, reference, take, blips, shift)


def _pair(reference: Melody, take: Melody, shift: int, find_line: bool, memory: Memory) -> Pairing:
    memory.begin()
    ours = _ordered("reference", reference, 0, memory)
    theirs = _ordered("take", take, shift, memory)
    hearing = hear_take(ours, theirs, memory)
    ours, stretches = hearing.reference, hearing.stretches
    if not (hearing.recognised or any(_mostly_alike(ours, theirs, each) for each in stretches)):
        # With no rows, a count of mistakes would read as a faultless take.
        pairs = _unpaired(len(reference), len(take))
        return Pairing(pairs, np.full(len(pairs), NO_STRETCH), (), None, related=False)

    fuller = hearing.fuller if find_line else None
    hands = memory.recall(("hands", ours), hand_notes, ours) if find_line else []
    places, alone = _what_is_attempted(ours, theirs, stretches, fuller, hands, memory)
    texture = Texture(fuller, fuller is None and not (ours.is_line and theirs.is_line))
    judged = judge(places, stretches, texture, alone, memory)
    played = starmap(range, pairwise(places.first_note.tolist()))
    found = zip(places.spans, played, judged.clocks, alone, strict=True)
    return Pairing(
        judged.rows.T,
        judged.stretch_of_row,
        tuple(
            Stretch(ours.indices(span), notes, *clock, hand, timed)
            for span, notes, (clock, timed), hand in found
        ),
        accompanied=None if all(alone) else fuller,
        related=True,
        octaves=hearing.octaves,
        strays=judged.strays,
    )


def _ordered(side: str, melody: Melody, shift: int, memory: Memory) -> Ordered:
    ordered: Ordered | None = memory.take_over((side, shift))
    if not (ordered and ordered.melody is melody):
        ordered = Ordered(melody, shift, earlier=ordered)
    memory.keep((side, shift), ordered)
    return ordered


def _what_is_attempted(
    reference: Ordered,
    take: Ordered,
    stretches: list[Pairs],
    fuller: Fuller,
    hands: list[Flags],
    memory: Memory,
) -> tuple[Places, tuple[Hand | None, ...]]:
    """The notes that each stretch should play, and the hand that plays it alone, if any."""
    covered = reference_spans(stretches, reference)
    right = [i[reference.pitch[i] == take.pitch[j]] for i, j in stretches] if hands else []
    alone = tuple(hands_played(hands, right, covered))
    first_note = np.array([*(notes.start for notes in take_spans(stretches, take)), len(take)])

    def lay_out() -> Places:
        line = np.ones(len(reference), np.bool_)
        if fuller == "reference":
            found = np.concatenate([stretch.reference for stretch in stretches])
            line = likeness(reference, found) > LINE_SHARE
        by_hand: dict[str | None, Flags] = {None: line}
        by_hand |= {name: line & hand for name, hand in zip(HANDS, hands, strict=False)}
        attempted = [by_hand[hand] for hand in alone]
        spans = to_the_ends(covered, attempted, reference)
        return Places.of(reference, take, spans, first_note, attempted)

    if fuller == "reference":
        return lay_out(), alone
    places = memory.recall(("places", reference, alone, *covered), lay_out)
    return places._replace(take=take, first_note=first_note), alone


def _mostly_alike(reference: Ordered, take: Ordered, stretch: Pairs) -> bool:
    """Whether `stretch` shows one piece, though too short or too faulty to have been recognised."""
    shorter, longer = sorted((len(reference), len(take)))
    matches = _matches(reference.pitch[stretch.reference], take.pitch[stretch.take])
    as_a_whole = 2 * matches + TINY_NOTES >= longer
    as_an_excerpt = matches >= EXCERPT_SHARE * max(
        shorter, *(int(np.ptp(side)) + 1 for side in stretch)
    )
    return shorter <= TINY_NOTES or as_a_whole or as_an_excerpt


def _matches(written: Ints, played: Ints) -> int:
    """How many pairs are right, or would be but for sharps or flats forgotten throughout."""
    right = int(np.count_nonzero(written == played))
    if right < RIGHT_SHARE * len(written):
        return right  # with hardly a note right, the take is in another key
    in_all = np.bincount(written % 12, minlength=12)
    for semitone in -1, 1:
        off = np.bincount(written[played - written == semitone] % 12, minlength=12)
        right += int(off[(off > 1) & (off >= FORGOTTEN_SHARE * in_all)].sum())
    return right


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
