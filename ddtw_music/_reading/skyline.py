"""The top line of music with chords."""

from ddtw_music._model import Note

_CHORD_SECONDS = 0.05


def skyline(notes: list[Note]) -> list[Note]:
    line: list[Note] = []
    for note in notes:
        if line and note.onset - line[-1].onset < _CHORD_SECONDS:
            if note.pitch > line[-1].pitch:
                line[-1] = note
        elif (
            not line
            or note.pitch >= line[-1].pitch
            or line[-1].end < note.onset + note.duration / 2
        ):
            line.append(note)
    return line
