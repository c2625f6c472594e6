"""Scores, read through music21."""

from dataclasses import dataclass

from music21 import converter

from ddtw_music._model import Bar, Note, Timeline
from ddtw_music._reading.piece import Piece, Track
from ddtw_music._reading.text import decode_document


@dataclass(frozen=True)
class Notation:
    format: str
    text: str


def _walk(score):
    notes, heads = [], []
    for number, part in enumerate(
        list(score.parts) or [score] if hasattr(score, "parts") else [score]
    ):
        flat = part.flatten()
        for item in flat.notes:
            for head in getattr(item, "notes", [item]):
                if item.classes[0] == "ChordSymbol" or (head.tie and head.tie.type != "start"):
                    continue
                beat = float(flat.elementOffset(item))
                notes.append(
                    Note(
                        head.pitch.midi,
                        beat / 2,
                        float(item.quarterLength) / 2,
                        64,
                        beat,
                        item.measureNumber or 1,
                        number,
                        0,
                        item.duration.isGrace,
                        None,
                        len(notes),
                    )
                )
                heads.append([head])
    return notes, heads


def _piece(score, content):
    notes, _ = _walk(score)
    tracks = tuple(Track() for _ in range(1 + max((n.track for n in notes), default=0)))
    return Piece(content.format, tuple(notes), Timeline(metrical=True), tracks, content)


def read_bytes(data, kind, tune):
    content = Notation(kind, decode_document(data))
    return _piece(converter.parseData(content.text, format=kind.lower()), content)


def read_stream(stream, tune):
    return _piece(stream, Notation("music21", converter.freezeStr(stream)))


def noteheads(content):
    if content.format == "music21":
        score = converter.thawStr(content.text)
    else:
        score = converter.parseData(content.text, format=content.format.lower())
    return score, _walk(score)[1]
