"""A file's tunes, and a tune's lines: fields, voices and music."""

import copy
import re
from dataclasses import replace

from music21 import stream

from ddtw_music._reading import limits
from ddtw_music._reading.notation.abc import fields
from ddtw_music._reading.notation.abc.settings import Settings
from ddtw_music._reading.notation.abc.tokens import TOKEN
from ddtw_music._reading.notation.abc.voice import Voice
from ddtw_music._reading.notation.building import Built, build_part, build_score, skipped
from ddtw_music._reading.notation.layout import lay_out
from ddtw_music._reading.notation.repeats import playing_order
from ddtw_music._reading.notation.written import Staff

_TUNE_START = re.compile(r"^[ \t]*X:[ \t]*(\d{0,9})", re.MULTILINE)
# "A:|" is a note before a repeat sign.
_FIELD = re.compile(r"([A-Za-z+]):(?![|:])(.*)")
_COMMENT = re.compile(r"(?<!\\)%.*")
_SHARED = re.compile(r"^(?:[LM]:|I:prop|%%prop).*\n", re.MULTILINE)
_LONGEST_FIELD = 1000


def split_tunes(text: str) -> dict[int, tuple[str, str]]:
    """Each tune's title and text, by its X: number, or from 1 where those repeat."""
    limits.TUNES.check(text.count("X:"))
    starts = list(_TUNE_START.finditer(text))
    if not starts:
        return {1: (_first(text, "T"), text)}
    shared = "".join(_SHARED.findall(text, 0, starts[0].start())[-3:])[:_LONGEST_FIELD]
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
    tune = _Tune()
    for number, line in lines:
        if found := _FIELD.match(line):
            tune.field(found[1], found[2])
        else:
            tune.music(number, line)

    voices = [voice for voice in tune.voices.values() if voice.finish()]
    score = build_score([_part(voice) for voice in voices], _first(text, "T"), _first(text, "C"))
    built = Built.of(score)
    built.written.order = tune.order(built.written.staves, voices)
    built.written.repairs = skipped(tune.unreadable)
    return built


def _first(text: str, letter: str) -> str:
    found = re.search(rf"^[ \t]*{letter}:([^%\n]*)", text, re.MULTILINE)
    return found[1].strip() if found else ""


def _lines(text: str) -> list[tuple[int, str]]:
    """The fields and the music, numbered from the X: line, without comments and prose."""
    lines = []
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
        elif _FIELD.match(line) and not typeset:
            lines.append((number, line))
            in_body |= line.startswith("K:")
        elif line and not typeset and ((in_body and not prose) or _is_music(line)):
            lines.append((number, line))
            in_body, prose = True, False
    return lines


def _is_music(line: str) -> bool:
    return "|" in line and not any(token["unknown"] for token in TOKEN.finditer(line))


def _part(voice: Voice) -> stream.Part:
    part = build_part(voice.bars, voice.name)
    part.atSoundingPitch = False  # as written; a transposing voice names its instrument
    return part


class _Tune:
    def __init__(self) -> None:
        self.header = Settings()
        self.in_header = True
        self.declared: dict[str, str] = {}  # the V: fields of the header
        self.voices: dict[str, Voice] = {}
        self.current: Voice | None = None
        self.plan = ""  # the parts, in the order they are played
        self.unreadable: list[tuple[int, str]] = []
        self.symbols = 0

    def field(self, letter: str, value: str) -> None:
        value = value.strip()[:_LONGEST_FIELD]
        if letter == "V" and value:
            if self.in_header:
                self.declared[value.split()[0]] = value
            else:
                self.current = self._voice(value.split()[0])
                self.current.field(letter, value)
        elif self.in_header:
            self.header = self.header.changed(letter, value)
            self.plan = fields.part_order(value) if letter == "P" else self.plan
            self.in_header = letter != "K"
        elif letter == "P":
            self._current().sections.append((value[:1], len(self._current().bars) - 1))
        elif letter in "KLMQI":
            if not self.voices:
                # Fields just after the header are meant for all voices.
                self.header = self.header.changed(letter, value)
            else:
                self._current().field(letter, value)

    def music(self, number: int, line: str) -> None:
        for token in TOKEN.finditer(line):
            if token["ignored"]:
                continue
            self.symbols += int(token["bars"] or 1)
            limits.WRITTEN_SYMBOLS.check(self.symbols)
            if token["field"]:
                self.field(token["field"], token["value"])
            elif token["unknown"]:
                self.unreadable.append((number, token[0]))
            else:
                self.in_header = False
                self._current().take(token)

    def order(self, staves: list[Staff], voices: list[Voice]) -> list[int] | None:
        """The bars as the header's P: field orders them, each part with its own repeats."""
        sections = next((voice.sections for voice in voices if voice.sections), [])
        if not self.plan or not set(self.plan) <= {label for label, _ in sections}:
            return None
        signs = [bar.route for bar in lay_out(copy.deepcopy(staves))]
        ends = [*(start for _, start in sections[1:]), len(signs)]
        played = {
            label: [start + index for index in playing_order(signs[start:end])]
            for (label, start), end in zip(sections, ends, strict=True)
        }
        limits.PLAYED_BARS.check(sum(len(played[label]) for label in self.plan))
        opening = playing_order(signs[: sections[0][1]])
        return [*opening, *(bar for label in self.plan for bar in played[label])]

    def _current(self) -> Voice:
        self.current = self.current or self._voice(next(iter(self.declared), "1"))
        return self.current

    def _voice(self, name: str) -> Voice:
        if name not in self.voices:
            limits.SPINES.check(len(self.voices) + 1)
            # The default length follows the header's metre, and not a later one.
            self.voices[name] = Voice(name, replace(self.header, unit=self.header.beats_in_unit))
            self.voices[name].field("V", self.declared.get(name, name))
        return self.voices[name]
