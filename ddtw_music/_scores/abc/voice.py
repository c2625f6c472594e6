"""One voice of a tune, built up token by token."""

import re
from fractions import Fraction

from music21 import chord, note, pitch, tie

from ddtw_music._scores.abc import fields
from ddtw_music._scores.abc.decorations import Decorations
from ddtw_music._scores.abc.settings import AbcSettings
from ddtw_music._scores.abc.tokens import ends_line, multiple_of
from ddtw_music._scores.building import DraftBar, printed_words
from ddtw_music._scores.terms import pace, passes, signposts

_SIGNS = {"dacapo": "D.C.", "dacoda": "To Coda"}
_TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}  # "p notes in the time of q"


class AbcVoice:
    def __init__(self, name: str, settings: AbcSettings) -> None:
        self.name = "" if name.isdigit() else name
        self.settings = settings
        self.bars = [DraftBar()]  # the last is still open
        self._decorations = Decorations()
        self._full_lengths: list[Fraction] = []  # of the closed bars, by their metres
        self._written = AbcSettings()  # as last put in the score
        self._now = Fraction(0)
        self._layer = 0
        self._back = 0  # how many closed bars an overlay has still to go through
        self._repeat_open = self._has_repeated = False
        self._double_bar: DraftBar | None = None  # the bar after the latest, since the last repeat
        self._accidentals: dict[tuple[str, int | None], int] = {}
        self._chord: list[tuple[note.Note, Fraction]] | None = None
        self._last: tuple[note.GeneralNote, Fraction] | None = None  # with its length
        self._grace = False
        self._next_factor = Fraction(1)
        self._tuplet = Fraction(1), 0  # the factor, and the notes it has left

    def field(self, letter: str, value: str) -> None:
        self.settings = self.settings.changed(letter, value)
        if letter == "V":
            named = fields.properties(value)
            self.name = named.get("name", named.get("nm", self.name))

    @property
    def in_chord(self) -> bool:
        return self._chord is not None

    @property
    def _bar(self) -> DraftBar:
        return self.bars[-1 - self._back]

    def bar_count(self) -> int:
        return len(self.bars) - 1

    def end_bar(self) -> None:
        """Close a bar that has music in it and no bar line."""
        if self.bars[-1].length:
            self._barline("|")

    def end_line(self) -> None:
        """In music without bar lines, an accidental holds to the end of its line."""
        if self._now > 2 * self.settings.bar_length:
            self._accidentals.clear()

    def rest_as_long_as(self, other: "AbcVoice", count: int) -> None:
        """Rest through as many of the other's first `count` bars as this voice lacks."""
        for bar in other.bars[self.bar_count() : count]:
            self._add(note.Rest(), bar.length / self.settings.beats_in_unit)
            self._barline("|")

    def decoration(self, name: str, *, ends_line: bool) -> None:
        if not self._decorations.expect(name):
            self._words(
                _SIGNS.get(name, name),
                shown=bool(pace(name) or signposts(0, name)),
                ends_line=ends_line,
            )

    def take(self, token: re.Match[str]) -> None:
        if token["letter"]:
            head, length = self._head(token), multiple_of(token["length"])
            if self._chord is None:
                self._add(head, length)
            else:
                self._chord.append((head, length))
        elif token["rest"] and self._chord is None:
            self._add(note.Rest(), multiple_of(token["rest_length"]))
        elif token["silence"]:
            for count in range(int(token["bars"] or 1)):
                if count:
                    self._barline("|")
                self._add(note.Rest(), self.settings.bar_length / self.settings.beats_in_unit)
        elif token["barline"] or token["bracket"]:
            self._barline(token["barline"] or "|", token["ending"] or token["bracket"])
        elif token["chord"]:
            self._chord = self._chord or []
        elif token["chord_end"]:
            self._end_chord(multiple_of(token["chord_length"]))
        elif token["tuplet"]:
            notes = int(token["tuplet"])
            compound = (self.settings.metre or (4, 4))[0] in (6, 9, 12)
            time = int(token["time"] or 0) or _TUPLET_TIMES.get(notes, 3 if compound else 2)
            self._tuplet = Fraction(time, notes), int(token["count"] or notes)
        elif token["grace"]:
            self._grace = token["grace"] != "}"
        elif token["tie"]:
            self._tie()
        elif token["broken"]:
            self._break_rhythm(token["broken"])
        elif token["overlay"]:
            self._overlay(len(token["overlay"]))
        elif token["words"]:
            self._words(token["words"].lstrip("^_<>@"), shown=True, ends_line=ends_line(token))

    def finish(self) -> bool:
        """Close and number the bars. Whether there are any."""
        self._end_chord(Fraction(1))
        self._back = 0
        self._barline("|")
        trailing = self.bars.pop()
        if self.bars:
            self.bars[-1].marks += [(self.bars[-1].length, mark) for _, mark in trailing.marks]
        number, lacking = 0, Fraction(0)
        for index, (bar, full) in enumerate(zip(self.bars, self._full_lengths, strict=True)):
            pickup = index == 0 and bar.length < full and len(self.bars) > 1
            # A repeat sign or double bar in the middle of a bar leaves two parts of one number.
            continues = bar.length == lacking
            number += not (pickup or continues)
            bar.number, lacking = number, Fraction(0) if pickup or continues else full - bar.length
        return bool(self.bars)

    def _overlay(self, signs: int) -> None:
        """Each `&` sets the time back by one bar line, for a further voice on the staff."""
        self._back = min(self._back + signs - bool(self._now), len(self.bars) - 1)
        used = (layer for bar in self.bars[-1 - self._back :] for layer in bar.voices)
        self._now, self._layer, self._last = Fraction(0), 1 + max(used, default=0), None

    def _head(self, token: re.Match[str]) -> note.Note:
        step, marks = token["letter"].upper(), token["octave"]
        octave = 4 + token["letter"].islower() + marks.count("'") - marks.count(",")
        octave += self.settings.octaves + self.settings.clef_octaves
        place = step, octave if self.settings.propagation == "octave" else None
        alter = self._accidentals.get(place, self.settings.altered.get(step, 0))
        tied = (each for each in self._last_heads() if each.tie and each.tie.type != "stop")
        held = next((each for each in tied if (each.step, each.octave) == (step, octave)), None)
        if token["accidental"]:
            alter = fields.ACCIDENTALS[token["accidental"]]
            if self.settings.propagation != "not":
                self._accidentals[place] = alter
        elif held:
            alter = int(held.pitch.alter)  # a tie carries an accidental over the bar line
        head = note.Note(pitch.Pitch(step=step, octave=octave, accidental=alter or None))  # type: ignore[arg-type]
        if held and held.pitch.alter == alter and not self._grace:
            head.tie = tie.Tie("stop")
        return head

    def _last_heads(self) -> list[note.Note]:
        last = self._last[0] if self._last else None
        return [last] if isinstance(last, note.Note) else list(getattr(last, "notes", ()))

    def _tie(self) -> None:
        if self._grace:
            return
        for head in [self._chord[-1][0]] if self._chord else self._last_heads():
            head.tie = tie.Tie("continue" if head.tie and head.tie.type != "start" else "start")

    def _end_chord(self, multiple: Fraction) -> None:
        heads, self._chord = self._chord, None
        if heads:
            self._add(chord.Chord([head for head, _ in heads]), heads[0][1] * multiple)

    def _add(self, written: note.GeneralNote, multiple: Fraction) -> None:
        self._write_settings()
        if self._grace or not multiple:
            written.duration.quarterLength = 0.5
            self._bar.voices[self._layer].append((self._now, written.getGrace()))
            return
        factor, left = self._tuplet
        length = (
            self.settings.beats_in_unit * multiple * self._next_factor * (factor if left else 1)
        )
        self._tuplet, self._next_factor = (factor, max(left - 1, 0)), Fraction(1)
        written.duration.quarterLength = length
        self._decorations.put_on(written, self._last[0] if self._last else None)
        self._bar.voices[self._layer].append((self._now, written))
        self._last = written, length
        self._now += length
        self._bar.length = max(self._bar.length, self._now)

    def _break_rhythm(self, signs: str) -> None:
        """`A>B` dots the note before and halves the note after."""
        if not self._last or not self._now:
            return
        short = Fraction(1, 2 ** len(signs))
        factor, self._next_factor = (2 - short, short) if signs[0] == ">" else (short, 2 - short)
        (written, length), bar, before = self._last, self._bar, self._now
        written.duration.quarterLength = length * factor
        self._now += length * (factor - 1)
        self._last = written, length * factor
        bar.length = max(bar.length if self._layer else Fraction(0), self._now)
        placed = bar.voices[self._layer]
        for index in reversed(range(len(placed))):  # grace notes between the two move along
            if placed[index][0] != before:
                break
            placed[index] = self._now, placed[index][1]

    def _barline(self, signs: str, ending: str | None = None) -> None:
        self._end_chord(Fraction(1))
        self._decorations.close_bar(self._last[0] if self._last else None)
        if self._back:
            self._back, self._now = self._back - bool(self._now), Fraction(0)
            self._accidentals.clear()
            if self._back or self.bars[-1].length or signs == "|":
                self._layer *= bool(self._back or self.bars[-1].length)
                return
        if self.bars[-1].length:
            self._full_lengths.append(self.settings.bar_length)
            self.bars.append(DraftBar(ending=self.bars[-1].ending))
        self._now, self._layer, self._grace = Fraction(0), 0, False
        self._accidentals.clear()
        bar = self.bars[-1]
        before, after = (len(signs) - len(each) for each in (signs.lstrip(":"), signs.rstrip(":")))
        if before and len(self.bars) > 1:
            self.bars[-2].times = 2 if "|" not in signs else before + 1
        bar.starts_repeat |= bool(after)
        self._follow_repeats(signs, closes=bool(before), in_ending=bool(ending))
        if signs not in ("|", "[|]"):
            bar.ending = ()
        if ending:
            bar.ending = passes(ending)
        elif bar.ending == (2,) and len(self.bars) > 1 and self.bars[-2].ending == (2,):
            # Nothing need mark where a second ending stops, and its first bar is enough to play it.
            bar.ending = ()

    def _follow_repeats(self, signs: str, *, closes: bool, in_ending: bool) -> None:
        """A repeat with no opening sign goes back to the latest double bar, as in abc2midi.

        A tune's first repeat goes back to the start all the same.
        """
        bar, start = self.bars[-1], self._double_bar
        if closes and start and start is not bar and not (self._repeat_open or start.ending):
            start.starts_repeat = True
        if closes:
            self._repeat_open, self._has_repeated, self._double_bar = False, True, None
        elif signs in ("||", "|]", "[|") and self._has_repeated and not in_ending:
            self._double_bar = bar
        self._repeat_open |= bar.starts_repeat

    def _words(self, text: str, *, shown: bool, ends_line: bool) -> None:
        words = printed_words(text)
        words.placement = "above"
        sign = words.getRepeatExpression()
        closing = any(post.name in ("jump", "fine", "coda") for post in signposts(0, text))
        after_last_barline = ends_line and not self._now
        if closing and after_last_barline and len(self.bars) > 1:
            self.bars[-2].marks.append((self.bars[-2].length, sign or words))
        elif sign or shown:
            self._bar.marks.append((self._now, sign or words))

    def _write_settings(self) -> None:
        """Put a new key, metre or tempo in the score, once a note shows that it is used."""
        if self.settings is not self._written:
            marks = self.settings.marks_since(self._written)
            self._bar.marks += [(self._now, mark) for mark in marks]
            self._written = self.settings
