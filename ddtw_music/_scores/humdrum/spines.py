"""A file's pieces, and a piece's lines: spines, bars and sections."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from music21 import expressions, instrument, note, stream
from music21.exceptions21 import Music21Exception

from ddtw_music._errors import MusicError
from ddtw_music._model import CutShortWarning, limits
from ddtw_music._scores.building import (
    Built,
    DraftBar,
    Seat,
    build_part,
    build_score,
    decorate,
    skipped,
)
from ddtw_music._scores.humdrum import tokens as kern

_PIECE_END = re.compile(r"^(?:\*-\t*)+ *$(?=\n(?:!.*\n|\n)*\*\*)", re.MULTILINE)
_WORDS = re.compile(r"^!!!OMD[^:]*:(.*)|(?:^|\t)!!?LO:TX:(?:[^\t]*?:)?t=([^:\t]*)")


@dataclass(eq=False)
class _KernStaff:
    name: str = ""
    instrument: str = ""
    part: int | None = None  # by `*part` and `*staff`, which spines may share
    number: int | None = None
    drums: bool = False
    bars: dict[int, DraftBar] = field(default_factory=dict)


@dataclass(eq=False)
class _Spine:
    staff: _KernStaff | None  # None for what isn't **kern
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
    reader = _SpineReader()
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("!"):
            reader.comment(line)
        elif line.strip():
            reader.read(number, [token.strip() for token in line.split("\t") if token.strip()])
    reader.close_bar()

    # Spines run from the lowest staff up, and parts from the top down.
    staves = reader.staves[::-1]
    parts = [_part(staff, reader.drafts(staff)) for staff in staves]
    repairs = skipped(reader.unreadable)
    if reader.spines:
        repairs.append(CutShortWarning("its spines never end in *-; the file may be cut short"))
    score = build_score(parts, _reference(text, "OTL"), _reference(text, "COM"))
    built = Built.of(score, [Seat(_brace(staff, staves), staff.number) for staff in staves])
    built.written.order, built.written.repairs = reader.order(), repairs
    return built


def _part(staff: _KernStaff, bars: list[DraftBar]) -> stream.Part:
    if staff.instrument and bars:
        bars[0].marks.append((Fraction(0), instrument.Instrument(staff.instrument)))
    return build_part(bars, staff.name)


def _brace(staff: _KernStaff, staves: list[_KernStaff]) -> int | None:
    """The staves of one part are joined by a brace."""
    for other in staves if staff.part is not None else ():
        if other.part == staff.part and other.number != staff.number:
            return staff.part
    return None


def _reference(text: str, code: str) -> str:
    found = re.search(rf"^!!!{code}[^:\n]*:(.*)", text, re.MULTILINE)
    return found[1].strip() if found else ""


class _SpineReader:
    """Goes through the lines. All that is on one line starts at the same time."""

    def __init__(self) -> None:
        self.spines: list[_Spine] = []
        self.staves: list[_KernStaff] = []
        self.bars = [DraftBar()]  # what all staves share; the last is still open
        self.now = self.bar_start = Fraction(0)
        self.sections: list[tuple[str, int]] = []  # a label and its first bar
        self.expansion: list[str] = []
        self.last: note.GeneralNote | None = None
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

    def comment(self, line: str) -> None:
        """Words such as "rit." stand in comments, before the line that they are over."""
        for found in _WORDS.finditer(line):
            words = expressions.TextExpression((found[1] or found[2] or "").strip())
            self.bars[-1].marks.append((self.now - self.bar_start, words))

    def close_bar(self) -> None:
        if self.now > self.bar_start:
            self.bars[-1].length = self.now - self.bar_start
            self.bars.append(DraftBar(self.bars[-1].number))
            self.bar_start = self.now

    def drafts(self, staff: _KernStaff) -> list[DraftBar]:
        limits.WRITTEN_SYMBOLS.check(len(self.bars) * len(self.staves))
        own = [staff.bars.get(index, DraftBar()) for index in range(len(self.bars) - 1)]
        for bar, shared in zip(own, self.bars, strict=False):
            bar.number, bar.length = shared.number, shared.length
            bar.starts_repeat, bar.times = shared.starts_repeat, shared.times
            bar.marks += shared.marks if staff is self.staves[-1] else []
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

    def _bar_of(self, staff: _KernStaff) -> DraftBar:
        return staff.bars.setdefault(len(self.bars) - 1, DraftBar())

    def _barline(self, token: str) -> None:
        self.close_bar()
        if ";" in token and self.last:
            decorate(self.last, expressions.Fermata())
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
                spine.staff = _KernStaff()
                self.staves.append(spine.staff)
            elif spine.staff:
                _describe(spine.staff, token)
                if not spine.voice and (mark := kern.mark(token)):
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
            length = kern.length(token)
            lengths.append(length)
            spine.busy_until = self.now + length
            try:
                written = kern.written(token, drums=spine.staff.drums)
            except (Music21Exception, ArithmeticError, LookupError, ValueError):
                self.unreadable.append((line, token))
            else:
                voice = self._bar_of(spine.staff).voices[spine.voice]
                voice += [(self.now - self.bar_start, each) for each in written]
                self.last = written[0]
        # A line of grace notes, or of words alone, takes no time.
        if any(lengths):
            self.now = min(each.busy_until for each in self.spines if each.busy_until > self.now)


def _describe(staff: _KernStaff, token: str) -> None:
    if token.startswith('*I"'):
        staff.name = token[3:]
    elif code := re.fullmatch(r"\*I([a-z]+)", token):
        staff.instrument = kern.instrument_name(code[1])
        staff.drums = bool(kern.DRUMS.fullmatch(code[1]))
    elif found := re.match(r"\*part(\d{1,4})", token):
        staff.part = int(found[1])
    elif found := re.match(r"\*staff(\d{1,4})", token):
        staff.number = int(found[1])
