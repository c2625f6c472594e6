"""Humdrum **kern. music21 reads each note; the spines and sections are followed here.

music21's own walk misplaces the notes of a spine that splits twice, as three voices on a staff do,
and ignores expansion lists, which are how Humdrum writes endings and da capo.
"""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from music21 import base, chord, clef, key, note, tempo
from music21.exceptions21 import Music21Exception
from music21.humdrum.spineParser import hdStringToNote

from ddtw_music._errors import MusicError
from ddtw_music._reading import limits
from ddtw_music._reading.notation.building import (
    Built,
    DraftBar,
    build_part,
    build_score,
    skipped,
    time_signature,
)
from ddtw_music._reading.piece import CutShortWarning

_PIECE_END = re.compile(r"^(?:\*-\t*)+ *$(?=\n(?:!.*\n|\n)*\*\*)", re.MULTILINE)
_RHYTHM = re.compile(r"(\d{1,9})(?:%(\d{1,9}))?")
_MARKS = {
    r"\*M(\d{1,9})/([1-9]\d{0,2})": lambda above, below: time_signature(int(above), int(below)),
    r"\*MM(\d+(?:\.\d+)?)": lambda number: tempo.MetronomeMark(number=float(number)),
    r"\*k\[(.*)\]": lambda signs: key.KeySignature(signs.count("#") - signs.count("-")),
    r"\*clef([GFC])(v?)([1-5])": lambda sign, low, line: clef.clefFromString(
        sign + line, -len(low)
    ),
}


@dataclass(eq=False)
class _Staff:
    name: str = ""
    bars: dict[int, DraftBar] = field(default_factory=dict)


@dataclass(eq=False)
class _Spine:
    staff: _Staff | None  # None for what isn't **kern
    voice: int = 0
    busy_until: Fraction = Fraction(0)


def split_pieces(text: str) -> dict[int, tuple[str, str]]:
    """Each piece's title and text, numbered from 1."""
    limits.TUNES.check(text.count("\n**"))
    ends = [found.end() for found in _PIECE_END.finditer(text)]
    pieces = (text[start:end] for start, end in zip([0, *ends], [*ends, len(text)], strict=True))
    return {number: (_reference(piece, "OTL"), piece) for number, piece in enumerate(pieces, 1)}


def parse(text: str) -> Built:
    limits.TEXT_CHARACTERS.check(len(text))
    limits.WRITTEN_SYMBOLS.check(sum(1 for _ in re.finditer(r"(?<!\S)(?:=|[(\[{&]*\d)", text)))
    reader = _Reader()
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if line.strip() and not line.lstrip().startswith("!"):
            reader.read(number, [token.strip() for token in line.split("\t") if token.strip()])
    reader.close_bar()

    # Spines run from the lowest staff up, and parts from the top down.
    parts = [build_part(reader.drafts(staff), staff.name) for staff in reversed(reader.staves)]
    repairs = skipped(reader.unreadable)
    if reader.spines:
        repairs.append(CutShortWarning("its spines never end in *-; the file may be cut short"))
    score = build_score(parts, _reference(text, "OTL"), _reference(text, "COM"))
    built = Built.of(score)
    built.written.order, built.written.repairs = reader.order(), repairs
    return built


def _reference(text: str, code: str) -> str:
    found = re.search(rf"^!!!{code}[^:\n]*:(.*)", text, re.MULTILINE)
    return found[1].strip() if found else ""


