"""From sheet music to systems of SVG. Lengths are Verovio's: a staff is 720 high."""

import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._escaping import printable
from ddtw_music._view.sheet.tidying import tidy

# A line of music on paper or a desktop, and on a phone.
WIDE, NARROW = 20_000, 10_000

_ENGRAVER = Path(__file__).with_name("engraver.py")
# What a tree can hold and a document can't: control characters and lone surrogates.
_NO_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PATIENCE_SECONDS = 120  # a concerto takes a few


class Engraving(NamedTuple):
    layouts: list[dict[str, Any]]  # each a `width`, and `systems` of a `height` and `markup`
    definitions: str  # the glyphs and fonts that all the systems share


def engrave(score: Element, *widths: int) -> Engraving:
    """Engrave a score, which this uses up. A note with the id "head-7" gets `data-head="7"`."""
    tidy(score)
    musicxml = _NO_XML.sub(" ", ElementTree.tostring(score, encoding="unicode"))
    with ThreadPoolExecutor() as pool:
        answers = pool.map(partial(_run_engraver, musicxml), widths)
        layouts = [json.loads(answer) for answer in answers]
    if not all(layout["systems"] for layout in layouts):
        raise MusicError("the score can't be engraved: Verovio finds no music in it")
    glyphs = {name: glyph for layout in layouts for name, glyph in layout.pop("glyphs").items()}
    fonts = "".join(sorted({font for layout in layouts for font in layout.pop("fonts")}))
    style = f"<style>{fonts}</style>" if fonts else ""
    return Engraving(layouts, f"<defs>{style}{''.join(glyphs.values())}</defs>")


@lru_cache(maxsize=4)  # a class's pages all show one score
def _run_engraver(musicxml: str, width: int) -> bytes:
    job = json.dumps({"musicxml": musicxml, "width": width, "path": list(map(str, sys.path))})
    command = [sys.executable, "-I", "-S", str(_ENGRAVER)]
    try:
        run = subprocess.run(
            command, input=job.encode(), capture_output=True, timeout=_PATIENCE_SECONDS, check=False
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise MusicError(f"the score can't be engraved: {error}") from error
    if run.returncode:
        said = run.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        cause = printable(said) if run.returncode == 1 else "Verovio crashed on it"
        raise MusicError(f"the score can't be engraved: {cause}")
    return run.stdout.rstrip().rpartition(b"\n")[2]
