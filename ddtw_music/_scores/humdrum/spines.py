"""A file's pieces, and a piece's lines: spines, bars and sections."""

import re
from dataclasses import dataclass, field, replace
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
    printed_words,
)
from ddtw_music._scores.humdrum import tokens as kern
from ddtw_music._scores.humdrum.sections import LabelledSections
from ddtw_music._scores.passed_over import passed_over, skipped
from ddtw_music._text import straight_quotes

_PIECE_END = re.compile(r"^(?:\*-\t*)+ *$(?=\n(?:!.*\n|\n)*\*\*)", re.MULTILINE)
_WORDS = re.compile(r"^!!!OMD[^:]*:(.*)|(?:^|\t)!!?LO:TX:(?:[^\t]*?:)?t=([^:\t]*)")
_STROPHE_ENDS = ("*Xstrophe", "*S/fin", "*S-")
_FILTER = re.compile(r"!!!!?filter:.*\b(transpose|extract|myank|rscale|tremolo)")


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
    strophe: str = ""  # the name of the alternative that it holds, by `*S/`
    played: bool = True


def split_pieces(text: str) -> dict[int, tuple[str, str]]:
    """Each piece's title and text, numbered from 1."""
    limits.TUNES.check(text.count("\n**"))
    ends = [found.end() for found in _PIECE_END.finditer(text)]
    pieces = (text[start:end] for start, end in zip([0, *ends], [*ends, len(text)], strict=True))
    return {number: (_reference(piece, "OTL"), piece) for number, piece in enumerate(pieces, 1)}


