"""Loading the pairing's kernels as an editor opens, so that no report waits for the compiler."""

from functools import cache

from ddtw_music._model import Melody, Note
from ddtw_music._pairing import Memory, pair_notes
from ddtw_music._report import load_tally, load_timing
from ddtw_music._sources import read_melody

_TUNE = [60 + k**3 % 47 % 13 for k in range(64)]


@cache
def load_pairing() -> None:
    """Pair a few small takes that between them need every kernel, each after the last."""
    line = _played([[pitch] if k % 8 else [pitch - 17, pitch] for k, pitch in enumerate(_TUNE)])
    chords = [[pitch - 24, pitch - 17, pitch] for pitch in _TUNE]
    slip = [*chords[:31], [30], *chords[32:]]
    trill = [*chords[:30], *[[80], [82]] * 3, *chords[30:]]
    restart = [*chords[:24], *chords[20:]]
    reference, memory = _played(chords), Memory()
    for take in slip, trill, restart:
        pair_notes(reference, _played(take), memory=memory)
    pair_notes(_played(slip), _played(restart), memory=memory)
    pair_notes(reference, line, memory=memory)
    # Slow enough for passages to be clean, and then with notes as brief as blips.
    slow = _played(chords, 1)
    for take in chords, slip:
        pair_notes(slow, _played(take, 1), memory=memory)
    pair_notes(line, _played(chords[:4], 0.01))
    # A passage an octave high, which is as it comes later: a jump there, or playing on?
    low, high = ([[pitch + up] for pitch in _TUNE] for up in (0, 12))
    start, middle = ([[40 + k * k % step] for k in range(30)] for step in (17, 19))
    written, played = ([*start, *first, *middle, *high] for first in (low, high))
    pair_notes(_played(written), _played(played))
    load_tally()
    load_timing()


def _played(chords: list[list[int]], step: float = 1 / 8) -> Melody:
    notes = (Note(key, k * step, 0.96 * step) for k, chord in enumerate(chords) for key in chord)
    return read_melody(Melody(notes))
