"""Two versions become a list of changes, in the order of the steps of `revise`."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from ddtw_music._diff.bars import Cut, Cuts, find_cuts
from ddtw_music._diff.change import Cause, Change, ignored
from ddtw_music._diff.details import details
from ddtw_music._diff.handovers import handovers
from ddtw_music._diff.matching import Matching, match_notes
from ddtw_music._diff.passages import explain
from ddtw_music._diff.setting_changes import setting_changes
from ddtw_music._diff.tones import Kept, Tone, shifted
from ddtw_music._diff.versions import Contents, Versions
from ddtw_music._diff.wording import Wording
from ddtw_music._model import Melody, uncollected
from ddtw_music._sources import Source, naming, read_whole
from ddtw_music._words import counted

_NUMBER = attrgetter("number")
_OF_BARS = ("bars_inserted", "bars_deleted")


class Told(NamedTuple):
    """A change, with its text in two columns and all that it concerns."""

    where: str
    cause: Cause
    change: Change


@dataclass(frozen=True)
class Revision:
    """How the two versions of one tune differ."""

    versions: Versions
    cuts: Cuts
    entries: list[Told]
    has_bars: bool


def diff(old: Source, new: Source, *, ignore: str | Iterable[str] | None = ()) -> list[Change]:
    """What changed between two versions of a piece, with a `Change` for each cause.

    The sources are any that `read_melody` takes, and are compared whole, drums too. The list is
    empty for the same music, however it is stored. The old notes, less each change's `before`, plus
    each `after`, are the new notes.

    `ignore` names what doesn't count: "pitch", "time", "length", "velocity", "part", "ornament",
    "drums", "tempo", "metre", "sound", "pedal", "controller" or "bend".

    >>> for change in diff("song-v1.mid", "song-v2.mid", ignore=["velocity"]):
    ...     print(change.text)
    Piano, bars 9–16: transposed up 2 semitones (64 notes)
    bar 40: tempo 96, was 120
    """
    with uncollected():  # until all but the changes has been let go
        return [told.change for each in revisions(old, new, ignore) for told in each.entries]


@uncollected()
def revisions(old: Source, new: Source, ignore: str | Iterable[str] | None = ()) -> list[Revision]:
    """One for each tune. Most files have one."""
    aspects = ignored(ignore)
    ours, theirs = _tunes(old), _tunes(new)
    if len(ours) == len(theirs) == 1:
        (first,), (second,) = ours.values(), theirs.values()
        return [revise(first, second, aspects)]
    nothing = Contents.of(Melody())
    return [
        revise(ours.get(number, nothing), theirs.get(number, nothing), aspects, f"tune {number}")
        for number in sorted({*ours, *theirs})
    ]


def _tunes(source: Source) -> dict[int, Contents]:
    name, tunes = read_whole(source)
    with naming(name):
        return {number: Contents.of(tune) for number, tune in tunes.items()}


def revise(old: Contents, new: Contents, ignore: frozenset[str], tune: str = "") -> Revision:
    versions = Versions.of(old, new)
    say = Wording(versions)
    parts = _notes_by_part(versions, without_drums="drums" in ignore)
    cuts = find_cuts([each for each in parts if all(each)], versions.old.lines, versions.new.lines)
    parts, cut_out = _without_cut_bars(parts, cuts)
    matched = match_notes(parts)
    causes = list(_whole_parts(matched, versions))
    passages, loose = explain(matched, ignore, say)
    causes += passages
    if "part" not in ignore:
        causes += handovers(matched.kept, versions, say)
    if "time" not in ignore:
        causes += _reordered_graces(matched.kept, versions)
    causes += details(loose, matched, say)
    causes += _cut_bars(cuts, cut_out, matched.kept, versions, ignore)
    if versions.rescaling and matched.kept and "time" not in ignore:
        causes.append(Cause.of("rescaled", versions.rescaling.words, matched.kept))
    causes += setting_changes(versions, cuts, matched.kept, ignore, say)
    return Revision(versions, cuts, _entries(causes, versions, say, tune), say.has_bars)


_Parts = list[tuple[list[Tone], list[Tone]]]


def _notes_by_part(versions: Versions, *, without_drums: bool) -> _Parts:
    sides: list[defaultdict[int | None, list[Tone]]] = [defaultdict(list), defaultdict(list)]
    for side, version in zip(sides, (versions.old, versions.new), strict=True):
        for tone in sorted(version.tones):
            if not (without_drums and tone.drum):
                side[tone.part].append(tone)
    return [(sides[0][ours], sides[1][theirs]) for ours, theirs in versions.partners]


def _without_cut_bars(parts: _Parts, cuts: Cuts) -> tuple[_Parts, dict[Cut, list[Tone]]]:
    """The notes of the bars that both have, all in the new version's time, and those of the rest.

    A part that only one version has is left whole.
    """
    cut_out: dict[Cut, list[Tone]] = {cut: [] for cut in cuts.cuts}
    if not cuts.cuts:
        return parts, cut_out
    left: _Parts = []
    for old, new in parts:
        ours: list[Tone] = []
        theirs: list[Tone] = []
        done = passed = offset = 0
        for cut in cuts.cuts:
            start, stop = (bisect_left(old, (t,)) for t in (cut.old, cut.old - min(cut.length, 0)))
            ours += shifted(old[done:start], offset)
            (cut_out[cut] if new else ours).extend(
                t._replace(start=cut.new) for t in old[start:stop]
            )
            done, offset = stop, cut.offset
            if old and cut.length > 0:
                start, stop = (bisect_left(new, (t,)) for t in (cut.new, cut.new + cut.length))
                theirs += new[passed:start]
                cut_out[cut] += new[start:stop]
                passed = stop
        left.append((ours + shifted(old[done:], offset), theirs + new[passed:]))
    return left, cut_out


def _cut_bars(
    cuts: Cuts,
    cut_out: dict[Cut, list[Tone]],
    kept: Sequence[Kept],
    versions: Versions,
    ignore: frozenset[str],
) -> Iterator[Cause]:
    """The later notes are on other beats now, so each belongs to the last cut before it."""
    carried: list[list[Kept]] = [[] for _ in range(1 + len(cuts.cuts))]
    starts, was = [cut.old for cut in cuts.cuts], versions.old.tones
    for each in kept if cuts.cuts and "time" not in ignore else ():
        carried[bisect_right(starts, was[each.old.number].start)].append(each)
    parts = frozenset(range(len(versions.names)))
    for (cut, tones), later in zip(cut_out.items(), carried[1:], strict=True):
        if tones or "time" not in ignore:
            verb = "inserted" if cut.length > 0 else "deleted"
            words = f"{counted(cut.bars, 'bar')} {verb}"
            words += f" ({counted(len(tones), 'note')})" if tones else ""
            removed, added = ((), tones) if cut.length > 0 else (tones, ())
            yield Cause(
                f"bars_{verb}",
                words,
                cut.new,
                cut.new,
                parts,
                later if cut.offset else (),
                removed,
                added,
            )


def _whole_parts(matched: Matching, versions: Versions) -> Iterator[Cause]:
    """Take the notes of a part that only one version has out of those left over."""
    old, new = ({tone.part for tone in each.tones} for each in (versions.old, versions.new))
    for fate, tones, own in ("removed", matched.old, old - new), ("added", matched.new, new - old):
        for part in sorted(own):
            if notes := [tone for tone in tones if tone.part == part]:
                words = f"part {fate} ({counted(len(notes), 'note')})"
                sides = (notes, ()) if fate == "removed" else ((), notes)
                yield Cause.of(f"part_{fate}", words, (), *sides)
        tones[:] = [tone for tone in tones if tone.part not in own]


def _reordered_graces(kept: Sequence[Kept], versions: Versions) -> Iterator[Cause]:
    """The grace notes before one note all have its beat, so only their order can tell."""
    old, new = versions.old.contents.notes, versions.new.contents.notes
    graces = [
        e for e in kept if not e.new.length and old[e.old.number].grace and new[e.new.number].grace
    ]
    graces.sort(key=lambda each: (each.new.part, each.new.start, old[each.old.number].onset))
    for _, group in groupby(graces, lambda each: (each.new.part, each.new.start)):
        run = list(group)
        steps = [(old[a.number].onset, new[b.number].onset, new[b.number].track) for a, b in run]
        if any(a[0] < b[0] and a[1] > b[1] and a[2] == b[2] for a, b in pairwise(steps)):
            yield Cause.of("time", "grace notes in another order", run)


def _entries(causes: list[Cause], versions: Versions, say: Wording, tune: str) -> list[Told]:
    """A note that several causes concern is named by the narrowest of them."""
    old, new = versions.old.contents.notes, versions.new.contents.notes
    named: set[int] = set()
    entries = []
    for cause in sorted(causes, key=lambda each: (each.kind in _OF_BARS, each.size)):
        kept = [each for each in cause.kept if each.new.number not in named]
        named.update(each.new.number for each in kept)
        before = sorted(map(_NUMBER, [*(each.old for each in kept), *cause.removed]))
        after = sorted(map(_NUMBER, [*(each.new for each in kept), *cause.added]))
        is_single = cause.size > 0 and cause.kind not in _OF_BARS
        place = say.place(cause.start, cause.last, exactly=is_single)
        where = ", ".join(filter(None, (tune, say.parts(cause.parts), place)))
        part = say.part(*cause.parts) if len(cause.parts) == 1 else None
        notes = tuple(map(old.__getitem__, before)), tuple(map(new.__getitem__, after))
        entries.append(
            Told(where, cause, Change(cause.kind, f"{where}: {cause.words}", part, *notes))
        )
    return sorted(
        entries, key=lambda e: (e.cause.start, -e.cause.last, sorted(e.cause.parts), e.change.text)
    )
