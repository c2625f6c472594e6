"""The report as one HTML file that needs nothing else."""

from functools import partial
from html import escape
from string import Template
from typing import Any

from ddtw_music._report import Progress, Report
from ddtw_music._view import assets
from ddtw_music._view.feed import PageFeed
from ddtw_music._view.payload import json_text
from ddtw_music._view.scene import Scene


def render_page(
    report: Report,
    *,
    since: Progress | None = None,
    entry: str = "page.js",
    styles: str = "",
    data: dict[str, Any] | None = None,
) -> str:
    """A host gives its own `entry` script, further `styles`, and its feed's scene."""
    if data is None:
        feed = PageFeed()
        feed.scene_of = partial(Scene, since=since)
        data = feed.scene(report)
    return Template(assets.static_text("page.html")).substitute(
        title=escape("{take} against {reference}".format(**data["names"])),
        styles=assets.styles() + styles,
        fallback=f"<p>The music needs JavaScript.</p><pre>{escape(report.to_text())}</pre>",
        scene=json_text(data),
        script=assets.script(entry),
    )
