"""The ornaments and fermatas of a voice. ABC writes each before the note that bears it."""

from collections.abc import Callable

from music21 import articulations, base, expressions, note

from ddtw_music._scores.building import decorate

# The letters that stand for decorations, until a U: field says otherwise.
SHORTHANDS = {
    "~": "roll",
    "H": "fermata",
    "J": "slide",
    "M": "lowermordent",
    "O": "coda",
    "P": "uppermordent",
    "R": "roll",
    "S": "segno",
    "T": "trill",
}

_KINDS: dict[str, Callable[[], base.Music21Object]] = {
    "trill trill( tr": expressions.Trill,
    "lowermordent mordent": expressions.Mordent,
    "uppermordent pralltriller": expressions.InvertedMordent,
    "slide": expressions.Schleifer,
    "turn turnx roll": expressions.Turn,
    "invertedturn invertedturnx": expressions.InvertedTurn,
    "fermata invertedfermata": expressions.Fermata,
    "breath": articulations.BreathMark,
    "arpeggio": expressions.ArpeggioMark,
    "/ trem1": lambda: _tremolo(1),
    "// trem2": lambda: _tremolo(2),
    "/// trem3": lambda: _tremolo(3),
    "trem4": lambda: _tremolo(4),
}
_MARKS = {name: kind for names, kind in _KINDS.items() for name in names.split()}


class Decorations:
    def __init__(self) -> None:
        self._waiting: list[str] = []
        self._under_trill: list[note.GeneralNote] | None = None  # since `!trill(!`

    def expect(self, name: str) -> bool:
        """Whether this is a decoration that bears on the playing."""
        known = name in _MARKS or name in ("trill)", "invisible")
        self._waiting += [name] * known
        return known

    def put_on(self, written: note.GeneralNote, before: note.GeneralNote | None) -> None:
        if self._under_trill is not None:
            self._under_trill.append(written)
        for name in self._waiting:
            if name == "trill)":
                self._end_trill()
                continue
            if name == "invisible":
                written.style.hideObjectOnPrint = True
                continue
            decorate(written, _MARKS[name]())
            if name == "trill(":
                self._under_trill = []
            elif name.startswith("trem") and before:  # it stands on the second of two notes
                decorate(before, _MARKS[name]())
        self._waiting.clear()

    def close_bar(self, last: note.GeneralNote | None) -> None:
        """A fermata or a breath on a bar line holds the note before it."""
        for name in self._waiting:
            if name == "trill)":
                self._end_trill()
            elif last and name.endswith(("fermata", "breath")):
                decorate(last, _MARKS[name]())
        self._waiting.clear()

    def _end_trill(self) -> None:
        # A line counts only once it stops, or one that is left open would run through the piece.
        for written in self._under_trill or ():
            decorate(written, expressions.Trill())
        self._under_trill = None


def _tremolo(strokes: int) -> expressions.Tremolo:
    mark = expressions.Tremolo()
    mark.numberOfMarks = strokes
    return mark
