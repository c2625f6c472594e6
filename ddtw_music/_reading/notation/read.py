"""From a notation file or a music21 stream to a `Piece`."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from music21 import converter, stream

from ddtw_music._errors import MusicError
from ddtw_music._reading import limits
from ddtw_music._reading.formats import is_zip
from ddtw_music._reading.notation import abc, humdrum, musicxml
from ddtw_music._reading.notation.parsed import Parsed
from ddtw_music._reading.notation.playing import Playing, play
from ddtw_music._reading.piece import Format, Notation, Piece
from ddtw_music._reading.selection import choose
from ddtw_music._reading.text import clean_name, decode_document


@dataclass(frozen=True)
class Snapshot:
    """Our own copy of a caller's stream. It pickles, which streams do only through music21."""

    score: stream.Score

    def __reduce__(self) -> tuple[Any, ...]:
        return _thaw, (converter.freezeStr(self.score),)


def read_bytes(data: bytes, kind: Format, tune: int | str | None) -> Piece:
    text = decode_document(musicxml.unpack(data) if is_zip(data) else data)
    split = {"ABC": abc.split_tunes, "Humdrum": humdrum.split_pieces}.get(kind)
    found = split(text) if split else {1: ("", text)}
    titles = {number: clean_name(title) for number, (title, _) in found.items()}
    number = _choose_tune(titles, tune)
    return _piece(kind, Notation(kind, found[number][1]), titles, number)


def read_stream(source: "stream.Stream[Any]", tune: int | str | None) -> Piece:
    scores = list(source.scores) if isinstance(source, stream.Opus) else [source]
    titles = {
        number: clean_name(score.metadata.bestTitle if score.metadata else "")
        for number, score in enumerate(scores, 1)
    }
    number = _choose_tune(titles, tune)
    with as_music_error("the stream can't be read"):
        snapshot = Snapshot(_own_score(scores[number - 1]))
    return _piece("music21", Notation("music21", snapshot), titles, number)


def open_score(content: Notation) -> Playing:
    """A fresh score, with all that is written in it, and the same notes as were read."""
    with as_music_error("the score can't be opened"):
        if isinstance(content.source, Snapshot):
            return play(Parsed(copy.deepcopy(content.source.score)))
        return play(_parse(content, notes_only=False))


@contextmanager
def as_music_error(what: str) -> Iterator[None]:
    """music21 has no one error for a score it can't handle: it fails with whatever it ran into."""
    try:
        yield
    except (MusicError, MemoryError):
        raise
    except Exception as error:
        cause = clean_name(str(error)) or type(error).__name__
        raise MusicError(f"{what}: {cause}") from error


def _choose_tune(titles: dict[int, str], tune: int | str | None) -> int:
    if not titles:
        raise MusicError("there are no notes in it")
    return next(iter(titles)) if tune is None else choose(tune, titles, "tune", "tunes")[0]


def _piece(kind: Format, content: Notation, titles: dict[int, str], tune: int) -> Piece:
    with as_music_error(f"its {kind} notation is faulty"):
        parsed = _parse(content, notes_only=True)
        playing = play(parsed)
    notes, repairs = tuple(playing.notes), tuple(parsed.repairs)
    return Piece(
        kind, notes, playing.timeline, playing.tracks, content, frozenset(), repairs, titles, tune
    )


def _parse(content: Notation, *, notes_only: bool) -> Parsed:
    if isinstance(content.source, Snapshot):
        return Parsed(content.source.score)
    if content.format == "MusicXML":
        return musicxml.parse(content.source, notes_only=notes_only)
    return abc.parse(content.source) if content.format == "ABC" else humdrum.parse(content.source)


def _thaw(frozen: bytes) -> Snapshot:
    return Snapshot(converter.thawStr(frozen))


def _own_score(source: "stream.Stream[Any]") -> stream.Score:
    """A copy of any stream, as a score of parts of bars."""
    inside = source.recurse(streamsOnly=True, includeSelf=True, restoreActiveSites=False)
    limits.WRITTEN_SYMBOLS.check(sum(map(len, inside)))
    limits.PLAYED_BARS.check(source.highestTime / 4)
    own = copy.deepcopy(source)
    if isinstance(own, stream.Score) and own.parts:
        score = own
    else:
        if isinstance(own, stream.Measure):
            own = stream.Part([own])
        elif not isinstance(own, stream.Part):
            part = stream.Part()
            part.mergeElements(own if own.hasMeasures() else own.flatten())
            own = part
        score = stream.Score([own])
    for part in score.parts:
        if not part.hasMeasures():
            for mark in score.getElementsByClass(["TimeSignature", "MetronomeMark"]):
                part.insert(score.elementOffset(mark), copy.deepcopy(mark))
            part.makeMeasures(inPlace=True)
            part.makeTies(inPlace=True)
    return score
