"""Which notes of a take belong to some bars of the reference."""

from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Ints
from ddtw_music._errors import MusicError
from ddtw_music._model import Selection, columns_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report import WRONG, Analysis, Report, is_comparable

Bars = tuple[int, int]  # the first and the last, by their written numbers

# A note without a partner that comes this soon before another is struck with it, or leads to it.
_LEADING_SECONDS = 0.1


class Anchors(NamedTuple):
    """For each note of the take, where in the reference it is."""

    stretch: Ints  # -1 for a note that is in none
    note: Ints  # its partner, or else that of the note that it goes with; `NO_NOTE` in no stretch
    is_paired: Flags


def anchors_of(analysis: Analysis) -> Anchors:
    onsets = columns_of(analysis.take).onset
    stretches, notes = np.full((2, len(onsets)), NO_NOTE)
    # A unison of two parts is in two rows. A right one is written last, and so counts.
    for rows in analysis.status == WRONG, analysis.status < WRONG:
        ours, theirs = analysis.pairing.pairs[rows].T
        notes[theirs], stretches[theirs] = ours, analysis.pairing.stretch_of_pair[rows]
    is_paired = notes != NO_NOTE
    for number, stretch in enumerate(analysis.pairing.stretches):
        own = np.arange(stretch.take.start, stretch.take.stop)
        paired, free = own[is_paired[own] & (stretches[own] == number)], own[~is_paired[own]]
        if len(paired):
            later = paired.searchsorted(free)
            before, after = paired[np.maximum(later - 1, 0)], paired.take(later, mode="clip")
            ahead = onsets[after] - onsets[free]
            leads = ahead < np.minimum(onsets[free] - onsets[before], _LEADING_SECONDS)
            notes[free], stretches[free] = notes[np.where(leads, after, before)], number
    return Anchors(stretches, notes, is_paired)


def checked_bars(bars: object) -> Bars:
    checked = Selection(bars=() if bars is None else bars).bars  # type: ignore[arg-type]
    assert checked
    return checked


def named(bars: Bars) -> str:
    return f"bar {bars[0]}" if bars[0] == bars[1] else f"bars {bars[0]}–{bars[1]}"


def require_comparable(report: Report, name: str = "the take") -> None:
    if not (report.reference and report.take):
        raise MusicError(f"{name if report.reference else 'the reference'} has no notes")
    if not is_comparable(report._route):
        raise MusicError(f"{name} can't be paired with the reference. {report.findings[0].text}")


def chosen_notes(analysis: Analysis, anchors: Anchors, bars: Bars | None) -> Flags:
    """The notes of the take that play these bars, each time that it comes to them."""
    if bars is None:
        return np.ones(len(analysis.take), np.bool_)
    written = columns_of(analysis.reference).bar
    inside = (bars[0] <= written) & (written <= bars[1])
    if not inside.any():
        whole = named((int(written.min()), int(written.max())))
        raise MusicError(f"the reference has no notes in {named(bars)}; it has {whole}")
    chosen: Flags = (anchors.note != NO_NOTE) & inside[anchors.note]
    if not chosen.any():
        raise MusicError(f"the take doesn't play {named(bars)}")
    return chosen
