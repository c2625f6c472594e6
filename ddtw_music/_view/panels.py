"""The panels of a plot. This needs matplotlib, so only `plots` imports it, when it is called."""

import textwrap
from typing import Any

import numpy as np

from ddtw_music._report import key_name
from ddtw_music._view.bars import ticks
from ddtw_music._view.expression import expression_of, tempo_unit
from ddtw_music._view.extras import importing
from ddtw_music._view.palette import COLOURS, LAYERS, Layer
from ddtw_music._view.scene import DrawnNote, Scene

with importing("matplotlib", "plotting"):
    from matplotlib import ticker
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection
    from matplotlib.figure import Figure

__all__ = ["IN_ORDER", "Axes", "Figure", "fill"]

_SIGNS: dict[str, dict[str, Any]] = {
    "wrong": {"marker": "X", "markeredgewidth": 0},
    "missing": {"marker": "o", "markerfacecolor": "none"},
    "extra": {"marker": "^", "markeredgewidth": 0},
}
_MOST_TICKS = 16
_UNCROWDED_MISTAKES = 60  # more get smaller signs


def fill(figure: Figure, scene: Scene, *, by_bar: bool = False) -> Figure:
    """With `by_bar`, tempo and loudness by bar stand in place of the tempo curve."""
    below = (draw_bar_tempo, draw_loudness) if by_bar else (draw_tempo,)
    heights = 3.4, *(1 for _ in below)
    grid = figure.add_gridspec(len(heights), 2, width_ratios=(3.4, 1), height_ratios=heights)
    rolls = axes = figure.add_subplot(grid[0, 0])
    draw_rolls(rolls, scene)
    draw_path(figure.add_subplot(grid[:, 1], box_aspect=1, anchor="N"), scene)
    for row, draw in enumerate(below, 1):
        axes.set_xlabel("")
        draw(axes := figure.add_subplot(grid[row, 0], sharex=rolls), scene)
    lines = [textwrap.shorten(line, 130) for line in (scene.title, *scene.sentences()[:2])]
    # A file's name is text, not a formula, whatever signs it has.
    figure.suptitle("\n".join(lines), x=0.01, ha="left", size=11, parse_math=False, usetex=False)
    return figure


def draw_rolls(axes: Axes, scene: Scene) -> None:
    low, high = scene.pitches[0] - 2, scene.pitches[1] + 2
    for layer in LAYERS:
        if notes := layer.notes_of(scene.notes):
            _draw_layer(axes, layer, notes)
    size = max(7 * min(_UNCROWDED_MISTAKES / max(len(scene.mistakes), 1), 1) ** 0.5, 3)
    lift = 0.5 + (high - low) * size / 400
    for status, sign in _SIGNS.items():
        if notes := [note for note in scene.mistakes if note.status == status]:
            times = [(note.start + note.end) / 2 for note in notes]
            heights = [note.pitch + note.sign_side * lift for note in notes]
            style = {"color": COLOURS[status], "ms": size, "markeredgewidth": size / 5, **sign}
            axes.plot(times, heights, linestyle="", label=status, **style)
    for passage in scene.passages:
        tint = COLOURS["accent" if passage.kind == "again" else "faint"], 0.11
        axes.axvspan(passage.start, passage.end, color=tint, lw=0, zorder=0, label=passage.label)

    steps = (0,) if high - low > 48 else (0, 4, 7) if high - low > 24 else (0, 2, 4, 5, 7, 9, 11)
    named = [pitch for pitch in range(low, high + 1) if pitch % 12 in steps]
    axes.set_yticks(
        named, [key_name(scene.report._analysis, "reference", pitch) for pitch in named]
    )
    axes.set_ylim(low - lift, high + lift)
    _time_axis(axes, scene)
    entries = dict(zip(*reversed(axes.get_legend_handles_labels()), strict=True))
    if entries:
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        look: dict[str, Any] = {"frameon": False, "fontsize": 9, "markerscale": 7 / size}
        spacing: dict[str, Any] = {"columnspacing": 1.2, "handletextpad": 0.4, "ncols": 8}
        axes.legend(entries.values(), entries.keys(), **place, **look, **spacing)


