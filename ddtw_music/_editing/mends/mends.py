"""The edit that mends each mistake of a report."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ddtw_music._arrays import Ints
from ddtw_music._editing.edits import ChangeNote, DeleteNotes, Edit, InsertNote
from ddtw_music._editing.mends.placing import Placed, place_missing
from ddtw_music._model import Note, columns_of, notes_of
from ddtw_music._pairing import NO_NOTE
from ddtw_music._report import Analysis, Report, place_of_row, span_in, spelled

Kind = Literal["wrong", "missing", "extra"]
KINDS: tuple[Kind, ...] = "wrong", "missing", "extra"


class Mend(NamedTuple):
    edit: Edit
    kind: Kind
    reference: Note | None
    take: Note | None  # of a run of stray notes, the first
    text: str

    @property
    def notes(self) -> int:
        return len(self.edit.note_ids) if isinstance(self.edit, DeleteNotes) else 1


def mends(report: Report) -> Iterator[Mend]:
    """The mistakes in playing order, and then the stray playing.

    No edit depends on another, so any of them can be made in any order.
    """
    analysis = report._analysis
    yield from _of_rows(analysis, analysis.mistakes)
    yield from (_of_strays(analysis, run) for run in analysis.pairing.strays)


def mends_about(report: Report, reference: int | None, take: int | None) -> Iterator[Mend]:
    """Only those that concern the notes at these indices. `None` stands for any note."""
    analysis = report._analysis
    rows = analysis.mistakes
    for side, index in enumerate((reference, take)):
        if index is not None:
            rows = rows[analysis.pairing.pairs[rows, side] == index]
    yield from _of_rows(analysis, rows)
    for run in analysis.pairing.strays if reference is None else ():
        if take is None or take in run:
            yield _of_strays(analysis, run)


def _of_rows(analysis: Analysis, rows: Ints) -> Iterator[Mend]:
    if not (analysis.pairing.related and len(rows)):
        return
    reference, take = notes_of(analysis.reference), notes_of(analysis.take)
    pairs = analysis.pairing.pairs[rows]
    lacking = rows[pairs[:, 1] == NO_NOTE]
    placed = dict(zip(lacking.tolist(), place_missing(analysis, lacking), strict=True))

    def name(pitch: int, spelling: str | None) -> str:
        return spelling or spelled(pitch, analysis.spellings[1])

    for row, (i, j) in zip(rows.tolist(), pairs.tolist(), strict=True):
        place = place_of_row(analysis, row)
        if i == NO_NOTE:
            text = f"delete {name(take[j].pitch, take[j].spelling)} at {place}"
            yield Mend(DeleteNotes([take[j].id]), "extra", None, take[j], text)
            continue
        pitch = reference[i].pitch - analysis.shift
        if not 0 <= pitch <= 127:
            continue  # the take's key has no such note
        right = name(pitch, None if analysis.shift else reference[i].spelling)
        if j == NO_NOTE:
            edit = _insertion(pitch, placed[row])
            yield Mend(edit, "missing", reference[i], None, f"insert {right} at {place}")
        else:
            text = f"change {name(take[j].pitch, take[j].spelling)} to {right} at {place}"
            yield Mend(ChangeNote(take[j].id, pitch=pitch), "wrong", reference[i], take[j], text)


def _insertion(pitch: int, at: Placed) -> InsertNote:
    return InsertNote(
        pitch, at.onset, at.duration, velocity=at.velocity, track=at.track, channel=at.channel
    )


def _of_strays(analysis: Analysis, run: range) -> Mend:
    take = analysis.take
    edit = DeleteNotes(columns_of(take).id[run.start : run.stop].tolist())
    text = f"delete {len(run):,} notes that belong nowhere in the piece ({span_in(take, run)})"
    return Mend(edit, "extra", None, take[run.start], text)
