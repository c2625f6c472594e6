"""A report or a melody as a notebook cell's result: words and still pictures, with no script.

Text and lines take the notebook's own colour, so that they suit a light theme and a dark one.
"""

from collections.abc import Iterable, Iterator
from html import escape

from ddtw_music._errors import MusicError
from ddtw_music._escaping import printable
from ddtw_music._model import Melody, pitch_name
from ddtw_music._report import Report, clock_time, counted, sentence
from ddtw_music._view.axis import Axis
from ddtw_music._view.bars import bar_lines, ticks
from ddtw_music._view.palette import COLOURS, LAYERS
from ddtw_music._view.remarks import remarks_of
from ddtw_music._view.scene import DrawnNote, Scene
from ddtw_music._view.sheet.marking import KEY
from ddtw_music._view.sheet.still import score_excerpt

_WIDTH, _LEFT, _TOP = 860, 32, 18  # pixels
_ROW_PIXELS, _MOST_HEIGHT = 10, 260
_MOST_TICKS = 16
_MOST_MISTAKES, _MOST_UPSETS = 10, 4
_MOST_LINES = 5  # of sheet music

# Paths of about nine pixels across, drawn from their middle.
_SIGNS = {
    "wrong": "m-3.5-3.5l7 7m0-7l-7 7",
    "missing": "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "extra": "m0-3l3 6h-6z",
}
_OPACITY = {"aside": 0.1, "reference": 0.22}  # of the notebook's text colour


def report_html(report: Report) -> str:
    scene = Scene(report)
    words = [*scene.sentences(), scene.distance_sentence]
    lines = "".join((*_mistake_lines(scene), *_rhythm_lines(report)))
    return _card(scene.title, words, _score(scene) + _roll(scene) + lines)


def _score(scene: Scene) -> str:
    try:
        still = score_excerpt(scene.report, _MOST_LINES) if scene.compared else None
    except MusicError as error:
        return f"<div>{escape(sentence(str(error)))}.</div>"
    if still is None:
        return ""
    more = f" <code>report.to_html()</code> has {counted(still.hidden, 'more line')}."
    caption = KEY * still.has_marks + more * bool(still.hidden)
    return f'{still.svg}<div style="opacity:0.7">{caption}</div>'


def _roll(scene: Scene) -> str:
    span = scene.played_span()
    marks = ticks(scene.axis, scene.bars, span, _MOST_TICKS)
    picture = _Picture(span, scene.pitches, marks)
    for passage in scene.passages:
        picture.tint(passage.start, passage.end, passage.label)
    for layer in LAYERS:
        paint = f'fill="{COLOURS[layer.colour]}"'
        if layer.hollow:
            paint = f'fill="none" {_stroke(layer.colour)} stroke-dasharray="3 2"'
        elif layer.colour in _OPACITY:
            paint = f'opacity="{_OPACITY[layer.colour]}"'
        notes = layer.notes_of(scene.notes)
        picture.boxes(((n.start, n.end, n.pitch) for n in notes), layer.height, paint)
    for status in _SIGNS:
        picture.signs(status, [note for note in scene.mistakes if note.status == status])
    return picture.svg("Piano roll of the take over the reference")


def melody_html(melody: Melody) -> str:
    title = printable(melody.name) or "Melody"
    if not melody:
        return _card(title, ["No notes"], "")
    start, end = melody[0].onset, max(note.end for note in melody)
    span = start, max(end, start + 1)
    low, high = min(melody, key=lambda note: note.pitch), max(melody, key=lambda note: note.pitch)
    axis = Axis(Melody(), melody, ())
    marks = ticks(axis, bar_lines(axis, Melody(), melody), span, _MOST_TICKS)
    picture = _Picture(span, (low.pitch, high.pitch), marks)
    picture.boxes(((n.onset, n.end, n.pitch) for n in melody), 0.8, f'fill="{COLOURS["match"]}"')
    words = f"{counted(len(melody), 'note')} from {low.name} to {high.name}, {clock_time(end, 0)}"
    return _card(title, [words], picture.svg("Piano roll of the melody"))


def _card(title: str, lines: list[str], markup: str) -> str:
    text = "".join(f"<div>{escape(line)}</div>" for line in lines)
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="line-height:1.5">'
        f"<div><b>{escape(title)}</b></div>{text}{markup}</div>"
    )


