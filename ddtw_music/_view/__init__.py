"""Pictures of a report: the page, plots, cell displays and a marked score.

`axis` puts both melodies on one time axis, `scene` places every note on it, and all the pictures
draw that scene. `sheet/` engraves the reference. `feed` sends both to the scripts in `static/`,
which the page and the editors share.
"""

from ddtw_music._view import assets
from ddtw_music._view.classroom import Pupil, render_class
from ddtw_music._view.diff_page import render_diff
from ddtw_music._view.display import melody_html, report_html
from ddtw_music._view.entering import entered_scene
from ddtw_music._view.extras import importing
from ddtw_music._view.feed import PageFeed
from ddtw_music._view.marked_score import marked_musicxml
from ddtw_music._view.page import render_page
from ddtw_music._view.payload import json_text
from ddtw_music._view.plots import plot_report, save_plot
from ddtw_music._view.sheet.still import score_svg

__all__ = [
    "PageFeed",
    "Pupil",
    "assets",
    "entered_scene",
    "importing",
    "json_text",
    "marked_musicxml",
    "melody_html",
    "plot_report",
    "render_class",
    "render_diff",
    "render_page",
    "report_html",
    "save_plot",
    "score_svg",
]
