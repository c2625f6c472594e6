"""From a notation file or a music21 stream to a `Piece`. MusicXML alone needs no music21."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ddtw_music._errors import MusicError
from ddtw_music._files import is_zip
from ddtw_music._model import Format, Notation, Piece, Snapshot, as_music_error, choose
from ddtw_music._scores import musicxml
from ddtw_music._scores.playing import play
from ddtw_music._text import clean_name, decode_document

if TYPE_CHECKING:
    from music21.stream import Stream

    from ddtw_music._scores.building import Built

_Tunes = dict[int, tuple[str, str]]  # each tune's title and text, by its number


def read_bytes(data: bytes, kind: Format, tune: int | str | None) -> Piece:
    text = decode_document(musicxml.unpack(data) if is_zip(data) else data)
    with as_music_error(f"its {kind} notation is faulty"):
        found = _tunes(text, kind)
    titles = {number: clean_name(title) for number, (title, _) in found.items()}
    number = _choose_tune(titles, tune)
    return _piece(Notation(kind, found[number][1]), titles, number)


def read_stream(source: "Stream[Any]", tune: int | str | None) -> Piece:
    from music21.stream import Opus

    from ddtw_music._scores.building import copy_as_score

    scores = list(source.scores) if isinstance(source, Opus) else [source]
    titles = {
        number: clean_name(score.metadata.bestTitle if score.metadata else "")
        for number, score in enumerate(scores, 1)
    }
    number = _choose_tune(titles, tune)
    with as_music_error("the stream can't be read"):
        snapshot = Snapshot(copy_as_score(scores[number - 1]))
    return _piece(Notation("music21", snapshot), titles, number)


def build(content: Notation) -> "Built":
    """The music21 score of any notation but MusicXML. That of a stream is shared, not fresh."""
    from ddtw_music._scores.building import Built

    if isinstance(content.source, Snapshot):
        return Built.of(content.source.score)
    return _parser(content.format)[1](content.source)


def _tunes(text: str, kind: Format) -> _Tunes:
    return {1: ("", text)} if kind == "MusicXML" else _parser(kind)[0](text)


def _parser(kind: Format) -> tuple[Callable[[str], _Tunes], Callable[[str], "Built"]]:
    """What splits a file of this format into tunes, and what reads one."""
    from ddtw_music._scores import abc, humdrum, mei

    if kind == "MEI":
        return mei.split_movements, mei.parse
    return (abc.split_tunes, abc.parse) if kind == "ABC" else (humdrum.split_pieces, humdrum.parse)


def _choose_tune(titles: dict[int, str], tune: int | str | None) -> int:
    if not titles:
        raise MusicError("there are no notes in it")
    return next(iter(titles)) if tune is None else choose(tune, titles, "tune", "tunes")[0]


def _piece(content: Notation, titles: dict[int, str], tune: int) -> Piece:
    with as_music_error(f"its {content.format} notation is faulty"):
        if content.format == "MusicXML":
            written = musicxml.read_tree(musicxml.parse_tree(str(content.source)))
        else:
            written = build(content).written
        playing = play(written)
    return Piece(
        format=content.format,
        notes=tuple(playing.notes),
        timeline=playing.timeline,
        tracks=tuple(staff.track for staff in written.staves),
        content=content,
        drums=frozenset(own for own, heads in enumerate(playing.heads) if heads[0].drum),
        repairs=tuple(written.repairs),
        tunes=titles,
        tune=tune,
    )
