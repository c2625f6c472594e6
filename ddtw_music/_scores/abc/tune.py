"""A file's tunes, and a tune's lines: fields, voices and music."""

import re
from dataclasses import replace

from music21 import stream

from ddtw_music._model import limits
from ddtw_music._scores.abc import fields, unread
from ddtw_music._scores.abc.decorations import SHORTHANDS
from ddtw_music._scores.abc.sections import Sections
from ddtw_music._scores.abc.settings import AbcSettings
from ddtw_music._scores.abc.tokens import TOKEN, ends_line, looks_like_notes, plain
from ddtw_music._scores.abc.voice import AbcVoice
from ddtw_music._scores.building import Built, Seat, build_part, build_score
from ddtw_music._scores.passed_over import passed_over, skipped
from ddtw_music._text import straight_quotes

_TUNE_START = re.compile(r"^[ \t]*X:[ \t]*(\d{0,9})", re.MULTILINE)
# "A:|" is a note before a repeat sign.
_FIELD = re.compile(r"([A-Za-z+]):(?![|:])(.*)")
_COMMENT = re.compile(r"(?<!\\)%.*")
_SHARED = re.compile(
    r"^(?:[LMU]:|m:|(?:I:|%%)(?:prop|abc-include|(?:MIDI +)?transpose)).*\n", re.MULTILINE
)
_SHORTHAND = re.compile(r"([~H-Wh-w])\s*=\s*[!+]?([^!+\s]*)")
_OF_ONE_VOICE = re.compile(r"MIDI[ =]+(?:channel|program)")
_LONG_REST = re.compile(r"[ZX](\d{1,6})")
_QUOTED = re.compile(r'"[^"]*"|\[[A-Za-z]:[^]]*]')
_LONGEST_FIELD = 1000


def split_tunes(text: str) -> dict[int, tuple[str, str]]:
    """Each tune's title and text, by its X: number, or from 1 where those repeat."""
    limits.TUNES.check(text.count("X:"))
    starts = list(_TUNE_START.finditer(text))
    if not starts:
        return {1: (_first(text, "T"), text)}
    shared = "".join(_SHARED.findall(text, 0, starts[0].start())[-20:])[:_LONGEST_FIELD]
    numbers = [int(start[1] or 0) for start in starts]
    if len(set(numbers)) < len(numbers):
        numbers = list(range(1, len(numbers) + 1))
    ends = [*(start.start() for start in starts[1:]), len(text)]
    tunes = (text[start.start() : end] for start, end in zip(starts, ends, strict=True))
    return {
        number: (_first(tune, "T"), shared + tune)
        for number, tune in zip(numbers, tunes, strict=True)
    }


def parse(text: str) -> Built:
    limits.TEXT_CHARACTERS.check(len(text))
    lines = _lines(text)
    music = "".join(line for _, line in lines if not _FIELD.match(line))
    limits.WRITTEN_SYMBOLS.check(sum(map(music.count, "ABCDEFGabcdefgzx|")))
    tune = _Tune(len(text))
    tune.imply(sum(int(bars) for bars in _LONG_REST.findall(_QUOTED.sub("", music))))
    for number, line in lines:
        tune.line = number
        if found := _FIELD.match(line):
            tune.field(found[1], found[2])
        else:
            tune.music(line)

    voices = {name: voice for name, voice in tune.voices.items() if voice.finish()}
    score = build_score(list(map(_part, voices.values())), _first(text, "T"), _first(text, "C"))
    built = Built.of(score, [Seat(*tune.staves.get(name, ())) for name in voices])
    built.written.order = tune.sections.order(built.written.staves)
    if lacking := tune.sections.unlabelled():
        tune.unread.append(("the header", f"its order of parts, for want of a P:{lacking},"))
    built.written.repairs = skipped(tune.unreadable) + passed_over(tune.unread)
    return built


def _first(text: str, letter: str) -> str:
    found = re.search(rf"^[ \t]*{letter}:([^%\n]*)", text, re.MULTILINE)
    return found[1].strip() if found else ""


def _lines(text: str) -> list[tuple[int, str]]:
    """The fields and the music, numbered from the X: line, without comments and prose."""
    lines: list[tuple[int, str]] = []
    start = _TUNE_START.search(text)
    in_body = prose = typeset = False
    for number, raw in enumerate(
        text.split("\n"), 1 - text.count("\n", 0, start.start() if start else 0)
    ):
        line = _COMMENT.sub("", re.sub(r"^%%", "I:", raw.strip())).strip()
        if line.startswith(("I:begin", "I:end")):
            typeset = line.startswith("I:begin")
        elif not raw.strip():
            # A blank line ends a tune, but mail and web pages also put them between its lines.
            prose = True
        elif line.startswith("+:") and lines and _FIELD.match(lines[-1][1]) and not typeset:
            lines[-1] = lines[-1][0], f"{lines[-1][1]} {line[2:]}"[:_LONGEST_FIELD]
        elif _FIELD.match(line) and not typeset:
            lines.append((number, straight_quotes(line)))
            in_body |= line.startswith("K:")
        elif line and not typeset and ((in_body and not prose) or _is_music(plain(line))):
            lines.append((number, plain(line)))
            in_body, prose = True, False
    return lines


