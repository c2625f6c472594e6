"""The reference's score as MusicXML, with the mistakes marked for a notation program.

Each kind has a shape as well as a colour, so that a printed page still tells them apart.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from music21.exceptions21 import Music21Exception
from music21.expressions import TextExpression
from music21.metadata import Metadata
from music21.stream import Score
from music21.stream.makeNotation import makeBeams

from ddtw_music._errors import MusicError
from ddtw_music._escaping import printable
from ddtw_music._model import Note
from ddtw_music._reading import written_score
from ddtw_music._reading.notation.read import as_music_error
from ddtw_music._report import Report
from ddtw_music._report.places import ordinal
from ddtw_music._report.wording import headline, is_comparable
from ddtw_music._saving.score_file import export_score
from ddtw_music._view.palette import COLOURS

_Heads = dict[int, list[Any]]  # by `Note.id`
_Homes = dict[int, tuple[Any, Any]]

_KEY = "Cross: wrong note. Brackets: missing note. +: extra note. Grey: not played."


class _Mark(NamedTuple):
    note: Note  # of the reference: the one concerned, or for an extra note the nearest
    status: str
    words: str


def marked_score(report: Report) -> bytes:
    name = printable(report.reference.name) or "the reference"
    written = written_score(report.reference)
    if written is None:
        raise MusicError(f"{name}: a marked score needs MusicXML, ABC or Humdrum as the reference")
    score, heads = written
    homes = _homes(score)
    if is_comparable(report._route):
        _grey_unplayed(report, heads)
        _mark_mistakes(report, heads, homes)
    if homes:
        lines = [f"{headline(report._analysis, report._route)}.", _KEY]
        container = next(iter(homes.values()))[1]
        _write_at(None, container, "\n".join(lines), COLOURS["ink"], "above")
    _add_beams(score)
    score.metadata = score.metadata or Metadata()
    if not score.metadata.bestTitle:  # music21 would call it a fragment
        score.metadata.title = name
    with as_music_error(f"{name}: the score can't be written as MusicXML"):
        return export_score(score)


def _mark_mistakes(report: Report, heads: _Heads, homes: _Homes) -> None:
    labels: defaultdict[tuple[int, str], list[str]] = defaultdict(list)  # by note or chord
    # Both times through a repeat share a head. A wrong note comes last, so its colour stays.
    for note, status, words in sorted(_marks(report, heads), key=lambda m: m.status == "wrong"):
        for head in heads[note.id] if status != "extra" else ():
            _mark_head(head, status)
        if words:
            item, _ = homes[id(heads[note.id][0])]
            labels[id(item), status].append(words)
    for (item, status), texts in labels.items():
        _write_at(*homes[item], ", ".join(dict.fromkeys(texts)), COLOURS[status], "below")


def _marks(report: Report, heads: _Heads) -> Iterator[_Mark]:
    """Notes that were added to the reference in an editor have no head, and get no mark."""
    known = [note for note in report.reference if heads.get(note.id)]
    onsets = np.array([note.onset for note in known])
    analysis, timeline = report._analysis, report.reference._timeline
    for row, verdict in zip(analysis.mistakes if known else (), report.mistakes, strict=False):
        note = verdict.reference or known[np.abs(onsets - analysis.onsets[0][row]).argmin()]
        if not heads.get(note.id):
            continue
        words = ""
        if verdict.take:
            words = f"{'played ' if verdict.reference else '+'}{verdict.take.name}"
        if repetition := timeline.place(note.beat).repetition:
            words = f"{words or 'missing'} ({ordinal(repetition + 1)} time)"
        yield _Mark(note, verdict.status, words)


def _grey_unplayed(report: Report, heads: _Heads) -> None:
    """Grey the heads that the take reached on no pass through the score."""
    reached = {
        id(head)
        for stretch in report._analysis.pairing.stretches
        for index in stretch.reference
        for head in heads.get(report.reference[index].id, ())
    }
    for note in report.reference:
        for head in heads.get(note.id, ()):
            if id(head) not in reached:
                head.style.color = COLOURS["unpaired"]


def _mark_head(head: Any, status: str) -> None:
    head.style.color = COLOURS[status]
    if status == "wrong":
        head.notehead = "x"
    else:
        head.noteheadParenthesis = True


def _add_beams(score: Score) -> None:
    """Beam the parts that have no beams, which some programs would print as a thicket of flags."""
    for part in score.parts:
        if not part.streamStatus.haveBeamsBeenMade():
            # Beams are only looks, so a part that music21 can't beam goes without.
            with suppress(Music21Exception), warnings.catch_warnings(action="ignore"):
                makeBeams(part, inPlace=True, setStemDirections=False)


def _homes(score: Score) -> _Homes:
    """For the `id` of each head, note and chord: its note or chord, and the stream that has it."""
    homes = {}
    for container in score.recurse(streamsOnly=True, includeSelf=True):
        for item in container.notes:
            for head in (item, *getattr(item, "notes", ())):
                homes[id(head)] = item, container
    return homes


def _write_at(item: Any, container: Any, words: str, colour: str, placement: str) -> None:
    """Put words at a note or chord, or with none at the start of the container."""
    text = TextExpression(words)
    text.style.color, text.placement = colour, placement
    container.insert(0 if item is None else container.elementOffset(item), text)
