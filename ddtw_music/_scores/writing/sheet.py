"""The written MusicXML of a melody, with the elements that each of its notes came from."""

import copy
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from ddtw_music._model import Melody, Notation, Note, Piece, Snapshot, as_music_error, origin_of
from ddtw_music._scores import musicxml
from ddtw_music._scores.musicxml.document import doctype_of, document_bytes
from ddtw_music._scores.playing import Playing, play
from ddtw_music._scores.read import build
from ddtw_music._scores.writing.repeats import write_out_repeats

# From the surest sign that two readings mean one note, to the least sure.
_LIKENESSES: tuple[Callable[[Note], Hashable], ...] = (
    lambda note: (note.track, note.pitch, round(note.beat, 3), note.grace),
    lambda note: (note.track, note.pitch, note.bar),
    lambda note: (note.pitch, round(note.beat, 3)),
    lambda note: (note.track, note.bar, round(note.beat, 3)),
)


@dataclass(frozen=True)
class Sheet:
    """A fresh tree, which is the caller's to change. Its comments are kept as elements."""

    root: Element
    doctype: str
    # By `Note.id`. Tied and doubled notes have several, and the passes of a repeat share theirs.
    heads: dict[int, list[Element]]

    def to_bytes(self) -> bytes:
        return document_bytes(self.root, self.doctype)


@dataclass(frozen=True)
class Reopened:
    """A piece's notation as MusicXML, read again."""

    root: Element
    doctype: str
    playing: Playing
    places: dict[int, int]  # an index in the piece's notes -> one in `playing.notes`


def sheet_of(melody: Melody, *, playable: bool = False) -> Sheet | None:
    """The user's own document for MusicXML, and a conversion for other notation.

    A `playable` sheet has its bars written out where signs can't give their order.
    """
    origin = origin_of(melody)
    if origin.piece is None or not isinstance(origin.piece.content, Notation):
        return None
    opened = reopen(origin.piece)
    playing, heads = opened.playing, {}
    if playable and not playing.follows_signs:
        playing = write_out_repeats(opened.root, playing)
    for own, places in origin.places.items():
        found = (playing.heads[opened.places[each]] for each in places if each in opened.places)
        if elements := [head.element for row in found for head in row if head.element is not None]:
            heads[own] = elements
    return Sheet(opened.root, opened.doctype, heads)


def reopen(piece: Piece) -> Reopened:
    content = piece.content
    assert isinstance(content, Notation)
    with as_music_error("the score can't be written as MusicXML"):
        if content.format == "MusicXML":
            text = str(content.source)
            root, doctype = musicxml.parse_tree(text, comments=True), doctype_of(text)
            playing = play(musicxml.read_tree(root))
        else:
            (root, playing), doctype = _converted(content), doctype_of("")
    return Reopened(root, doctype, playing, _match(piece.notes, playing.notes))


def _converted(content: Notation) -> tuple[Element, Playing]:
    from ddtw_music._scores.writing.conversion import to_musicxml

    built = build(content)
    order = play(built.written).order
    shared = isinstance(content.source, Snapshot)
    root = to_musicxml(copy.deepcopy(built.score) if shared else built.score)
    playing = play(musicxml.read_tree(root))
    # MusicXML has no signs for ABC's order of parts, or for Humdrum's of sections.
    if playing.order != order and max(order, default=0) < len(playing.bars):
        written = musicxml.read_tree(root)
        written.order = order
        playing = play(written)
    return root, playing


def _match(kept: Sequence[Note], fresh: Sequence[Note]) -> dict[int, int]:
    """Pair the notes of two readings. A conversion, or an earlier release, may read others."""
    places: dict[int, int] = {}
    for likeness in _LIKENESSES:
        if len(places) == min(len(kept), len(fresh)):
            break
        taken = set(places.values())
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for note in fresh:
            if note.id not in taken:
                waiting[likeness(note)].append(note.id)
        for note in kept:
            if note.id not in places and (alike := waiting.get(likeness(note))):
                places[note.id] = alike.popleft()
    return places
