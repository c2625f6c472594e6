"""The best go at each passage: the cheapest way through the piece, with a price on each join.

Prices are in mistakes. The piece is cut into cells, at bar lines and at the ends of stretches.
"""

from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ddtw_music._arrays import Flags, Floats, Ints
from ddtw_music._editing.comping.clips import Clip, Footage
from ddtw_music._editing.notes.controls import pedal_changes
from ddtw_music._midi import controls_of
from ddtw_music._model import CHORD_SECONDS, chords_of, columns_of
from ddtw_music._report import EXTRA, WRONG

_RHYTHM_FAULT = 0.6
# Two joins nearly always cost less than the one mistake that they get round.
_JOIN = 0.1
_WITHIN_BAR = 0.15
_UNDER_HELD_KEY = 0.08
_UNDER_PEDAL = 0.04  # on each side
_TEMPO_BEND = 0.5  # for each unit of the logarithm by which the tempos differ once they are fitted
_TEMPO_FIT = 0.1  # the same for how far they have to be fitted
_VELOCITY = 0.005  # for each step between the two stretches' loudness there
_HEARD_JOIN = 1.0  # for one that was tried, and made a fault of rhythm


class _Prices(NamedTuple):
    """One stretch's, with an entry for each cell. A join's is for one at the cell's start."""

    faults: Floats  # infinite where the stretch doesn't reach
    leaving: Floats
    entering: Floats
    tempo: Floats  # the logarithm of its pace there, over its usual one
    loudness: Floats


def best_clips(takes: Sequence[Footage], notes: range, heard: Collection[int] = ()) -> list[Clip]:
    """Clips for these notes of the reference, in order. What no take plays is left out.

    `heard` are notes before which a join is better avoided.
    """
    wholes = [whole for take in takes for whole in take.wholes if overlap(whole.reference, notes)]
    if not wholes:
        return []
    bounds, is_bar_line = _cells(wholes, notes)
    prices = _Prices(
        *np.stack([each for take in takes for each in _priced(take, wholes, bounds)], 1)
    )
    fixed = _JOIN + _WITHIN_BAR * ~is_bar_line + _HEARD_JOIN * np.isin(bounds[:-1], list(heard))
    cells = np.flatnonzero(np.isfinite(prices.faults).any(axis=0)).tolist()
    way = _cheapest_way(prices, fixed, np.log([whole.pace for whole in wholes]), cells)
    clips = []
    for number, own in groupby(zip(way, cells, strict=True), lambda each: each[0]):
        run = [cell for _, cell in own]
        clips.append(wholes[number].cut(int(bounds[run[0]]), int(bounds[run[-1] + 1])))
    return clips


def overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _cells(wholes: list[Clip], notes: range) -> tuple[Ints, Flags]:
    """Where the cells start and the last one stops, and which start a bar. None parts a chord."""
    reference = wholes[0].footage.report.reference
    chords = chords_of(reference)
    lines = chords.searchsorted(chords[np.flatnonzero(np.diff(columns_of(reference).bar)) + 1])
    starts = chords.searchsorted(chords[[whole.reference[0] for whole in wholes]])
    stops = chords.searchsorted(chords[[whole.reference[-1] for whole in wholes]], "right")
    bounds = np.unique(np.r_[lines, starts, stops, notes.start, notes.stop])
    bounds = bounds[(notes.start <= bounds) & (bounds <= notes.stop)]
    return bounds, np.isin(bounds[:-1], lines)


def _priced(take: Footage, wholes: list[Clip], bounds: Ints) -> list[Floats]:
    """The prices of those stretches that are this take's."""
    analysis, anchors, notes = take.report._analysis, take.anchors, columns_of(take.report.take)
    ours, theirs = analysis.pairing.pairs.T
    blame = np.zeros(len(notes.onset))
    blame[theirs[analysis.status == EXTRA]] = 1
    blame[[k for stray in analysis.pairing.strays for k in stray]] = 1
    for fault in take.report.rhythm:
        blame[fault.take.start : fault.take.stop] += _RHYTHM_FAULT / len(fault.take)

    def by_cell(places: Ints, weights: Floats | None = None) -> Floats:
        cells = bounds.searchsorted(places, "right")
        return np.bincount(cells, weights, len(bounds) + 1)[1:-1].astype(np.float64)

    pedal = pedal_changes(controls_of(take.report.take))
    priced = []
    for whole in (whole for whole in wholes if whole.footage is take):
        rows, own = analysis.pairing.stretch_of_pair == whole.stretch, whole.notes
        right = np.unique(ours[rows & (analysis.status < WRONG)])
        # All of a cell's notes are owed here, so that both hands are better than one.
        faults = np.diff(bounds) - by_cell(right) + by_cell(anchors.note[own], blame[own])
        faults[(bounds[1:] <= whole.reference.start) | (whole.reference.stop <= bounds[:-1])] = (
            np.inf
        )

        times = whole.clock.to_take(take.written[bounds[:-1]]) - CHORD_SECONDS
        ends = np.r_[0, np.maximum.accumulate(notes.onset + notes.duration)]
        is_held = ends[notes.onset.searchsorted(times)] > times
        entering = _UNDER_PEDAL * (pedal.searchsorted(times) % 2)
        tempo = np.zeros(len(times))
        if pulse := analysis.pulses[whole.stretch]:
            tempo = np.log(np.interp(times, pulse.clock.take, pulse.pace) / whole.pace)
        loudness = by_cell(anchors.note[own], notes.velocity[own].astype(np.float64))
        counts = by_cell(anchors.note[own])
        # Of the cells on both sides of each join.
        loudness, counts = (np.convolve(each, [1, 1])[:-1] for each in (loudness, counts))
        leaving = entering + _UNDER_HELD_KEY * is_held
        priced.append(
            np.array([faults, leaving, entering, tempo, loudness / np.maximum(counts, 1)])
        )
    return priced


def _cheapest_way(prices: _Prices, fixed: Floats, paces: Floats, cells: list[int]) -> list[int]:
    """The stretch for each of `cells`, by Viterbi's method among the stretches that reach it."""
    reaching = [np.flatnonzero(np.isfinite(prices.faults[:, cell])) for cell in cells]
    totals, sources = prices.faults[reaching[0], cells[0]], []
    for cell, old, new in zip(cells[1:], reaching, reaching[1:], strict=False):
        joins = fixed[cell] + prices.leaving[old, cell, None] + prices.entering[new, cell]
        for price, values in (
            (_TEMPO_BEND, prices.tempo[:, cell]),
            (_TEMPO_FIT, paces),
            (_VELOCITY, prices.loudness[:, cell]),
        ):
            joins += price * np.abs(values[old, None] - values[new])
        ways = totals[:, None] + joins * (old[:, None] != new)
        sources.append(ways.argmin(axis=0))
        totals = ways.min(axis=0) + prices.faults[new, cell]
    way = [int(totals.argmin())]
    for source in reversed(sources):
        way.append(int(source[way[-1]]))
    return [int(wholes[k]) for wholes, k in zip(reaching, reversed(way), strict=True)]
