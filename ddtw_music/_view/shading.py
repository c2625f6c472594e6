"""The reference with each note shaded by how many takes fail it: as sheet music, or else as a roll.

A note that several fail has their count beside it too, which a printer without colours needs.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

import numpy as np

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._model import Melody, columns_of
from ddtw_music._report import Classwork, Report, note_name, place_of_note
from ddtw_music._view.sheet.engraving import WIDE, engrave
from ddtw_music._view.sheet.source import Source, source_of

LEGEND = (
    "A spot marks a note that takes play wrong or leave out: the darker, the larger their share. "
    "A small figure counts them if they are several, and a boxed one points to the list above."
)

# Lengths are the engraving's, in which a staff is 720 high and a notehead about 230 wide.
_HEAD_WIDTH, _SPOT_RADIUS, _BOX = 230, 260, 380
_FAINTEST, _DARKEST = 0.15, 0.85
_ROLL_SECONDS, _ROLL_ROW = 20.0, 110  # a line of the roll, and a semitone in it

_HEAD = re.compile(r"data-head='(\d+)'>.*?translate\((-?[\d.]+), ?(-?[\d.]+)\)")


class _Spot(NamedTuple):
    note: int  # of the reference
    x: float
    y: float


class _System(NamedTuple):
    height: float
    markup: str
    spots: list[_Spot]


def shaded_music(piece: Report, classwork: Classwork, listed: list[int]) -> tuple[str, list[str]]:
    """An SVG for each line, and the title and composer. `listed` are the notes to number from 1."""
    failed = classwork.failed()
    wanted = {*np.flatnonzero(failed).tolist(), *listed}
    definitions, systems, credits = "", _roll(piece.reference, wanted), []
    try:
        if source := source_of(piece):
            credits = source.credits
            definitions, systems = _sheet(piece.reference, source, wanted)
    except MusicError as error:
        warnings.warn(f"{error}; a piano roll is shown instead", MusicWarning, stacklevel=2)

    def spot(note: int, x: float, y: float) -> tuple[str, str]:
        """What lies under the music, and what over it."""
        count, reached = failed[note], classwork.reached[note]
        place, name = (
            place_of_note(piece.reference, note),
            note_name(piece._analysis, "reference", note),
        )
        shade = _FAINTEST + (_DARKEST - _FAINTEST) * count / reached
        title = f"<title>{place}, {escape(name)}: {count} of {reached}</title>"
        where = f"cx='{x:g}' cy='{y:g}' r='{_SPOT_RADIUS}'"
        return (
            f"<circle class='spot' {where} opacity='{shade:.2f}'>{title}</circle>",
            f"<text class='count' x='{x + _SPOT_RADIUS:g}' y='{y + 100:g}'>{count}</text>"
            * int(count > 1),
        )

    def line(system: _System) -> str:
        spots = [spot(*each) for each in system.spots if failed[each.note]]
        under, over = ("".join(each[layer] for each in spots) for layer in (0, 1))
        boxes = list(_boxes(system.spots, listed))
        top = 2 * _BOX if boxes else _BOX // 2
        view = f"{-_BOX} {-top} {WIDE + 3 * _BOX} {system.height + top + _BOX:g}"
        return f"<svg viewBox='{view}'>{under}{system.markup}{over}{''.join(boxes)}</svg>"

    lines = "\n".join(map(line, systems))
    return f"<svg class='glyphs' aria-hidden='true'>{definitions}</svg>\n{lines}", credits


def _boxes(spots: list[_Spot], listed: list[int]) -> Iterator[str]:
    """Above the line, each moved right until it clears the one before."""
    places = {spot.note: spot.x for spot in reversed(spots)}
    free = -np.inf
    for x, number in sorted((places[n], k) for k, n in enumerate(listed, 1) if n in places):
        left = max(x - _BOX * 0.6, free)
        free = left + _BOX * 1.3
        yield (
            f"<g class='number' transform='translate({left:g} {-1.2 * _BOX:g})'>"
            f"<rect width='{1.2 * _BOX:g}' height='{_BOX}' rx='60'/>"
            f"<text x='{0.6 * _BOX:g}' y='{0.78 * _BOX:g}'>{number}</text></g>"
        )


def _sheet(reference: Melody, source: Source, wanted: set[int]) -> tuple[str, list[_System]]:
    for note in wanted:
        for head in source.heads.get(reference[note].id, [])[:1]:
            head.set("id", f"head-{note}")
    engraving = engrave(source.score, WIDE)

    def spots(markup: str) -> list[_Spot]:
        found = _HEAD.findall(markup)
        return [_Spot(int(note), float(x) + _HEAD_WIDTH / 2, float(y)) for note, x, y in found]

    systems = engraving.layouts[0]["systems"]
    return engraving.definitions, [
        _System(s["height"], s["markup"], spots(s["markup"])) for s in systems
    ]


def _roll(reference: Melody, wanted: set[int]) -> list[_System]:
    notes, lines = columns_of(reference), defaultdict(list)
    for index, onset in enumerate(notes.onset.tolist()):
        lines[onset // _ROLL_SECONDS].append(index)
    systems = []
    for number, own in lines.items():
        xs = ((notes.onset[own] / _ROLL_SECONDS - number) * WIDE).round()
        ys = _BOX + (notes.pitch[own].max() - notes.pitch[own]) * _ROLL_ROW
        widths = np.clip(notes.duration[own] / _ROLL_SECONDS * WIDE, _ROLL_ROW, WIDE + _BOX - xs)
        bars = "".join(f"M{x:g} {y}h{w:.0f}" for x, y, w in zip(xs, ys, widths, strict=True))
        label = f"<text class='time' y='{_BOX // 2}'>{place_of_note(reference, own[0])}</text>"
        spots = [_Spot(*each) for each in zip(own, xs, ys, strict=True) if each[0] in wanted]
        markup = f"{label}<path class='roll' stroke-width='{_ROLL_ROW}' d='{bars}'/>"
        systems.append(_System(float(ys.max()) + _BOX, markup, spots))
    return systems
