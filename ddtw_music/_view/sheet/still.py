"""The marked score as one still SVG, for a file or a notebook's cell."""

import re
import textwrap
from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple

from ddtw_music._errors import MusicError
from ddtw_music._escaping import printable
from ddtw_music._report import Report
from ddtw_music._view.palette import COLOURS
from ddtw_music._view.scene import Scene
from ddtw_music._view.sheet.engraving import WIDE, Engraving, engrave
from ddtw_music._view.sheet.marking import KEY, mark
from ddtw_music._view.sheet.source import source_of

# In the engraving's lengths, of which a pixel has `_PIXEL`.
_PIXEL = 22
_MARGIN, _GAP = 600, 300
_TYPE_SIZE, _LINE_HEIGHT = 300, 430
_LINE_LETTERS = 120

_CROSS_HEADS = re.compile("id='ddtw-E0A[789]'")  # the font's own are too thin to catch the eye


class Still(NamedTuple):
    svg: str
    has_marks: bool
    hidden: int  # the lines of music that were left out


def score_svg(report: Report) -> str:
    """A whole file: the result, the key to the marks, and every line of music, on white."""
    found = _engraved(report)
    if found is None:
        name = printable(report.reference.name) or "the reference"
        raise MusicError(
            f"{name}: sheet music needs notation as the reference, or MIDI that keeps to its bars"
        )
    engraving, credits = found
    scene = Scene(report)
    lines = [*scene.sentences(), *([KEY] if scene.compared else [])]
    title = " \N{MIDDLE DOT} ".join([*credits, scene.title])
    texts = [(line, "bold") for line in textwrap.wrap(title, _LINE_LETTERS)]
    texts += [(part, "normal") for line in lines for part in textwrap.wrap(line, _LINE_LETTERS)]
    heading = "".join(
        f"<text y='{_LINE_HEIGHT * count}' font-weight='{weight}'>{escape(text)}</text>"
        for count, (text, weight) in enumerate(texts, 1)
    )
    paper = f"<rect x='-{_MARGIN}' width='100%' height='100%' fill='{COLOURS['paper']}'/>"
    top = f"{paper}<g font-family='sans-serif' font-size='{_TYPE_SIZE}' stroke='none'>{heading}</g>"
    systems = engraving.layouts[0]["systems"]
    looks = f"xmlns='http://www.w3.org/2000/svg' color='{COLOURS['ink']}'"
    return _svg(engraving, systems, looks, top, _LINE_HEIGHT * (len(texts) + 1)) + "\n"


def score_excerpt(report: Report, most_lines: int) -> Still | None:
    """For a page that sets the colour of the ink. A long score shows lines that have marks."""
    found = _engraved(report)
    if found is None:
        return None
    systems = every = found[0].layouts[0]["systems"]
    marked = [each for each in every if "data-head=" in each["markup"]]
    if len(every) > most_lines:
        systems = (marked or every)[:most_lines]
    looks = "style='display:block;max-width:100%;height:auto;margin:8px 0'"
    return Still(_svg(found[0], systems, looks), bool(marked), len(every) - len(systems))


def _engraved(report: Report) -> tuple[Engraving, list[str]] | None:
    source = source_of(report)
    if source is None:
        return None
    marked = mark(report, source)
    for number, note in enumerate(each for each in source.score.iter("note") if each in marked):
        note.set("id", f"head-{number}")
    credits = source.credits
    return engrave(source.score, WIDE), credits


def _svg(
    engraving: Engraving, systems: list[dict[str, Any]], looks: str, top: str = "", y: int = 0
) -> str:
    def stacked() -> Iterator[str]:
        nonlocal y
        for system in systems:
            yield f"<g transform='translate(0 {y + _GAP})'>{system['markup']}</g>"
            y += system["height"] + _GAP

    music = "".join(stacked())
    glyphs = _CROSS_HEADS.sub(r"\g<0> stroke-width='50'", engraving.definitions)
    width, height = WIDE + 2 * _MARGIN, y + _GAP
    return (
        f"<svg {looks} viewBox='-{_MARGIN} 0 {width} {height}' width='{width // _PIXEL}' "
        f"height='{height // _PIXEL}' role='img' aria-label='The score with its mistakes marked' "
        "fill='currentColor' stroke='currentColor' font-family='Times, serif'>"
        f"{glyphs}{top}{music}</svg>"
    )
