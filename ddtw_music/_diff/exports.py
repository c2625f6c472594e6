"""Changes as the command's JSON has them."""

from collections.abc import Sequence
from typing import Any

from ddtw_music._diff.revision import Revision
from ddtw_music._diff.versions import Version
from ddtw_music._model import Note

_JSON_VERSION = 1


def diff_dict(revisions: Sequence[Revision]) -> dict[str, Any]:
    changes = [
        {
            **{"kind": change.kind, "text": change.text, "part": change.part},
            "before": [_note_dict(note, each.versions.old) for note in change.before],
            "after": [_note_dict(note, each.versions.new) for note in change.after],
        }
        for each in revisions
        for _, _, change in each.entries
    ]
    return {"version": _JSON_VERSION, "changes": changes}


def _note_dict(note: Note, version: Version) -> dict[str, Any]:
    beat, bar = note.beat, note.bar
    if not (version.contents.piece or version.contents.beats):  # a table of seconds
        beat = version.timeline.beat_at(note.onset)
        bar = version.timeline.place(beat).bar
    return {
        **{"pitch": note.pitch, "name": note.name, "beat": beat, "bar": bar},
        **{"onset": note.onset, "duration": note.duration, "velocity": note.velocity},
        **{"track": note.track, "channel": note.channel},
    }
