"""The report as one HTML file that needs nothing else."""

from html import escape
from string import Template
from typing import Any

from ddtw_music._report import Report
from ddtw_music._view import assets
from ddtw_music._view.feed import PageFeed
from ddtw_music._view.payload import json_text


def render_page(
    report: Report,
    *,
    entry: str = "page.js",
    styles: str = "",
    data: dict[str, Any] | None = None,
) -> str:
    """A host gives its own `entry` script, further `styles`, and its feed's scene."""
    data = data or PageFeed().scene(report)
    return Template(assets.static_text("page.html")).substitute(
        title=escape("{take} against {reference}".format(**data["names"])),
        styles=assets.styles() + styles,
        fallback=f"<p>The music needs JavaScript.</p><pre>{escape(report.to_text())}</pre>",
        scene=json_text(data),
        script=assets.script(entry),
    )