def _mistake_lines(scene: Scene) -> Iterator[str]:
    """The notes of a habit are left to the sentence that tells of it."""
    habits = scene.report._assessment.habit_of_row
    single = [mistake for mistake in scene.mistakes if habits[mistake.row] < 0][:_MOST_MISTAKES]
    for mistake in single:
        sign = _sign_path(mistake.status, [(6, 6)], 1.8)
        words = escape(f"{scene.place(mistake.row)}: {scene.describe(mistake.row)}")
        yield f'<div><svg width="12" height="12" aria-hidden="true">{sign}</svg> {words}</div>'
    if single and (more := len(scene.mistakes) - len(single)):
        yield f"<div>... and {more:,} more in <code>report.mistakes</code></div>"


def _rhythm_lines(report: Report) -> Iterator[str]:
    upsets = [each for each in remarks_of(report) if each.look in ("rhythm", "restart")]
    for remark in upsets[:_MOST_UPSETS]:
        yield f"<div>~ {escape(remark.text)}</div>"
    if (more := len(upsets) - _MOST_UPSETS) > 0:
        yield f"<div>... and {more:,} more in <code>report.rhythm</code> and its findings</div>"


def _sign_path(status: str, points: Iterable[tuple[float, float]], width: float) -> str:
    path = "".join(f"M{x:.1f} {y:.1f}{_SIGNS[status]}" for x, y in points)
    fill = COLOURS[status] if status == "extra" else "none"
    return f'<path d="{path}" fill="{fill}" {_stroke(status)} stroke-width="{width}"/>'


def _stroke(status: str) -> str:
    """A thin line needs a little of the text's colour to stand out on a dark theme too."""
    colour = COLOURS[status]
    return f'stroke="{colour}" style="stroke:color-mix(in srgb,{colour} 80%,currentColor)"'


class _Picture:
    """An SVG piano roll. Each kind of note is one path, which keeps a sonata small."""

    def __init__(
        self, span: tuple[float, float], pitches: tuple[int, int], marks: dict[float, str]
    ) -> None:
        self._span = span
        low, self._high = pitches[0] - 2, pitches[1] + 2
        rows = self._high - low + 1
        self._row = min(_ROW_PIXELS, _MOST_HEIGHT / rows)
        self._height = round(_TOP + rows * self._row)
        self._parts: list[str] = []
        for time, label in marks.items():
            self._rule(f"M{self._x(time):.1f} 3V{self._height}", self._x(time) + 3, 12, label)
        for pitch in range(low, self._high + 1):
            if pitch % 12 in ((0,) if rows > 30 else (0, 4, 7)):
                y = self._y(pitch)
                self._rule(f"M{_LEFT - 4} {y:.1f}H{_WIDTH}", 0, y + 4, pitch_name(pitch))

    def boxes(self, notes: Iterable[tuple[float, float, int]], share: float, paint: str) -> None:
        height, path = share * self._row, []
        for start, end, pitch in notes:
            if end >= self._span[0] and start <= self._span[1]:
                x, y = self._x(start), self._y(pitch) - height / 2
                width = max(self._x(end) - x - 0.5, 0.8)
                path.append(f"M{x:.1f} {y:.1f}h{width:.1f}v{height:.1f}h{-width:.1f}z")
        if path:
            self._parts.append(f'<path d="{"".join(path)}" {paint}/>')

    def signs(self, status: str, notes: list[DrawnNote]) -> None:
        lift = self._row / 2 + 6
        points = [
            (self._x((note.start + note.end) / 2), self._y(note.pitch) - note.sign_side * lift)
            for note in notes
        ]
        if points:
            self._parts.append(_sign_path(status, points, 1.8 if len(points) < 50 else 0.6))

    def tint(self, start: float, end: float, label: str) -> None:
        left, right = self._x(start), self._x(end)
        self._parts.append(
            f'<path d="M{left:.1f} {_TOP}H{right:.1f}V{self._height}H{left:.1f}z" opacity="0.07"/>'
        )
        if right - left > 80:
            self._parts.append(f'<text x="{left + 4:.1f}" y="{_TOP + 12}">{label}</text>')

    def svg(self, label: str) -> str:
        return (
            f'<svg viewBox="0 0 {_WIDTH} {self._height}" role="img" aria-label="{label}" '
            'fill="currentColor" font-size="11" '
            f'style="display:block;width:100%;max-width:{_WIDTH}px;margin:8px 0">'
            f"{''.join(self._parts)}</svg>"
        )

    def _rule(self, path: str, x: float, y: float, label: str) -> None:
        self._parts.append(f'<path d="{path}" stroke="currentColor" opacity="0.12"/>')
        self._parts.append(f'<text x="{x:.1f}" y="{y:.1f}" opacity="0.7">{label}</text>')

    def _x(self, time: float) -> float:
        start, end = self._span
        return _LEFT + (_WIDTH - _LEFT - 8) * min(max((time - start) / (end - start), 0), 1)

    def _y(self, pitch: int) -> float:
        return _TOP + (self._high - pitch + 0.5) * self._row
