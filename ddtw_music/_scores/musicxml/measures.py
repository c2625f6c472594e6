"""The measures of one part, sorted onto its staves."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

from ddtw_music._errors import MusicError
from ddtw_music._model import ROUNDING_BEATS, Sign, limits
from ddtw_music._scores.musicxml import decoding, directions, notations, signposts
from ddtw_music._scores.musicxml.changing import StaffState
from ddtw_music._scores.musicxml.crossing import VoiceRun, mark_crossings
from ddtw_music._scores.musicxml.cursor import Cursor, Timed
from ddtw_music._scores.musicxml.instruments import Instruments
from ddtw_music._scores.written import Head, Measure, Staff, tidy

_FERMATA = Sign.FERMATA.value


class PartReader:
    def __init__(self, part: Element, instruments: Instruments, player: int, tie_path: str) -> None:
        self._part, self._instruments, self._tie_path = part, instruments, tie_path
        self._cursor, self._ornaments = Cursor(part), notations.Ornaments()
        self._states = {
            number: StaffState(Staff(instruments.track, player)) for number in staff_numbers(part)
        }
        self._top = next(iter(self._states))
        self._runs: list[VoiceRun] = []
        self._bar_length, self._has_metre = 4.0, False
        self._copies = 0  # of heads, for signs that repeat a bar
        self._number = 0
        self._after_short_bar = False

    def read(self) -> list[Staff]:
        elements = self._part.findall("measure")
        limits.WRITTEN_SYMBOLS.check(len(elements) * len(self._states))
        for element in elements:
            try:
                self._read_measure(element)
            except MusicError as error:
                raise MusicError(f"bar {self._number}: {error}") from error
        signposts.post_endings(elements, self._states[self._top].staff.measures)
        if len(self._states) > 1:
            mark_crossings(self._runs, list(self._states))
        return [state.staff for state in self._states.values()]

    def _read_measure(self, element: Element) -> None:
        self._count(element.get("number", ""))
        for state in self._states.values():
            state.staff.measures.append(Measure(self._number))
        # What concerns all the staves is kept with the top one.
        top = self._states[self._top].staff.measures[-1]
        timed = list(self._cursor.through(element))
        for each in timed:
            tag = each.element.tag
            if tag == "attributes":
                self._read_attributes(each.element, each.offset, top)
            elif tag == "direction":
                directions.read_direction(each, top)
                for velocity in directions.velocities(each.element):
                    for state in self._staves(each.element.findtext("staff")):
                        state.velocity.change(directions.place_of(each), velocity)
            elif tag == "sound":
                directions.read_sound(each, directions.place_of(each), top)
            elif tag == "barline":
                signposts.read_barline(each.element, each.offset, top)
        self._read_notes(timed, top)

        length = self._length(timed)
        short = length < self._bar_length - ROUNDING_BEATS
        upbeat = short and (self._after_short_bar or len(state.staff.measures) == 1)
        self._after_short_bar = short and not upbeat
        for state in self._states.values():
            measure = state.staff.measures[-1]
            measure.length, measure.upbeat, measure.signature = length, upbeat, top.signature
            measure.heads.sort(key=lambda head: str(head.voice))
            if not measure.heads and 0 < state.repeats < len(state.staff.measures):
                earlier = state.staff.measures[-1 - state.repeats].heads
                self._copies += len(earlier)
                limits.WRITTEN_SYMBOLS.check(self._copies)
                measure.heads = [replace(head, implied=True) for head in earlier]
            elif not measure.heads and state.repeats_beats:
                measure.unread.append("a <beat-repeat> without its notes")
            state.staff.own_bars |= element.get("non-controlling") == "yes"
            state.close_bar()

    def _count(self, label: str) -> None:
        """A label such as "X1" is for the second half of a bar, which has no number of its own."""
        digits = re.search(r"\d{1,9}", label)
        if not label.startswith("X"):
            self._number = int(digits[0]) if digits else 0

    def _length(self, timed: list[Timed]) -> float:
        notes = [each.element for each in timed if each.element.tag == "note"]
        if len(notes) == 1 and _rests_all_bar(notes[0]):
            return self._bar_length
        length = tidy(max((each.offset + each.length for each in timed), default=0.0))
        if length > self._bar_length and self._has_metre:
            # A <forward>, or a hidden rest beside notes, only moves the place of writing.
            sounds = any(note.find("rest") is None for note in notes)
            ends = (
                each.offset + each.length
                for each in timed
                if each.element.tag == "note" and not (sounds and _is_hidden_rest(each.element))
            )
            length = tidy(max([self._bar_length, *ends]))
        over = length - self._bar_length
        # Tuplets that were rounded up overfill a bar by less than any note value.
        if 0 < over <= 0.5 and not any(_is_whole(over * parts) for parts in (12, 16)):
            return self._bar_length
        return length if length or notes else self._bar_length

    def _staves(self, number: str | None) -> list[StaffState]:
        """The staff with this number, or all of them if there is none."""
        if number is None:
            return list(self._states.values())
        own = self._states.get(round(decoding.number(number)))
        return [own] if own else []

    def _read_attributes(self, attributes: Element, offset: float, top: Measure) -> None:
        for child in attributes:
            staves = self._staves(child.get("number"))
            if child.tag == "time" and (signature := decoding.signature(child)):
                top.signature = top.signature or signature
                self._bar_length, self._has_metre = 4 * signature[0] / signature[1], True
            elif child.tag == "time":  # senza misura
                self._has_metre = False
            elif child.tag == "key":
                limits.SHARPS.check(sum(decoding.whole_numbers(child.findtext("fifths"))))
            elif child.tag == "transpose":
                for state in staves:
                    state.shift.change(offset, decoding.shift(child))
            elif child.tag == "clef":
                sign: Any = child.findtext("sign", "").strip()
                for state in staves[:1]:
                    state.clef.change(offset, sign)
                    state.staff.clef = state.staff.clef or sign
            elif child.tag == "staff-details":
                for state in staves[:1]:
                    state.read_details(child, offset)
            elif child.tag == "measure-style":
                for state in staves:
                    state.read_style(child, offset)

    def _read_notes(self, timed: list[Timed], top: Measure) -> None:
        runs: defaultdict[tuple[int, str], VoiceRun] = defaultdict(list)
        chord: list[Head] = []
        backups = signs = 0
        voice, number, stem = "", self._top, None
        for each in timed:
            note = each.element
            if note.tag != "note":
                backups += note.tag == "backup"
                continue
            own = self._staff_of(note, number if each.in_chord else self._top)
            if not each.in_chord:
                # A chord belongs to the staff of its first note.
                chord, signs, stem, number = [], 0, note, own
                voice = note.findtext("voice", voice).strip()
            if note.find("cue") is not None:
                continue  # it shows what someone else plays
            # Programs put a chord's ornament on any one of its notes.
            signs |= self._ornaments.signs(note, voice, chord)
            for head in self._heads(each, self._states[own], voice, stem):
                chord.append(head)
                runs[backups, voice].append((head, number))
                self._states[number].staff.measures[-1].heads.append(head)
            if signs:
                for head in chord:
                    head.signs |= signs
                if signs & _FERMATA:
                    top.pauses.append(each.offset + each.length)
        self._runs += runs.values()

    def _staff_of(self, note: Element, default: int) -> int:
        if len(self._states) == 1:
            return default
        number = round(decoding.number(note.findtext("staff")))
        return number if number in self._states else default

    def _heads(self, timed: Timed, state: StaffState, voice: str, stem: object) -> list[Head]:
        """None for a rest or a slash, and two where the part is doubled at the octave."""
        note, offset = timed.element, timed.offset
        pitch, shift = note.find("pitch"), state.shift.at(offset)
        if pitch is None and note.find("unpitched") is None:
            return []
        head = Head(0, None, offset, timed.length, voice, id(stem), element=note)
        head.drum = pitch is None or self._instruments.is_drum(note, state.clef.at(offset))
        shape = note.findtext("notehead", "").strip()
        if pitch is None:
            head.pitch = self._instruments.drum_key(note)
        else:
            kept = state.slashes.at(offset)
            if (kept is not None and voice not in kept) or shape == "slash":
                return []  # a slash gives a beat, and leaves the notes to the player
            head.pitch, head.spelling = decoding.sounding(pitch, shift)
        head.velocity, head.ossia = state.velocity.at(offset), state.ossia.at(offset)
        notations.read_head(note, head, shape, self._tie_path)
        if not head.drum:
            state.staff.measures[-1].unread += notations.unread(timed, head)
        if pitch is None or not shift.doubled:
            return [head]
        octave = decoding.Shift(
            shift.steps + 7 * shift.doubled, shift.semitones + 12 * shift.doubled
        )
        number, spelling = decoding.sounding(pitch, octave)
        return [head, replace(head, pitch=number, spelling=spelling, implied=True)]


def staff_numbers(part: Element) -> list[int]:
    """The staves that have anything on them, whether or not <staves> counts them."""
    texts = {each.text for each in part.iter("staff")}
    numbers = sorted({round(decoding.number(text)) for text in texts} - {0})
    limits.SPINES.check(len(numbers))
    return numbers or [1]


def _is_hidden_rest(note: Element) -> bool:
    return note.get("print-object") == "no" and note.find("rest") is not None


def _rests_all_bar(note: Element) -> bool:
    """A whole rest alone fills a bar of any metre, whatever its duration says."""
    rest = note.find("rest")
    if rest is None or note.find("dot") is not None:
        return False
    return note.findtext("type", "").strip() in ("whole", "breve")


def _is_whole(value: float) -> bool:
    return math.isclose(value, round(value), abs_tol=1e-4)
