"""From what the caller names to single pieces, and reading one of them in a worker."""

import os
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._model import Melody, Selection, origin_of
from ddtw_music._sources import Source, detached, is_music_file, is_one_source, read_melody

Result = TypeVar("Result")

# Catching warnings changes the whole process, so threads must take turns at it.
_CATCHING = threading.Lock()


class Item(NamedTuple):
    name: str
    # An absolute path, since a worker may have another folder; or an object's notes; or its fault.
    content: Path | Melody | MusicError


@dataclass
class Outcome(Generic[Result]):
    """What a worker sends back: a result for each tune that it read, or else an error."""

    name: str
    results: list[Result] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None


@dataclass(frozen=True)
class Job(Generic[Result]):
    """Read an item and work on it. It can be pickled, if `work` can."""

    work: Callable[[str, Melody], Result]
    selection: Selection
    every_tune: bool = False  # of a file that holds several

    def __call__(self, item: Item) -> Outcome[Result]:
        outcome: Outcome[Result] = Outcome(item.name)
        try:
            for melody in self._melodies(item, outcome.warnings):
                outcome.results.append(self.work(item.name, melody))
        except (MusicError, MemoryError) as error:
            outcome.error = _without_name(error, item) or "there is not enough memory"
        return outcome

    def _melodies(self, item: Item, warned: list[str]) -> Iterator[Melody]:
        if isinstance(item.content, MusicError):
            raise item.content
        if isinstance(item.content, Melody):
            yield item.content
            return
        melody, repairs = _read_quietly(item, self.selection)
        piece = origin_of(melody).piece
        if not (self.every_tune and piece and len(piece.tunes) > 1):
            warned += repairs
            yield melody
            return
        for tune in piece.tunes:
            try:
                melody, repairs = _read_quietly(item, replace(self.selection, tune=tune))
                yield melody
            except MusicError as error:
                repairs = [_without_name(error, item)]
            warned += (f"tune {tune}: {repair}" for repair in repairs)


def gather(sources: Source | Iterable[Source], selection: Selection, skip: object) -> list[Item]:
    """Each piece once, in order. A folder gives all music in and below it but the file `skip`."""
    if is_one_source(sources):
        sources = [sources]
    skipped = os.path.realpath(skip) if isinstance(skip, str | os.PathLike) else None
    items: dict[object, Item] = {}
    for number, source in enumerate(sources):  # type: ignore[arg-type]
        if not isinstance(source, str | os.PathLike):
            items[number] = _object_item(source, number, selection)
        elif os.path.isdir(source):  # noqa: PTH112 (Path raises where it may not look)
            found = [item for item in _walk(source) if os.path.realpath(item.name) != skipped]
            empty = Item(os.fspath(source), MusicError("this folder holds no music files"))
            for item in found or [empty]:
                items.setdefault(os.path.realpath(item.name), item)
        else:
            item = Item(os.fspath(source), Path(source).absolute())
            items.setdefault(os.path.realpath(source), item)
    if not items:
        raise MusicError("no files were given")
    return list(items.values())


def tune_of(melody: Melody) -> int | None:
    """Its number, if its file holds several."""
    piece = origin_of(melody).piece
    return piece.tune if piece and len(piece.tunes) > 1 else None


def require_one(outcomes: list[Outcome[Result]]) -> None:
    """Raise the first error if there is nothing but errors."""
    if all(outcome.error and not outcome.results for outcome in outcomes):
        others = f"; nor can the other {len(outcomes) - 1} be used" if outcomes[1:] else ""
        raise MusicError(f"{outcomes[0].name}: {outcomes[0].error}{others}")


def _walk(folder: str | os.PathLike[str]) -> Iterator[Item]:
    closed: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=closed.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (Path(parent, name) for name in sorted(files))
        yield from (Item(str(path), path.absolute()) for path in paths if is_music_file(path))
    for error in closed:
        yield Item(str(error.filename), MusicError(f"can't be read: {error.strerror}"))


def _object_item(source: Source, number: int, selection: Selection) -> Item:
    try:
        melody = _read(source, selection)
    except MusicError as error:
        return Item(f"#{number}", error)
    is_named = melody.name not in ("", type(source).__name__)
    return Item(melody.name if is_named else f"#{number}", detached(melody))


def _read(source: Source, selection: Selection) -> Melody:
    return read_melody(source, **asdict(selection))


def _read_quietly(item: Item, selection: Selection) -> tuple[Melody, list[str]]:
    """The melody, and the warnings that reading it gave."""
    with _CATCHING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MusicWarning)
        melody = _read(item.content, selection)
    ours = (each.message for each in caught if issubclass(each.category, MusicWarning))
    return melody, [_without_name(message, item) for message in ours]


def _without_name(message: object, item: Item) -> str:
    prefix = f"{item.content}: " if isinstance(item.content, Path) else ""
    return str(message).removeprefix(prefix)