def parse(text: str) -> Built:
    limits.TEXT_CHARACTERS.check(len(text))
    limits.WRITTEN_SYMBOLS.check(sum(1 for _ in re.finditer(r"(?<!\S)(?:=|[(\[{&]*\d)", text)))
    reader = _SpineReader(len(text))
    lines = text.replace("\u2014", "--").split("\n")  # a word processor makes a dash of two flats
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("!"):
            reader.comment(number, line)
        elif line.strip():
            reader.read(number, [token.strip() for token in line.split("\t") if token.strip()])
    reader.finish()

    # Spines run from the lowest staff up, and parts from the top down.
    staves = reader.staves[::-1]
    parts = [_part(staff, reader.drafts(staff)) for staff in staves]
    repairs = skipped(reader.unreadable) + passed_over(reader.unread)
    if reader.spines:
        repairs.append(CutShortWarning("its spines never end in *-; the file may be cut short"))
    score = build_score(parts, _reference(text, "OTL"), _reference(text, "COM"))
    built = Built.of(score, [Seat(_brace(staff, staves), staff.number) for staff in staves])
    built.written.order, built.written.repairs = reader.sections.order(len(reader.bars)), repairs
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

    def __init__(self, text_length: int) -> None:
        self._text_length = text_length
        self.spines: list[_Spine] = []
        self.staves: list[_KernStaff] = []
        self.bars = [DraftBar()]  # what all staves share; the last is still open
        self.now = self.bar_start = Fraction(0)
        self.sections = LabelledSections()
        self.last: note.GeneralNote | None = None
        self.unreadable: list[tuple[int, str]] = []
        self.unread: list[tuple[str, str]] = []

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
            self._interpretations(line, tokens)
        else:
            self._notes(line, tokens)

    def comment(self, number: int, line: str) -> None:
        """Words such as "rit." stand in comments, before the line that they are over."""
        if tool := _FILTER.match(line):
            self.unread.append((f"line {number}", f"the filter {tool[1]}"))
        for found in _WORDS.finditer(line):
            words = printed_words(found[1] or found[2] or "")
            self.bars[-1].marks.append((self.now - self.bar_start, words))

    def close_bar(self) -> None:
        if self.now > self.bar_start:
            self.bars[-1].length = self.now - self.bar_start
            self.bars.append(DraftBar(self.bars[-1].number))
            self.bar_start = self.now

    def finish(self) -> None:
        """Close the last bar. Words after its line belong to it."""
        self.close_bar()
        trailing = self.bars.pop()
        for last in self.bars[-1:]:
            last.marks += [(last.length, mark) for _, mark in trailing.marks]
        written = sum(len(staff.bars) for staff in self.staves)
        limits.check_implied(len(self.bars) * len(self.staves) - written, self._text_length)
        self.sections.mark_endings(self.bars)
        if lacking := self.sections.lacking():
            what = f"its expansion list, for want of a section {lacking[0][:20]},"
            self.unread.append(("the header", what))

    def drafts(self, staff: _KernStaff) -> list[DraftBar]:
        own = [staff.bars.get(index, DraftBar()) for index in range(len(self.bars))]
        for bar, shared in zip(own, self.bars, strict=False):
            bar.number, bar.length, bar.ending = shared.number, shared.length, shared.ending
            bar.starts_repeat, bar.times = shared.starts_repeat, shared.times
            bar.marks += shared.marks if staff is self.staves[-1] else []
        return own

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

    def _interpretations(self, line: int, tokens: list[str]) -> None:
        section = next((token for token in tokens if token.startswith("*>")), "")
        if listed := re.fullmatch(r"\*>\[(.*)\]", section):
            self.sections.expansion = [label.strip() for label in listed[1].split(",")]
        elif label := re.fullmatch(r"\*>([^\[]+)", section):
            self.close_bar()
            self.sections.starts.append((label[1], len(self.bars) - 1))

        spines: list[_Spine] = []
        for index, (token, spine) in enumerate(zip(tokens, self.spines, strict=True)):
            if token == "**kern":
                spine.staff = _KernStaff()
                self.staves.append(spine.staff)
            elif token in ("**mens", "**recip"):
                self.unread.append((f"line {line}", f"a {token} spine"))
            elif spine.staff:
                _describe(spine.staff, straight_quotes(token))
                if token in _STROPHE_ENDS or token.startswith("*S/"):
                    spine.strophe = "" if token in _STROPHE_ENDS else token[3:]
                if not spine.voice and (mark := kern.mark(token)):
                    self._bar_of(spine.staff).marks.append((self.now - self.bar_start, mark))

            if token == "*v" and index and tokens[index - 1] == "*v":
                spines[-1].busy_until = max(spines[-1].busy_until, spine.busy_until)
                if spines[-1].strophe != spine.strophe:
                    spines[-1].strophe = ""
            elif token != "*-":
                spines.append(spine)
            if token == "*^":
                taken = {each.voice for each in self.spines + spines if each.staff is spine.staff}
                voice = next(number for number in count() if number not in taken)
                spines.append(replace(spine, voice=voice))
            elif token == "*+":
                spines.append(_Spine(None))
            limits.SPINES.check(len(spines))
        if len(pair := [index for index, token in enumerate(tokens) if token == "*x"]) == 2:
            first, second = (spines.index(self.spines[index]) for index in pair)
            spines[first], spines[second] = spines[second], spines[first]
        self.spines = spines
        _choose_strophes(spines)

    def _notes(self, line: int, tokens: list[str]) -> None:
        lengths = []
        for token, spine in zip(tokens, self.spines, strict=True):
            if spine.staff is None or token == ".":
                continue
            length = kern.length(token)
            lengths.append(length)
            spine.busy_until = self.now + length
            if not spine.played:
                continue
            try:
                written = kern.written(token, drums=spine.staff.drums)
            except (Music21Exception, ArithmeticError, LookupError, ValueError):
                self.unreadable.append((line, token))
            else:
                voice = self._bar_of(spine.staff).voices[spine.voice]
                voice += [(self.now - self.bar_start, each) for each in written]
                self.last = written[0]
                if what := kern.unread(token):
                    self.unread.append((f"line {line}", what))
        # A line of grace notes, or of words alone, takes no time.
        if any(lengths):
            self.now = min(each.busy_until for each in self.spines if each.busy_until > self.now)


def _choose_strophes(spines: list[_Spine]) -> None:
    """Of a staff's alternatives, the text itself is played, or else the first that is no ossia."""
    chosen: dict[_KernStaff | None, str] = {}
    for spine in spines:
        if spine.strophe == "sic" or (
            spine.strophe not in ("", "ossia") and spine.staff not in chosen
        ):
            chosen[spine.staff] = spine.strophe
    for spine in spines:
        spine.played = spine.strophe in ("", chosen.get(spine.staff))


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
