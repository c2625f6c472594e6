"""What the roll asks of an editor (`static/editing.js`), and the answers.

A change is asked for as a difference, and a note by its id, so a request still means the same when
it arrives after other edits.
"""

from typing import Any

from ddtw_music._editing import ChangeNote, DeleteNotes, Edit, InsertNote, MelodyEditor
from ddtw_music._errors import MusicError
from ddtw_music._report.tables import json_number

Message = dict[str, Any]

_SHORTEST_SECONDS = 0.01


def answer(editor: MelodyEditor, request: Message) -> Message:
    """Do what is asked. A `refusal` says why not, and then nothing has changed."""
    try:
        if request["action"] in ("undo", "redo"):
            if (editor.undo if request["action"] == "undo" else editor.redo)() is None:
                raise MusicError(f"There is nothing to {request['action']}.")
            return {}
        edit = _edit(editor, request)
        if request.get("preview"):
            return {"distance": json_number(editor.preview(edit))}
        changes = editor.apply(edit).changes
    except (MusicError, IndexError, MemoryError) as error:
        return {"refusal": str(error)}
    except (KeyError, TypeError) as error:
        return {"refusal": f"The roll's request was not understood: {error!r}"}
    return {"added": next((c.after.id for c in changes if c.after and not c.before), None)}


def _edit(editor: MelodyEditor, request: Message) -> Edit:
    match request["action"]:
        case "change":
            return _change(editor, request)
        case "add":
            return InsertNote(request["pitch"], request["onset"], request["duration"])
        case "delete":
            return DeleteNotes([request["id"]])
        case "accept":
            for suggestion in editor.suggest():
                if suggestion.edit.to_json() == request["edit"]:
                    return suggestion.edit
            raise MusicError("The notes have changed since that fix was suggested.")
    raise MusicError(f"The editor can't {request['action']!r}.")


def _change(editor: MelodyEditor, request: Message) -> ChangeNote:
    note = editor.take[editor.index_of(request["id"])]
    semitones, later, longer = (request.get(name) for name in ("semitones", "later", "longer"))
    return ChangeNote(
        note.id,
        pitch=note.pitch + semitones if semitones else None,
        onset=max(note.onset + later, 0.0) if later else None,
        duration=max(note.duration + longer, _SHORTEST_SECONDS) if longer else None,
    )
