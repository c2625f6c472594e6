"""The files in `static/`, joined for a page or a widget that can fetch nothing."""

import re
from functools import cache
from importlib.resources import files

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)


@cache
def static_text(name: str) -> str:
    return files("ddtw_music._view").joinpath("static", name).read_text(encoding="utf-8")


def styles() -> str:
    return "".join(static_text(f"{name}.css") for name in ("colours", "roll", "sheet", "print"))


@cache
def script(entry: str) -> str:
    """One module made of `entry` and all that it imports, each file after those it needs.

    The files come to share one scope, so their top-level names must differ.
    """
    joined: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in joined:
            for needed in _IMPORT.findall(static_text(name)):
                add(needed)
            joined[name] = _IMPORT.sub("", static_text(name))

    add(entry)
    return "\n".join(joined.values())
