"""The one door from a lower layer to a higher: values that can draw themselves.

A melody, a report and an editor have methods that show them, but the pictures are made of melodies,
reports and editors. These names load on first use, so that no import leads in a circle.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ddtw_music._hosts.widget import EditorWidget
    from ddtw_music._view import marked_musicxml, melody_html, plot_report, render_page, report_html

__all__ = [
    "EditorWidget",
    "marked_musicxml",
    "melody_html",
    "plot_report",
    "render_page",
    "report_html",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "_hosts.widget" if name == "EditorWidget" else "_view"
    return getattr(import_module(f"ddtw_music.{home}"), name)