class _Reader:
    """Goes through the lines. All that is on one line starts at the same time."""

    def __init__(self) -> None:
        self.spines: list[_Spine] = []
        self.staves: list[_Staff] = []
        self.bars = [DraftBar()]  # what all staves share; the last is still open
        self.now = self.bar_start = Fraction(0)
        self.sections: list[tuple[str, int]] = []  # a label and its first bar
        self.expansion: list[str] = []
        self.unreadable: list[tuple[int, str]] = []

    def read(self, line: int, tokens: list[str]) -> None:
        if not self.spines:
            if not tokens[0].startswith("**"):
                self.unreadable.append((line, tokens[0]))
                return
            self.spines = [_Spine(None) for _ in tokens]
        if tokens[0].startswith("="):
            self._barline(tokens[0])
        elif len(tokens) != len(self.spines):
            counts = f"{len(tokens)} fields for {len(self.spines)} spines"
            raise MusicError(f"line {line} has {counts}; fields are separated by tabs")
        elif tokens[0].startswith("*"):
            self._interpretations(tokens)
        else:
            self._notes(line, tokens)

    def close_bar(self) -> None:
        if self.now > self.bar_start:
            self.bars[-1].length = self.now - self.bar_start
            self.bars.append(DraftBar(self.bars[-1].number))
            self.bar_start = self.now

    def drafts(self, staff: _Staff) -> list[DraftBar]:
        limits.WRITTEN_SYMBOLS.check(len(self.bars) * len(self.staves))
        own = [staff.bars.get(index, DraftBar()) for index in range(len(self.bars) - 1)]
        for bar, shared in zip(own, self.bars, strict=False):
            bar.number, bar.length = shared.number, shared.length
            bar.starts_repeat, bar.times = shared.starts_repeat, shared.times
        return own

    def order(self) -> list[int] | None:
        ends = [*(start for _, start in self.sections[1:]), len(self.bars) - 1]
        spans = {
            label: range(start, end)
            for (label, start), end in zip(self.sections, ends, strict=False)
        }
        if not self.expansion or not spans.keys() >= set(self.expansion):
            return None
        limits.PLAYED_BARS.check(sum(len(spans[label]) for label in self.expansion))
        return [
            *range(self.sections[0][1]),
            *(bar for label in self.expansion for bar in spans[label]),
        ]

    def _bar_of(self, staff: _Staff) -> DraftBar:
        return staff.bars.setdefault(len(self.bars) - 1, DraftBar())

    def _barline(self, token: str) -> None:
        self.close_bar()
        if number := re.search(r"\d{1,9}", token):
            self.bars[-1].number = int(number[0])
        if re.search(r":[|!]", token) and len(self.bars) > 1:
            self.bars[-2].times = 2
        self.bars[-1].starts_repeat |= bool(re.search(r"[|!]:", token))

    def _interpretations(self, tokens: list[str]) -> None:
        if listed := re.fullmatch(r"\*>\[(.*)\]", tokens[0]):
            self.expansion = [label.strip() for label in listed[1].split(",")]
        elif label := re.fullmatch(r"\*>([^\[]+)", tokens[0]):
            self.close_bar()
            self.sections.append((label[1], len(self.bars) - 1))

        spines: list[_Spine] = []
        for index, (token, spine) in enumerate(zip(tokens, self.spines, strict=True)):
            if token == "**kern":
                spine.staff = _Staff()
                self.staves.append(spine.staff)
            elif token.startswith('*I"') and spine.staff:
                spine.staff.name = token[3:]
            elif spine.staff and not spine.voice and (mark := _mark(token)):
                self._bar_of(spine.staff).marks.append((self.now - self.bar_start, mark))

            if token == "*v" and index and tokens[index - 1] == "*v":
                spines[-1].busy_until = max(spines[-1].busy_until, spine.busy_until)
            elif token != "*-":
                spines.append(spine)
            if token == "*^":
                taken = {each.voice for each in self.spines + spines if each.staff is spine.staff}
                voice = next(number for number in count() if number not in taken)
                spines.append(_Spine(spine.staff, voice, spine.busy_until))
            elif token == "*+":
                spines.append(_Spine(None))
            limits.SPINES.check(len(spines))
        if len(pair := [index for index, token in enumerate(tokens) if token == "*x"]) == 2:
            first, second = (spines.index(self.spines[index]) for index in pair)
            spines[first], spines[second] = spines[second], spines[first]
        self.spines = spines

    def _notes(self, line: int, tokens: list[str]) -> None:
        lengths = []
        for token, spine in zip(tokens, self.spines, strict=True):
            if spine.staff is None or token == ".":
                continue
            length = _length(token)
            lengths.append(length)
            spine.busy_until = self.now + length
            try:
                written = _written(token, length)
            except (Music21Exception, ArithmeticError, LookupError, ValueError):
                self.unreadable.append((line, token))
            else:
                voice = self._bar_of(spine.staff).voices[spine.voice]
                voice.append((self.now - self.bar_start, written))
        # A line of grace notes, or of words alone, takes no time.
        if any(lengths):
            self.now = min(each.busy_until for each in self.spines if each.busy_until > self.now)


def _mark(token: str) -> base.Music21Object | None:
    for pattern, make in _MARKS.items():
        if found := re.fullmatch(pattern, token):
            return make(*found.groups())  # type: ignore[no-any-return,operator]
    return None


def _length(token: str) -> Fraction:
    """A number is the reciprocal of the length in whole notes; 0 is a breve, and 00 a long."""
    first = token.split()[0]
    rhythm = _RHYTHM.search(first)
    if not rhythm or "q" in first.lower():
        return Fraction(0)
    plain = (
        Fraction(4 * int(rhythm[2] or 1), int(rhythm[1]))
        if int(rhythm[1])
        else 4 * 2 ** len(rhythm[1])
    )
    return plain * (2 - Fraction(1, 2 ** first.count(".")))


def _written(token: str, length: Fraction) -> note.GeneralNote:
    # "P" marks an appoggiatura that has a length of its own, which music21 would take away.
    heads = [hdStringToNote(re.sub(r"[PqQ.%\d]", "", each)) for each in token.split()]
    pitched = [head for head in heads if isinstance(head, note.Note)]
    written = chord.Chord(pitched) if len(pitched) > 1 else (pitched or heads)[0]
    written.duration.quarterLength = length or 0.5
    return written if length else written.getGrace()
