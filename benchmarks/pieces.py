"""The music that benchmarks run on.

Real performances are used where `DDTW_DATA` names them. Elsewhere, pieces of like size come from
music21's corpus, and their takes are scripted: the same notes with rubato, spread chords and slips.
"""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.common import data_folder
from ddtw_music import Melody, read_melody
from ddtw_music._distance.encoding import encode, resolve_encoding

_LONG_WORK = "beethoven/opus18no1/movement1.mxl"
_LONG_NOTES = 5000
_PHRASE_NOTES = 180
_THEME_SECONDS = 100

_SLIP_SHARE = 0.02  # of notes, for each of wrong, missing and extra
_CHORD_SPREAD_SECONDS = 0.012


class Pair(NamedTuple):
    name: str
    a: NDArray[Any]
    b: NDArray[Any]


def sequences() -> tuple[Pair, Pair, Pair]:
    """A short line and a long piece at a character a note, and that line in frames."""
    if folder := data_folder():
        phrase, long, frames = (
            Pair(name, *map(_numbers, (folder / f"sequences/{name}.txt").read_text().splitlines()))
            for name in ("phrase_notes", "ballade_notes", "theme_frames")
        )
        return phrase, long, frames
    line = read_melody(_corpus_work(), voice="top")[:_PHRASE_NOTES]
    slower = _THEME_SECONDS / line[-1].end
    line = Melody(replace(n, onset=n.onset * slower, duration=n.duration * slower) for n in line)
    return (
        _encoded("quartet_line", line, scripted_take(line), "notes"),
        _encoded("quartet_notes", *corpus_pair(), "notes"),
        _encoded("quartet_frames", line, scripted_take(line), "frames"),
    )


def long_pair() -> tuple[Melody, Melody]:
    """A reference and a take of about 5,000 notes."""
    if folder := data_folder():
        case = max(
            (folder / "cases/piano").iterdir(), key=lambda c: (c / "take.mid").stat().st_size
        )
        return read_melody(case / "reference.mid"), read_melody(case / "take.mid")
    return corpus_pair()


def corpus_pair(notes: int = _LONG_NOTES) -> tuple[Melody, Melody]:
    """So many notes of a string quartet, and a scripted take of them.

    Past its end the movement starts again, each time in another key and with other slips.
    """
    work = _corpus_work()
    rounds = [(k * work[-1].end, 5 * k % 12 - 5 * bool(k)) for k in range(-(-notes // len(work)))]
    played = [replace(n, onset=n.onset + t, pitch=n.pitch + up) for t, up in rounds for n in work]
    reference = read_melody(Melody(played[:notes], name="reference"))
    return reference, scripted_take(reference)


def scripted_take(reference: Melody) -> Melody:
    rng = np.random.default_rng(0)
    notes = []
    for note in reference:
        onset = note.onset + np.sin(note.onset / 5) + abs(rng.normal(0, _CHORD_SPREAD_SECONDS))
        played = replace(note, onset=float(onset), spelling=None, grace=False)
        neighbour = replace(played, pitch=note.pitch + int(rng.choice([-2, -1, 1, 2])))
        slips = [[neighbour], [], [played, replace(neighbour, onset=played.onset + 0.05)]]
        kind = int(rng.random() / _SLIP_SHARE)
        notes += slips[kind] if kind < len(slips) else [played]
    return read_melody(Melody(notes, name="take"))


@cache
def _corpus_work() -> Melody:
    from music21 import corpus

    return read_melody(corpus.getWork(_LONG_WORK))


def _encoded(name: str, reference: Melody, take: Melody, encoding: str) -> Pair:
    a, b = (encode(side, resolve_encoding(encoding))[0] for side in (reference, take))
    return Pair(name, a, b)


def _numbers(line: str) -> NDArray[np.int64]:
    return np.array(line.split(), np.int64)


def long_sequences(notes: int) -> Pair:
    """The pitches of `corpus_pair`, in the order struck."""
    return _encoded(f"quartet, {notes:,} notes", *corpus_pair(notes), "notes")


def noisy_walk(length: int = _LONG_NOTES) -> Pair:
    rng = np.random.default_rng(0)
    walk = rng.normal(size=length).cumsum()
    return Pair("a random walk, plus noise of 0.3", walk, walk + rng.normal(0, 0.3, length))


def with_wrong_notes(pair: Pair, count: int = 25) -> Pair:
    rng, take = np.random.default_rng(0), pair.a.copy()
    take[rng.choice(len(take), count, replace=False)] += rng.choice([-2, -1, 1, 2], count)
    return Pair(f"the reference, with {count} wrong notes", pair.a, take)


def unrelated(length: int = _LONG_NOTES) -> Pair:
    return Pair("unrelated pitches", *np.random.default_rng(0).integers(40, 90, (2, length)))


def worst_case(length: int, runs: int) -> Pair:
    """The strings of the paper's Theorem 3: A counts down and stays above B, which counts up."""
    steps = np.repeat(np.arange(runs), length // runs)
    return Pair(f"{length:,} characters in {runs:,} runs", 2 * runs + 1 - steps, steps)
