"""How a melody differs from a reference, kept current while notes are edited.

The names in `__all__` are the public interface. Every module below this one is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ddtw_music import _former_names

if TYPE_CHECKING:
    from ddtw_music._compare import compare
    from ddtw_music._corpus import Hit, Standing, find, rank
    from ddtw_music._diff import diff
    from ddtw_music._distance import Encoding
    from ddtw_music._editing import (
        ChangeNote,
        Comp,
        DeleteNotes,
        Edit,
        Group,
        InsertNote,
        MelodyEditor,
        Played,
        Step,
        Suggestion,
        Transpose,
        comp,
    )
    from ddtw_music._errors import MusicError, MusicWarning
    from ddtw_music._model import Melody, Note
    from ddtw_music._report import Finding, Report, Verdict
    from ddtw_music._sources import read_melody

    __version__: str

_former_names.install()

# Names load on first use, so that `ddtw-music --help` pays for neither numba nor music21.
_HOMES = {
    "ChangeNote": "_editing",
    "Comp": "_editing",
    "DeleteNotes": "_editing",
    "Edit": "_editing",
    "Encoding": "_distance",
    "Finding": "_report",
    "Group": "_editing",
    "Hit": "_corpus",
    "InsertNote": "_editing",
    "Melody": "_model",
    "MelodyEditor": "_editing",
    "MusicError": "_errors",
    "MusicWarning": "_errors",
    "Note": "_model",
    "Played": "_editing",
    "Report": "_report",
    "Standing": "_corpus",
    "Step": "_editing",
    "Suggestion": "_editing",
    "Transpose": "_editing",
    "Verdict": "_report",
    "comp": "_editing",
    "compare": "_compare",
    "diff": "_diff",
    "find": "_corpus",
    "rank": "_corpus",
    "read_melody": "_sources",
}

__all__ = [
    "ChangeNote",
    "Comp",
    "DeleteNotes",
    "Edit",
    "Encoding",
    "Finding",
    "Group",
    "Hit",
    "InsertNote",
    "Melody",
    "MelodyEditor",
    "MusicError",
    "MusicWarning",
    "Note",
    "Played",
    "Report",
    "Standing",
    "Step",
    "Suggestion",
    "Transpose",
    "Verdict",
    "comp",
    "compare",
    "diff",
    "find",
    "rank",
    "read_melody",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return _installed_version()
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _installed_version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("ddtw-music")
    except PackageNotFoundError:  # a copy of the source that was never installed
        return "0+unknown"
