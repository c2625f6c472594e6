"""The edit that mends each mistake of a report."""

from collections.abc import Callable, Collection, Iterator
from typing import Literal, NamedTuple

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._editing.edits import ChangeNote, DeleteNotes, Edit, Group, InsertNote
from ddtw_music._editing.mends.parts import MendedTake
from ddtw_music._editing.mends.placing import Placed, place_missing
from ddtw_music._escaping import printable
from ddtw_music._model import Note, columns_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._parts import Ensemble
from ddtw_music._report import (
    STATUSES,
    Analysis,
    Report,
    grounds_of_places,
    interval_name,
    place_of_row,
    span_in,
    spelled,
)
from ddtw_music._words import counted

Kind = Literal["wrong", "missing", "extra"]
KINDS: tuple[Kind, ...] = "wrong", "missing", "extra"


class Mend(NamedTuple):
    edit: Edit
    kind: Kind
    reference: Note | None
    take: Note | None  # of a run of stray notes or a whole part, the first
    text: str
    notes: int = 1


class KnownMends:
    """The mends of the last report's rows, each by the facts that it was made from."""

    def __init__(self) -> None:
        self._kept: tuple[object, dict[object, Mend | None]] = None, {}

    def recall(
        self, setting: object, facts: list[object], make: Callable[[int], Mend | None]
    ) -> list[Mend | None]:
        """`setting` is what holds for all rows. `make` is given the index of each that is new."""
        known = self._kept[1] if setting == self._kept[0] else {}
        found = [mend or make(k) for k, mend in enumerate(map(known.get, facts))]
        self._kept = setting, dict(zip(facts, found, strict=True))
        return found


def mends(
    report: Report, kinds: Collection[str] = KINDS, known: KnownMends | None = None
) -> Iterator[Mend]:
    """Whole parts, then the mistakes in playing order, and then the stray playing.

    No edit depends on another, so any of them can be made in any order.
    """
    analysis, mended = report._analysis, None
    if analysis.ensemble:
        mended = MendedTake(analysis, analysis.ensemble, kinds)
        of_parts = _of_parts(analysis, analysis.ensemble, mended)
        yield from (mend for mend in of_parts if mend.kind in kinds and mend.edit != Group([]))
    is_wanted = np.array([status in kinds for status in STATUSES])
    rows = analysis.mistakes[is_wanted[analysis.status[analysis.mistakes]]]
    yield from _of_rows(analysis, rows, mended, known)
    yield from (_of_strays(analysis, run) for run in analysis.pairing.strays if "extra" in kinds)


def mends_about(report: Report, reference: int | None, take: int | None) -> Iterator[Mend]:
    """Only those that concern the notes at these indices. `None` stands for any note."""
    analysis = report._analysis
    rows = analysis.mistakes
    for side, index in enumerate((reference, take)):
        if index is not None:
            rows = rows[analysis.pairing.pairs[rows, side] == index]
    if len(rows):
        mended = MendedTake(analysis, analysis.ensemble, KINDS) if analysis.ensemble else None
        yield from _of_rows(analysis, rows, mended)
    for run in analysis.pairing.strays if reference is None else ():
        if take is None or take in run:
            yield _of_strays(analysis, run)


def _of_rows(
    analysis: Analysis, rows: Ints, mended: MendedTake | None, known: KnownMends | None = None
) -> Iterator[Mend]:
    if not (analysis.pairing.related and len(rows)):
        return iter(())
    is_lacking = analysis.pairing.pairs[rows, 1] == NO_NOTE
    lacking = rows[is_lacking]
    turns = analysis.own_pairs[lacking, 0], analysis.pairing.stretch_of_pair[lacking]
    places = iter(place_missing(analysis, *turns, mended.seats if mended else None))
    placed = [next(places) if lacks else None for lacks in is_lacking.tolist()]
    written, played = analysis.notes_in(rows, 0), analysis.notes_in(rows, 1)

    def make(k: int) -> Mend | None:
        return _of_row(analysis, rows.item(k), written[k], played[k], placed[k], mended)

    if not known or mended or not (grounds := grounds_of_places(analysis, rows)):
        return filter(None, map(make, range(len(rows))))
    # A mend holds its notes, so no other note can come to have their addresses.
    facts = zip(map(id, written), map(id, played), placed, grounds[1], strict=True)
    setting = grounds[0], analysis.shift, analysis.spellings[1]
    return filter(None, known.recall(setting, list(facts), make))