def _is_music(line: str) -> bool:
    return "|" in line and not any(token["unknown"] for token in TOKEN.finditer(line))


def _part(voice: AbcVoice) -> stream.Part:
    part = build_part(voice.bars, voice.name)
    part.atSoundingPitch = False  # as written; a transposing voice names its instrument
    return part


class _Tune:
    def __init__(self, text_length: int) -> None:
        self.header = AbcSettings()
        self.in_header = True
        # The fields in the header that are meant for one voice, with "" for the first.
        self.declared: dict[str, list[tuple[str, str]]] = {}
        self.voices: dict[str, AbcVoice] = {}
        self.current: AbcVoice | None = None
        self.sections = Sections()
        self.shorthands = dict(SHORTHANDS)
        self.staves: dict[str, tuple[int | None, int]] = {}
        self.unreadable: list[tuple[int, str]] = []
        self.unread: list[tuple[str, str]] = []
        self.line = self.symbols = self._implied = 0
        self._text_length = text_length

    def imply(self, bars: int) -> None:
        """Count bars of rest that the text doesn't spell out, before they are made."""
        self._implied += bars
        limits.check_implied(self._implied, self._text_length)

    def pass_over(self, what: str | None) -> None:
        self.unread += [(f"line {self.line}", what)] if what else []

    def field(self, letter: str, value: str) -> None:
        value = value.strip()[:_LONGEST_FIELD]
        self.pass_over(unread.in_field(letter, value))
        if letter == "V" and value:
            self._choose_voice(*[*value.split(None, 1), ""][:2])
        elif letter == "U" and (defined := _SHORTHAND.match(value)):
            self.shorthands[defined[1]] = defined[2]
        elif letter == "I" and value.startswith(("score", "staves")):
            self.staves = self.staves or fields.staff_plan(value.partition(" ")[2])
        elif letter == "P" and self.in_header:
            self.sections.plan = fields.part_order(value)
        elif letter == "P":
            self.sections.label(value[:1])
        elif letter in "KLMQI" and self.voices:
            self._current().field(letter, value)
        elif letter == "I" and _OF_ONE_VOICE.match(value):
            last = next(reversed(self.declared), "") if self.in_header else ""
            self.declared.setdefault(last, []).append((letter, value))
        else:
            # Fields just after the header are meant for all voices too.
            self.header = self.header.changed(letter, value)
            self.in_header &= letter != "K"

    def music(self, line: str) -> None:
        for token in TOKEN.finditer(line):
            if token["ignored"]:
                continue
            self.symbols += int(token["bars"] or 1)
            limits.WRITTEN_SYMBOLS.check(self.symbols)
            if token["field"]:
                self.field(token["field"], token["value"])
            elif token["unknown"] or looks_like_notes(token["sign"] or ""):
                self.unreadable.append((self.line, token[0]))
            else:
                self._take(token)
        if self.current and not line.endswith("\\"):
            self.current.end_line()

    def _take(self, token: re.Match[str]) -> None:
        self.in_header = False
        voice = self._current()
        if behind := self.sections.before_music(voice, self.voices.values()):
            leader, bars = behind
            self.imply(max(bars - voice.bar_count(), 0))
            voice.rest_as_long_as(leader, bars)
        if sign := token["sign"]:
            name = self.shorthands.get(sign, "") if len(sign) == 1 else sign[1:-1]
            self.pass_over(unread.in_decoration(name))
            voice.decoration(name, ends_line=ends_line(token))
        else:
            if token["overlay_span"]:
                self.pass_over("the start of an overlay in brackets")
            elif token["barline"] and voice.in_chord:
                self.pass_over("the lack of a ] after a chord")
            voice.take(token)

    def _choose_voice(self, name: str, properties: str) -> None:
        if self.in_header:
            self.declared.setdefault(name, []).append(("V", properties))
        else:
            self.current = self._voice(name)
            self.current.field("V", properties)
            self.sections.change_voice()

    def _current(self) -> AbcVoice:
        self.current = self.current or self._voice(next(filter(None, self.declared), "1"))
        return self.current

    def _voice(self, name: str) -> AbcVoice:
        if name not in self.voices:
            limits.SPINES.check(len(self.voices) + 1)
            # The default length follows the header's metre, and not a later one.
            self.voices[name] = AbcVoice(name, replace(self.header, unit=self.header.beats_in_unit))
            for field in (*self.declared.pop("", ()), *self.declared.get(name, ())):
                self.voices[name].field(*field)
        return self.voices[name]
