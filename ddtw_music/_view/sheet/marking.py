"""Marking a report in MusicXML. Nothing is taken out: colours, noteheads and words are added.

Each kind has a shape or a word as well as a colour, so that a printed page still tells them apart.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from ddtw_music._arrays import Ints
from ddtw_music._model import columns_of, timeline_of
from ddtw_music._report import (
    EXTRA,
    MISSING,
    STATUSES,
    WRONG,
    Report,
    is_comparable,
    nearest_notes,
    note_name,
    time_through,
)
from ddtw_music._scores import add
from ddtw_music._view.palette import COLOURS
from ddtw_music._view.remarks import Remark, remarks_of
from ddtw_music._view.sheet.source import Source

KEY = "Cross: wrong note. Brackets: missing note. +: extra note. ~: rhythm. Grey: not played."

_HABIT_BARS = 4
_HIGHEST_PITCH = 127
_SPAN_LOOKS = {
    "rhythm": ("~ ", "rhythm"),
    **dict.fromkeys(("restart", "again"), ("\N{LEFTWARDS ARROW} ", "accent")),
}


class _Label(NamedTuple):
    index: int  # type: ignore[assignment]  # of the reference's note that it stands at
    words: str
    colour: str  # a key of `COLOURS`
    placement: str = "below"


def mark(report: Report, source: Source) -> set[Element]:
    """Mark what still stands after the latest attempts. Returns the <note>s that are concerned."""
    if not is_comparable(report._route):
        return set()
    # A note that was added to the reference in an editor has no head, and gets no mark.
    heads = [source.heads.get(note.id, []) for note in report.reference]
    analysis, rows, remarks = report._analysis, _standing_rows(report), remarks_of(report)
    labels = _grey_unplayed(report, heads)
    labels += [*_flow_labels(report, remarks), *_row_labels(report, rows, remarks)]
    marked = set()
    # Both times through a repeat share a head. A wrong note comes last, so its colour stays.
    for status in MISSING, WRONG:
        for index in analysis.pairing.pairs[rows[analysis.status[rows] == status], 0].tolist():
            for head in heads[index]:
                _mark_head(head, STATUSES[status])
                marked.add(head)
    _write_labels(source.score, labels, heads)
    return marked.union(*(heads[label.index][:1] for label in labels))


def write_words(measure: Element, at: int, text: str, colour: str, placement: str) -> Element:
    """Put a <direction> among the children of a measure."""
    direction = Element("direction", placement=placement)
    words = SubElement(SubElement(direction, "direction-type"), "words", color=_xml_colour(colour))
    words.text = text
    direction.tail = measure[at - 1].tail if at else measure.text
    measure.insert(at, direction)
    return direction


def _standing_rows(report: Report) -> Ints:
    rows, assessment = report._analysis.mistakes, report._assessment
    return rows[assessment.passes.is_latest[rows]] if assessment.is_rehearsal else rows


def _row_labels(report: Report, rows: Ints, remarks: list[Remark]) -> Iterator[_Label]:
    """The notes of a habit share a label every few bars."""
    analysis, habit_of_row = report._analysis, report._assessment.habit_of_row
    habits = {remark.habit: remark.word for remark in remarks if remark.habit >= 0}
    told = set()
    nearest = nearest_notes(analysis, side=0)
    for row in rows.tolist():
        (index, played), status = analysis.pairing.pairs[row].tolist(), analysis.status[row]
        if (habit := int(habit_of_row[row])) >= 0:
            if (line := (habit, (report.reference[index].bar - 1) // _HABIT_BARS)) not in told:
                told.add(line)
                yield _Label(index, habits[habit], "wrong")
            continue
        words = ""
        if status == WRONG:
            words = f"played {note_name(analysis, 'take', played)}"
        elif status == EXTRA:
            index = _in_chord(report, nearest[row], report.take[played].pitch + report.transpose)
            words = f"+{note_name(analysis, 'take', played)}"
        if time := _time_through(report, index):
            words = f"{words or 'missing'}{time}"
        if words:
            yield _Label(index, words, "extra-ink" if status == EXTRA else STATUSES[status])


def _flow_labels(report: Report, remarks: list[Remark]) -> Iterator[_Label]:
    for remark in remarks:
        if remark.look in _SPAN_LOOKS and (remark.current or not report._assessment.is_rehearsal):
            sign, colour = _SPAN_LOOKS[remark.look]
            index = _in_chord(report, remark.reference.start, _HIGHEST_PITCH)
            yield _Label(index, sign + remark.word + _time_through(report, index), colour, "above")


def _in_chord(report: Report, index: int, pitch: int) -> int:
    """Of the reference's notes that start with this one, the nearest to a pitch."""
    notes = columns_of(report.reference)
    first, stop = (notes.onset.searchsorted(notes.onset[index], side) for side in ("left", "right"))
    return int(first + abs(notes.pitch[first:stop] - pitch).argmin())


def _time_through(report: Report, index: int) -> str:
    return time_through(timeline_of(report.reference).place(report.reference[index].beat))


def _grey_unplayed(report: Report, heads: list[list[Element]]) -> list[_Label]:
    """Grey the heads that the take reached on no pass through the score, and label each run."""
    stretches = report._analysis.pairing.stretches
    reached = {head for each in stretches for index in each.reference for head in heads[index]}
    labels = []
    written = (index for index, own in enumerate(heads) if own)
    for is_reached, run in groupby(written, lambda index: heads[index][0] in reached):
        if not is_reached:
            indices = list(run)
            top = _in_chord(report, indices[0], _HIGHEST_PITCH)
            labels.append(_Label(top, "not played", "faint", "above"))
            for head in (head for index in indices for head in heads[index]):
                head.set("color", _xml_colour("unpaired"))
    return labels


def _mark_head(note: Element, status: str) -> None:
    """A head that has a shape of its own, such as a harmonic's diamond, keeps it."""
    notehead = note.find("notehead")
    if notehead is None:
        notehead = add(note, "notehead", "normal")
        notehead.tail = note[list(note).index(notehead) - 1].tail
    if status == "missing":
        notehead.set("parentheses", "yes")
    elif notehead.text == "normal":
        notehead.text = "x"
    for element in note, notehead:
        element.set("color", _xml_colour(status))


def _write_labels(score: Element, labels: list[_Label], heads: list[list[Element]]) -> None:
    """Words go before the first note of a chord, and like words at one chord share a line."""
    homes = {}
    for measure in score.iterfind("part/measure"):
        first = None
        for note in measure.iterfind("note"):
            first = note if first is None or note.find("chord") is None else first
            homes[note] = measure, first
    texts = defaultdict(list)
    for index, words, colour, placement in labels:
        if heads[index]:
            texts[*homes[heads[index][0]], colour, placement].append(words)
    for (measure, note, colour, placement), words_there in texts.items():
        text = ", ".join(dict.fromkeys(words_there))
        if measure.find("note/lyric") is not None:
            placement = "above"  # below the verses, they would seem to belong to the next line
        direction = write_words(measure, list(measure).index(note), text, colour, placement)
        if staff := note.findtext("staff"):
            SubElement(direction, "staff").text = staff


def _xml_colour(name: str) -> str:
    return COLOURS[name].upper()  # MusicXML allows no small letters