def _of_row(
    analysis: Analysis,
    row: int,
    written: Note | None,
    played: Note | None,
    placed: Placed | None,
    mended: MendedTake | None,
) -> Mend | None:
    def name(pitch: int, spelling: str | None) -> str:
        return spelling or spelled(pitch, analysis.spellings[1])

    def edit_of(alone: Edit) -> Edit | None:
        """With parts, the note may have further to go, or be a unison that is mended already."""
        edits = mended.of_note(int(analysis.pairing.pairs[row, 1])) if mended else [alone]
        return Group(edits) if len(edits) > 1 else next(iter(edits), None)

    place, shift = place_of_row(analysis, row), analysis.shift
    if mended:
        place += f" in {printable(analysis.part_names[analysis.part_of_row[row]])}"
        shift = int(mended.shifts[analysis.part_of_row[row]])
    if written is None:
        if played and (edit := edit_of(DeleteNotes([played.id]))):
            text = f"delete {name(played.pitch, played.spelling)} at {place}"
            return Mend(edit, "extra", None, played, text)
    elif 0 <= (pitch := written.pitch - shift) <= 127:  # or else the take's key has no such note
        right = name(pitch, None if shift else written.spelling)
        if placed:
            text = f"insert {right} at {place}"
            return Mend(_insertion(pitch, placed), "missing", written, None, text)
        if played and (edit := edit_of(ChangeNote(played.id, pitch=pitch))):
            text = f"change {name(played.pitch, played.spelling)} to {right} at {place}"
            return Mend(edit, "wrong", written, played, text)
    return None


def _of_parts(analysis: Analysis, ensemble: Ensemble, mended: MendedTake) -> Iterator[Mend]:
    ours, theirs, names = ensemble.reference, ensemble.take, list(map(printable, ensemble.names))

    def of_notes(notes: Ints, kind: Kind, text: str) -> Mend:
        edit, first = Group(mended.of_notes(notes)), theirs.note(notes[0])
        return Mend(edit, kind, None, first, f"{text} ({counted(len(notes), 'note')})", len(notes))

    for number, turns in ensemble.missing.items():
        notes = ensemble.turns.note[turns]
        places = place_missing(analysis, notes, ensemble.turns.stretch[turns], mended.seats)
        edits = [
            _insertion(pitch, at)
            for pitch, at in zip((ours.pitch[notes] - analysis.shift).tolist(), places, strict=True)
            if 0 <= pitch <= 127 and at.track is not None
        ]
        text = f"insert {names[number]} ({counted(len(edits), 'note')})"
        yield Mend(Group(edits), "missing", ours.note(notes[0]), None, text, len(edits))
    for number, notes in ensemble.added.items():
        yield of_notes(notes, "extra", f"delete {names[number]}")
    for ring in mended.rings:
        moved = [number for number in ring if number not in ensemble.missing]
        notes = np.flatnonzero(np.isin(ensemble.part_of_played, moved))
        text = f"move the notes of {' and '.join(names[number] for number in moved)} back"
        yield of_notes(notes, "wrong", text)
    for number, (_, part, shift) in enumerate(ensemble.pairs):
        if part and shift:
            text = f"move {names[number]} {'up' if shift > 0 else 'down'} {interval_name(shift)}"
            yield of_notes(part.notes, "wrong", text)


def _insertion(pitch: int, at: Placed) -> InsertNote:
    return InsertNote(
        pitch, at.onset, at.duration, velocity=at.velocity, track=at.track, channel=at.channel
    )


def _of_strays(analysis: Analysis, run: range) -> Mend:
    take = analysis.take
    edit = DeleteNotes(columns_of(take).id[run.start : run.stop].tolist())
    text = f"delete {len(run):,} notes that belong nowhere in the piece ({span_in(take, run)})"
    return Mend(edit, "extra", None, take[run.start], text, len(run))
