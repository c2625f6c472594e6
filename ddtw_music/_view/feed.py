"""What a page is told of a report that keeps changing: one whole scene, then patches."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ddtw_music._model import Melody, columns_of, origin_of, timeline_of
from ddtw_music._report import Report, counted
from ddtw_music._view.payload import heading, reference_data
from ddtw_music._view.scene import Scene
from ddtw_music._view.sheet.source import score_data
from ddtw_music._view.splicing import Table, splices, tables_of


class PageFeed:
    """Each answer is JSON with a `version`, and the `base` version that it needs, or None.

    `Roll.update` in `static/roll.js` takes both kinds.
    """

    def __init__(self) -> None:
        self.scene_of: Callable[[Report], Scene] = Scene
        self._version = 0
        self._report: Report | None = None
        self._tables: dict[str, Table] = {}
        self._engraved: tuple[Melody, dict[str, Any] | None] | None = None

    def scene(self, report: Report) -> dict[str, Any]:
        """Everything, for a page that has nothing yet. The same report keeps its version."""
        if not (self._engraved and _same_notes(self._engraved[0], report.reference)):
            self._engraved = report.reference, score_data(report)
        whole = {"base": None, "reference": reference_data(report), "score": self._engraved[1]}
        return whole | self._advance(report, {})

    def patch(self, report: Report) -> dict[str, Any]:
        """What has changed since the last answer. That is everything if the reference has."""
        earlier = self._report
        if earlier is None or not _same_notes(earlier.reference, report.reference):
            return self.scene(report)
        # Then each note of the take has another name, or each note another part.
        if (earlier.transpose, _part_names(earlier)) != (report.transpose, _part_names(report)):
            return self.scene(report)
        patch = {"base": self._version, "news": _news(earlier, report)}
        return patch | self._advance(report, self._tables)

    def _advance(self, report: Report, kept: dict[str, Table]) -> dict[str, Any]:
        scene = self.scene_of(report)
        tables = tables_of(scene)
        data = {**heading(scene), "tables": splices(scene, kept, tables)}
        if scene.pinned:
            data["news"] = ""
        self._version += report is not self._report
        self._report, self._tables = report, tables
        return {"version": self._version, **data}


def _part_names(report: Report) -> tuple[str, ...]:
    return report._analysis.part_names


def _same_notes(one: Melody, other: Melody) -> bool:
    if one is other:
        return True
    is_same_file = origin_of(one) is origin_of(other) and timeline_of(one) is timeline_of(other)
    return (
        is_same_file and one == other and np.array_equal(columns_of(one).id, columns_of(other).id)
    )


def _news(earlier: Report, report: Report) -> str:
    gone, new = report.since(earlier)
    words = [
        f"{counted(len(gone), 'mistake')} gone" if gone else "",
        counted(len(new), "new mistake") if new else "",
    ]
    return ", ".join(filter(None, words))