def _draw_layer(axes: Axes, layer: Layer, notes: list[DrawnNote]) -> None:
    half = layer.height / 2
    corners = ((-half, 0), (-half, 1), (half, 1), (half, 0))
    boxes = [[((n.start, n.end)[side], n.pitch + up) for up, side in corners] for n in notes]
    colour = COLOURS[layer.colour]
    # The thin edge keeps a short note in sight when a whole sonata is drawn.
    style: dict[str, Any] = {"facecolors": colour, "linewidths": 0.3}
    if layer.hollow:
        style = {"facecolors": "none", "linewidths": 0.9, "linestyles": "--"}
    axes.add_collection(PolyCollection(boxes, edgecolors=colour, label=layer.label, **style))


def draw_path(axes: Axes, scene: Scene) -> None:
    report = scene.report
    reference_notes, take_notes = report.path.T
    axes.plot(take_notes, reference_notes, color=COLOURS["match"], linewidth=1.5)
    axes.set_xlim(-0.5, max(len(report.take), 1) - 0.5)
    axes.set_ylim(-0.5, max(len(report.reference), 1) - 0.5)
    axes.set(xlabel="note of the take", ylabel="note of the reference")
    axes.locator_params(integer=True, nbins=5)
    axes.set_title(f"Warping path, distance {report.distance:.2f}", size=10)
    _tidy(axes)


def draw_tempo(axes: Axes, scene: Scene) -> None:
    for times, ratios in scene.tempo_curves():
        axes.plot(times, ratios, color=COLOURS["match"], linewidth=1.3)
        axes.fill_between(times, ratios, 1, color=COLOURS["match"], alpha=0.14, linewidth=0)
    axes.axhline(1, color=COLOURS["faint"], linewidth=0.6)
    low, high = scene.tempo_range()
    axes.set_yscale("log")
    axes.set(ylim=(low, high), ylabel="tempo against\nthe reference")
    clear = [ratio for ratio in (low, high) if abs(np.log(ratio)) > 0.2 * np.log(high / low)]
    axes.set_yticks([1, *clear], [f"{ratio:.0%}" for ratio in (1, *clear)])
    axes.yaxis.set_minor_locator(ticker.NullLocator())
    _time_axis(axes, scene)


def draw_bar_tempo(axes: Axes, scene: Scene) -> None:
    _draw_by_bar(axes, scene, "tempo", f"tempo,\n{tempo_unit(scene)}")


def draw_loudness(axes: Axes, scene: Scene) -> None:
    _draw_by_bar(axes, scene, "velocity", "loudness,\nMIDI velocity")


def _draw_by_bar(axes: Axes, scene: Scene, field: str, label: str) -> None:
    bars = expression_of(scene)
    edges = np.append(bars.time, scene.played_span()[1])
    sides = ("reference", f"reference_{field}", "unpaired", "--"), ("take", field, "match", "-")
    for side, name, colour, dashes in sides:
        if np.isfinite(values := getattr(bars, name)).any():
            axes.stairs(
                values, edges, baseline=None, label=side, color=COLOURS[colour], ls=dashes, lw=1.3
            )
    if axes.patches:
        legend = axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
        legend.set_in_layout(False)
    axes.set_ylabel(label, size=9)
    axes.margins(y=0.15)
    _time_axis(axes, scene)


def _time_axis(axes: Axes, scene: Scene) -> None:
    start, end = scene.played_span()
    margin = (end - start) / 100
    marks = ticks(scene.axis, scene.bars, (start, end), _MOST_TICKS)
    axes.set_xticks(list(marks), list(marks.values()))
    axes.set(
        xlim=(start - margin, end + margin), xlabel="bar" if scene.bars else "time in the take"
    )
    axes.grid(axis="x", color=COLOURS["line"], linewidth=0.6)
    _tidy(axes)


def _tidy(axes: Axes) -> None:
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)


IN_ORDER = draw_rolls, draw_path, draw_tempo, draw_bar_tempo, draw_loudness
