"""A program that engraves MusicXML with Verovio: a job as JSON in, and systems of SVG out.

It has a process to itself, because Verovio is C++ that a stranger's score may crash, and so that
two widths can be engraved at once. To start quickly, it imports nothing of this package.
"""

import json
import os
import re
import sys
from html import escape
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_OPTIONS = {
    "inputFrom": "musicxml",
    "expandNever": True,
    "breaks": "auto",
    "systemMaxPerPage": 1,
    "pageHeight": 60_000,
    "adjustPageHeight": True,
    **{f"pageMargin{side}": 0 for side in ("Top", "Bottom", "Left", "Right")},
    "header": "none",
    "footer": "none",
    "mnumInterval": 1,
    "minLastJustification": 0.6,
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
}

# Only these get from Verovio to a page, so nothing in a score can become a script or a link.
_TAGS = {"g", "use", "path", "polygon", "polyline", "rect", "ellipse", "text", "tspan"}
_ATTRIBUTES = re.compile(
    r"d|points|transform|[cr]?[xy]|d[xy]|width|height|color|fill|fill-opacity|visibility|"
    r"text-anchor|letter-spacing|font-(family|size|style|weight)|stroke(-[a-z]+)?"
)
_FONT = re.compile(r"@font-face\s*\{[^<{}]*\}")

# Verovio sets the note of "♩ = 100" as large as one on the staff, yet leaves room for text only.
_TEMPO_NOTE = re.compile("[\ue1d0-\ue1e7\ueca0-\uecb7]")
_TEMPO_NOTE_SIZE = "450px"

# What Verovio's style sheet says, as attributes, which need no rules in the page that shows them.
_LOOKS = {
    **dict.fromkeys(("ending", "fing", "reh", "tempo"), " font-weight='bold'"),
    **dict.fromkeys(("dir", "dynam"), " font-style='italic'"),
    "mNum": " font-style='italic' opacity='0.6'",
    **{name: f" class='ddtw-{name}'" for name in ("measure", "staff", "note", "notehead")},
}


def engrave(musicxml: str, width: int) -> dict[str, Any]:
    import verovio

    # Verovio opens its fonts by a narrow path, which on Windows can't name a folder such as "José".
    os.chdir(Path(verovio.__file__).with_name("data"))
    verovio.setDefaultResourcePath(".")
    toolkit = verovio.toolkit()
    toolkit.setOptions({**_OPTIONS, "pageWidth": width // 10})
    if not toolkit.loadData(musicxml):
        raise SystemExit("Verovio can't read it")
    systems, glyphs, fonts = [], {}, set[str]()
    for number in range(1, toolkit.getPageCount() + 1):
        page = ElementTree.fromstring(toolkit.renderToSVG(number))
        for glyph in page.iterfind("{*}defs/{*}g"):
            if (name := _glyph_name(glyph.attrib["id"])) not in glyphs:
                glyphs[name] = f"<g id='{name}'>{''.join(map(_markup, glyph))}</g>"
        for style in page.iterfind("{*}style"):
            fonts.update(_FONT.findall(style.text or ""))
        for drawing in page.iterfind("{*}svg"):
            height = int(drawing.attrib["viewBox"].split()[3])
            systems.append({"height": height, "markup": "".join(map(_markup, drawing))})
    return {"width": width, "systems": systems, "glyphs": glyphs, "fonts": sorted(fonts)}


def _markup(element: Element) -> str:
    """An element without its id. A group that says nothing gives way to its children."""
    tag, kinds = element.tag.rpartition("}")[2], element.get("class", "").split()
    if tag not in _TAGS or "placeholder" in kinds:
        return ""
    if _TEMPO_NOTE.match(element.text or ""):
        element.set("font-size", _TEMPO_NOTE_SIZE)
    attributes = _LOOKS.get(kinds[0], "") if kinds and tag == "g" else ""
    for name, value in element.items():
        if name == "href":
            attributes += f" href='#{_glyph_name(value)}'"
        elif name == "id":
            if value.startswith("head-"):
                attributes += f" data-head='{int(value[5:])}'"
        elif _ATTRIBUTES.fullmatch(name) and "url(" not in value and f" {name}=" not in attributes:
            attributes += f" {name}='{escape(value)}'"
    inside = escape(element.text or "", quote=False) + "".join(map(_markup, element))
    if tag in ("g", "tspan") and not (attributes and inside):
        return inside
    return f"<{tag}{attributes}>{inside}</{tag}>" if inside else f"<{tag}{attributes}/>"


def _glyph_name(name: str) -> str:
    """Verovio ends a glyph's name differently on each page, though the glyph is the same."""
    return "ddtw-" + re.sub(r"\W", "", name.partition("-")[0])


if __name__ == "__main__":
    job = json.load(sys.stdin)
    sys.path[:] = job["path"]
    # Verovio may print too, so the answer is a line of its own, and the last.
    print("\n" + json.dumps(engrave(job["musicxml"], job["width"])))
