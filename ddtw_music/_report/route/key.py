"""The hint for a take that is plainly in another key or octave."""

import numpy as np

from ddtw_music._model import columns_of
from ddtw_music._pairing import best_shift, pair_notes
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.values import WRONG, Finding

# Another key is tried when under this share of the shorter side is right. Trying costs a pairing.
_DOUBTFUL_SHARE = 0.6
# It is named when it makes this many times more notes right, and the take is mostly right in it.
_PLAIN_GAIN = 1.5
_PLAIN_ACCURACY = 0.6
# With this share of its notes in place, the take is not in another octave: only a hand of it is.
_ONE_HAND_SHARE = 0.1


def key_finding(analysis: Analysis) -> Finding | None:
    if analysis.part_names:  # each part has a key of its own, which its own finding tells
        return None
    reference, take = analysis.reference, analysis.take
    right = analysis.counts["match"]
    paired = analysis.pairing.pairs[analysis.status <= WRONG]
    is_one_hand = any(stretch.hand for stretch in analysis.pairing.stretches)
    if is_one_hand or right >= _ONE_HAND_SHARE * len(paired):
        errors = columns_of(take).pitch[paired[:, 1]] - columns_of(reference).pitch[paired[:, 0]]
        right = int(np.count_nonzero((errors + analysis.shift) % 12 == 0))
    if right >= _DOUBTFUL_SHARE * min(len(reference), len(take)):
        return None
    shift = best_shift(reference, take)
    if shift == analysis.shift:
        return None
    pairing = pair_notes(reference, take, shift=shift)
    shifted = Analysis(reference, take, pairing, shift)
    plain = shifted.counts["match"] > _PLAIN_GAIN * right and shifted.accuracy >= _PLAIN_ACCURACY
    if not (pairing.related and plain):
        return None
    text = "The take is in the reference's own key; compare it without --transpose"
    if shift:
        side = "below" if shift > 0 else "above"
        text = f"The take is {interval_name(shift)} {side} the reference; try --transpose auto"
    return Finding("transposed", text, range(len(reference)), range(len(take)))


def interval_name(semitones: int) -> str:
    octaves, rest = divmod(abs(semitones), 12)
    if rest:
        return "a semitone" if abs(semitones) == 1 else f"{abs(semitones)} semitones"
    return "an octave" if octaves == 1 else f"{octaves} octaves"
