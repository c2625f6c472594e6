"""The report as one HTML file that needs nothing else."""

from html import escape
from string import Template

from ddtw_music._report import Report
from ddtw_music._view import assets
from ddtw_music._view.payload import json_text, payload
from ddtw_music._view.scene import Scene


def render_page(report: Report) -> str:
    scene = Scene(report)
    return Template(assets.static_text("page.html")).substitute(
        title=escape(scene.title),
        styles=assets.styles(),
        fallback=f"<p>The piano roll needs JavaScript.</p><pre>{escape(report.to_text())}</pre>",
        scene=json_text(payload(scene)),
        script=assets.script("page.js"),
    )
