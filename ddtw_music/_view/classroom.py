"""A class on one page: the table, what several get wrong, the shaded score, and each pupil's list.

The page has no script, so it prints as it is shown.
"""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from string import Template
from typing import NamedTuple

from ddtw_music._escaping import printable
from ddtw_music._report import EITHER_PLAYER, Classwork, Common, Line, Report, counted
from ddtw_music._view.assets import static_text
from ddtw_music._view.palette import COLOURS
from ddtw_music._view.shading import LEGEND, shaded_music

# More numbers than this would crowd the score.
_MOST_COMMON = 12


class Pupil(NamedTuple):
    name: str
    cells: Sequence[object]  # of the table: its rank, its name, figures, and a remark
    sentences: Sequence[str]
    lines: Sequence[Line]


def render_class(
    piece: Report, heads: Sequence[str], pupils: Sequence[Pupil], classwork: Classwork
) -> str:
    """Of `piece`, only the reference is used."""
    common = classwork.common()
    music, credits = shaded_music(piece, classwork, [each.note for each in common[:_MOST_COMMON]])
    title = " \N{MIDDLE DOT} ".join(credits or [piece.reference.name or "The reference"])
    return Template(static_text("classroom.html")).substitute(
        title=_text(f"{title}: {counted(len(pupils), 'take')}"),
        colours="".join(f"--{name}:{colour};" for name, colour in COLOURS.items()),
        heads="".join(f"<th>{_text(head)}</th>" for head in heads),
        rows="\n".join(_row(number, pupil) for number, pupil in enumerate(pupils)),
        common=_each("p", map(_text, classwork.notices())) + _common(common, pupils),
        legend=LEGEND,
        music=music,
        pupils="\n".join(_section(number, pupil) for number, pupil in enumerate(pupils)),
    )


def _row(number: int, pupil: Pupil) -> str:
    cells = [_text(cell) for cell in pupil.cells]
    cells[1] = _link(number, pupil)
    return f"<tr>{_each('td', cells)}</tr>"


def _common(common: list[Common], pupils: Sequence[Pupil]) -> str:
    if not common:
        return "<p>No mistake or fault of rhythm is shared by several takes.</p>"

    def item(each: Common) -> str:
        names = ", ".join(_link(number, pupils[number]) for number in sorted(each.takes))
        return (
            f"<li><span class='{each.kind}'>{_text(each.text)}</span> <small>{names}</small></li>"
        )

    hidden = len(common) - _MOST_COMMON
    rest = f"<p>... and {hidden:,} more, shared by as many or fewer.</p>" if hidden > 0 else ""
    return f"<ol>{''.join(map(item, common[:_MOST_COMMON]))}</ol>{rest}"


def _section(number: int, pupil: Pupil) -> str:
    def rows() -> Iterator[str]:
        for line in pupil.lines:
            place = _text(", ".join(filter(None, (line.part, line.place))))
            label = f"<td class='{line.label}'>{line.label}</td>"
            yield f"<tr><td>{place}</td>{label}<td>{_text(line.words)}</td></tr>"

    sentences = (each for each in pupil.sentences if EITHER_PLAYER not in each)  # said once, above
    head = f"<h3>{_text(pupil.name)}</h3><p>{_text(' '.join(sentences))}</p>"
    listed = f"<table>{''.join(rows())}</table>" if pupil.lines else ""
    return f"<section id='take-{number}'>{head}{listed}</section>"


def _link(number: int, pupil: Pupil) -> str:
    return f"<a href='#take-{number}'>{_text(pupil.name)}</a>"


def _each(tag: str, contents: Iterable[str]) -> str:
    return "".join(f"<{tag}>{content}</{tag}>" for content in contents)


def _text(value: object) -> str:
    return escape(printable(str(value)))
