"""The pairs as the list of dicts that partitura and parangonar call an alignment.

That form names every note once, and knows three labels: "match", "deletion" (a reference note
alone) and "insertion" (a take's note alone). So a wrong note is a deletion and an insertion.
"""

from collections import defaultdict

import numpy as np

from ddtw_music._errors import MusicError
from ddtw_music._report.analysis import Analysis, Table
from ddtw_music._report.values import MATCH

# How far partitura's onset of a note may lie from ours, in seconds or in quarter notes.
_TOLERANCE = 0.02
# Our field for each kind of onset that a partitura note array may have, the best first.
_ONSET_FIELDS = {"onset_quarter": "beat", "onset_sec": "onset"}
# With fewer of our notes in it, a note array is of another file. A few ornaments may well differ.
_LEAST_FOUND = 0.9


def alignment_list(
    analysis: Analysis, score: Table | None, performance: Table | None
) -> list[dict[str, str]]:
    score_ids, all_score_ids = _ids(analysis.reference_table[:-1], score, "score")
    take_ids, all_take_ids = _ids(analysis.take_table[:-1], performance, "performance")
    matches = {
        score_ids[reference]: take_ids[take]
        for reference, take in last_matches(analysis).items()
        if reference in score_ids and take in take_ids
    }
    alignment = [
        {"label": "match", "score_id": name, "performance_id": matches[name]}
        if name in matches
        else {"label": "deletion", "score_id": name}
        for name in all_score_ids
    ]
    matched = set(matches.values())
    inserted = (name for name in all_take_ids if name not in matched)
    return alignment + [{"label": "insertion", "performance_id": name} for name in inserted]


def last_matches(analysis: Analysis) -> dict[int, int]:
    """The take's note for each reference note: of a passage played twice, the last time."""
    by_reference = dict(analysis.pairing.pairs[analysis.status == MATCH].tolist())
    # A unison of two parts may be one note on one side and two on the other.
    by_take = {take: reference for reference, take in by_reference.items()}
    return {reference: take for take, reference in by_take.items()}


def _ids(ours: Table, theirs: Table | None, role: str) -> tuple[dict[int, str], list[str]]:
    """The id of each of our notes that has one, and all ids."""
    if theirs is None:
        names = [f"n{index}" for index in range(len(ours))]
        return dict(enumerate(names)), names
    fields = getattr(getattr(theirs, "dtype", None), "names", None) or ()
    field = next((name for name in _ONSET_FIELDS if name in fields), None)
    if field is None or not {"id", "pitch"} <= set(fields):
        raise MusicError(f"{role} must be a note array, as partitura's note_array() gives it")

    names = [str(name) for name in theirs["id"]]
    onsets, their_onsets = ours[_ONSET_FIELDS[field]], theirs[field].astype(float)
    found = _same_notes(ours["pitch"], onsets, theirs["pitch"], their_onsets)
    if len(found) < len(ours) and len(theirs):
        # partitura counts a pickup from below zero, and can drop the silence before a recording.
        first = ours["pitch"] == theirs["pitch"][their_onsets.argmin()]
        moved = their_onsets - their_onsets.min() + onsets[first.argmax()]
        found = max(found, _same_notes(ours["pitch"], onsets, theirs["pitch"], moved), key=len)
    if len(found) < _LEAST_FOUND * len(ours):
        raise MusicError(
            f"{role} holds only {len(found)} of the {len(ours)} notes that were compared; make it "
            "from the same file, with any repeats unfolded"
        )
    return {index: names[row] for index, row in found.items()}, names


def _same_notes(
    pitches: Table, onsets: Table, their_pitches: Table, their_onsets: Table
) -> dict[int, int]:
    """For each of our notes, the row of theirs with its pitch and onset. Each row serves once."""
    waiting = defaultdict(list)  # by pitch, the earliest row last
    for row in np.argsort(their_onsets, kind="stable")[::-1].tolist():
        waiting[int(their_pitches[row])].append(row)
    found = {}
    for index, (pitch, onset) in enumerate(zip(pitches.tolist(), onsets.tolist(), strict=True)):
        rows = waiting[pitch]
        while rows and their_onsets[rows[-1]] < onset - _TOLERANCE:
            rows.pop()
        if rows and their_onsets[rows[-1]] <= onset + _TOLERANCE:
            found[index] = rows.pop()
    return found
