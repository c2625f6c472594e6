"""`ddtw-music watch`."""

import time
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from ddtw_music._cli import options, terminal
from ddtw_music._cli.progress import working
from ddtw_music._errors import MusicError, MusicWarning
from ddtw_music._escaping import printable

if TYPE_CHECKING:
    from ddtw_music._editing import MelodyEditor
    from ddtw_music._model import Melody
    from ddtw_music._report import Report

# A save is over once its folder has been quiet this long, or else busy for the second of these.
_QUIET_MILLISECONDS = 100
_BUSY_MILLISECONDS = 600

# The files are also looked at this often, for saves that send no event, as on a network drive.
_LOOK_MILLISECONDS = 500

_MOST_LINES = 20


@options.comparing
def watch(
    chosen: options.Choices,
    reference: options.ReferenceArgument,
    take: options.TakeArgument,
) -> None:
    """Show what was fixed and what broke each time either file is saved. Ctrl-C ends it."""
    files = _File("reference", reference, chosen.reference), _File("take", take, chosen.take)
    melodies = [file.read(first=True) for file in files]
    with working():
        from ddtw_music._editing import MelodyEditor

        editor = MelodyEditor(*melodies, **chosen.keywords)
        text = editor.report().to_text()
    with suppress(KeyboardInterrupt):
        terminal.show_report(text)
        terminal.tell(f"watching {take} and {reference}; press Ctrl-C to stop")
        for _ in _stirrings([reference, take]):
            for file in files:
                if file.has_changed():
                    _follow(editor, file)


class _File:
    """One side's file, and what it looked like when it was last read."""

    def __init__(
        self, side: Literal["reference", "take"], path: Path, selection: options.Selection
    ) -> None:
        self.side, self.path, self._selection = side, path, selection
        self._seen: tuple[int, ...] | None = None
        self._always_short = False

    def has_changed(self) -> bool:
        return self._stamp() != self._seen

    def read(self, *, first: bool = False) -> "Melody":
        from ddtw_music._reading import CutShortWarning

        self._seen = self._stamp()  # before reading, so that a save during it isn't missed
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", MusicWarning)
            melody = self._selection.read(self.path)
        short = [each for each in caught if issubclass(each.category, CutShortWarning)]
        # Some programs end all their files early. From any other, this is half of a save.
        if short and not (first or self._always_short):
            raise MusicError(f"{self.path}: it ends early")
        self._always_short = bool(short)
        for warning in caught:
            terminal.tell(f"warning: {warning.message}")
        return melody

    def _stamp(self) -> tuple[int, ...] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _stirrings(paths: list[Path]) -> Iterator[object]:
    """Yield whenever one of the files may have changed.

    It is the folders that are watched, as saving by rename replaces the file itself.
    """
    import watchfiles

    folders = {
        folder for path in paths for folder in (path.absolute().parent, path.resolve().parent)
    }
    return watchfiles.watch(
        *folders,
        watch_filter=None,
        recursive=False,
        step=_QUIET_MILLISECONDS,
        debounce=_BUSY_MILLISECONDS,
        rust_timeout=_LOOK_MILLISECONDS,
        yield_on_timeout=True,
    )


def _follow(editor: "MelodyEditor", file: _File) -> None:
    before = editor.report()
    try:
        melody = file.read()
        with working():
            step = editor.sync(melody, side=file.side)
            text = _news(before, editor.report()) if step else "no note changed"
    except (MusicError, MemoryError) as error:
        terminal.tell(f"{error} (keeping the last version until the next save)")
        return
    terminal.show_report(f"\n{time.strftime('%H:%M:%S')} {printable(file.path.name)}: {text}")


class _Mistake(NamedTuple):
    place: str
    status: str
    text: str


def _mistakes(report: "Report") -> dict[tuple[bool, int, int], _Mistake]:
    """Each under a key that outlasts edits: the id of the note that it concerns."""
    from ddtw_music._report.places import place_of_row
    from ddtw_music._report.wording import describe

    analysis, found = report._analysis, {}
    passes: Counter[tuple[bool, int]] = Counter()  # a passage may be played more than once
    for row, verdict in zip(analysis.mistakes.tolist(), report.mistakes, strict=True):
        note = verdict.reference or verdict.take
        assert note
        key = verdict.reference is None, note.id
        passes[key] += 1
        mistake = _Mistake(place_of_row(analysis, row), verdict.status, describe(analysis, row))
        found[*key, passes[key]] = mistake
    return found


def _news(before: "Report", after: "Report") -> str:
    from ddtw_music._report.wording import headline, is_comparable

    distance = f"distance {before.distance:.2f} → {after.distance:.2f}"
    if not (is_comparable(before._route) and is_comparable(after._route)):
        return f"{distance}\n{after.to_text()}"
    old, new = _mistakes(before), _mistakes(after)
    broke = [("broke", *new[key]) for key in new if key not in old]
    fixed = [("fixed", *old[key]) for key in old if key not in new]
    still = [("still", *new[key]) for key in new if key in old and new[key][1:] != old[key][1:]]

    lines = [f"{len(fixed)} fixed, {len(broke)} broke, {distance}"]
    if rows := broke + still + fixed:
        first, *others = (("", *row) for row in rows[:_MOST_LINES])
        lines.append(terminal.table(first, others))
    if len(rows) > _MOST_LINES:
        lines.append(f"  and {len(rows) - _MOST_LINES:,} more")
    lines.append(headline(after._analysis, after._route))
    return "\n".join(lines + [finding.text for finding in after.findings])
