"""Plotting a report with matplotlib, on a figure or into a file."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ddtw_music._errors import MusicError
from ddtw_music._files import write_atomically
from ddtw_music._report import Report
from ddtw_music._view.scene import Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURE: dict[str, Any] = {"figsize": (12, 6), "layout": "constrained"}
_FILE_INCHES, _FILE_DPI = (12, 7.5), 130
_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "webp", "tif", "tiff", "eps", "ps")


def plot_report(report: Report, axes: Any = None) -> "Figure":
    """Draw on the axes given, in the order of `panels.IN_ORDER`; or else on a new pyplot figure."""
    from ddtw_music._view import panels

    scene = Scene(report)
    if axes is None:
        from matplotlib import pyplot

        return panels.fill(pyplot.figure(**_FIGURE), scene)
    asked = np.ravel(np.array(axes, object)).tolist()
    given = [panel for panel in asked if panel is not None]
    if (
        len(asked) > len(panels.IN_ORDER)
        or not given
        or not all(isinstance(panel, panels.Axes) for panel in given)
    ):
        raise MusicError(
            "axes must be a matplotlib Axes, or up to five of them for the rolls, the path, the "
            "tempo curve, and tempo and loudness by bar, with None for one to leave out; "
            f"not {axes!r}"
        )
    for panel, draw in zip(asked, panels.IN_ORDER, strict=False):
        if panel is not None:
            draw(panel, scene)
    figure: Figure = given[0].figure.figure  # the second step leads out of a subfigure
    return figure


def save_plot(report: Report, path: str | os.PathLike[str]) -> None:
    """Write the picture in the format of the file's ending. This needs no screen or pyplot."""
    from ddtw_music._view import panels

    form = Path(path).suffix[1:].lower() or "png"
    if form not in _FORMATS:
        endings = ", ".join(f".{each}" for each in _FORMATS)
        raise MusicError(f"{os.fspath(path)}: a plot's file name must end in one of {endings}")
    picture = io.BytesIO()
    figure = panels.Figure(_FILE_INCHES, layout="constrained")
    panels.fill(figure, Scene(report), by_bar=True).savefig(picture, format=form, dpi=_FILE_DPI)
    write_atomically(path, picture.getvalue())
