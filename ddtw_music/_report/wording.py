"""A report in a teacher's words. The terminal and the page both take their sentences from here."""

import math

import numpy as np

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.findings import Route
from ddtw_music._report.key import interval_name
from ddtw_music._report.naming import key_name, note_name
from ddtw_music._report.places import has_bars, place_of_row
from ddtw_music._report.timing import CHORD_SECONDS
from ddtw_music._report.values import EXTRA, MATCH, MISSING, STATUSES

# Tempos that differ by less than this share are the same to the ear.
_SAME_TEMPO = 0.03
# Lateness that a listener hears as stopping rather than as rubato: it must pass both of these,
# the second as a share of the time that was due since the note before.
_PAUSE_SECONDS = 0.5
_PAUSE_SHARE = 1.0
_MOST_PAUSES = 2
# Rows searched each way for the note that an extra one strikes again: enough to cross a chord.
_RESTRIKE_ROWS = 6


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """Rounded down, so that only a faultless take gets 100%."""
    tenths = math.floor(1000 * share + 1e-9)
    return f"{tenths / 10:g}%" if tenths >= 990 else f"{tenths // 10}%"


def is_comparable(route: Route) -> bool:
    """Whether the single notes mean anything, which in the wrong key or piece they don't."""
    return route.coverage > 0


def headline(analysis: Analysis, route: Route) -> str:
    if not is_comparable(route):
        return route.findings[0].text
    counts, mistakes = analysis.counts, len(analysis.mistakes)
    part = "" if route.coverage == 1 else f" in the {percent(route.coverage)} that was played"
    if not mistakes:
        return f"No mistakes{part}: {counted(counts['match'], 'note')} right"
    kinds = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES[1:] if counts[status])
    return f"{counted(mistakes, 'mistake')}{part}: {kinds}. Accuracy {percent(analysis.accuracy)}"


def describe(analysis: Analysis, row: int) -> str:
    """One row without its place or status: "G4 instead of F4", or "C5 struck twice"."""
    reference, take = analysis.pairing.pairs[row].tolist()
    if analysis.status[row] == MISSING:
        return _expected(analysis, reference)
    played, name = analysis.take[take], note_name(analysis, "take", take)
    if analysis.status[row] == EXTRA:
        return f"{name} struck twice" if _is_restrike(analysis, row) else name
    if analysis.status[row] == MATCH:
        return name
    expected = analysis.reference[reference]
    text = f"{name} instead of {_expected(analysis, reference)}"
    error = played.pitch + analysis.shift - expected.pitch
    if abs(error) == 1 or error % 12 == 0:
        text += f", {interval_name(error)} too {'high' if error > 0 else 'low'}"
    return text


def remarks(analysis: Analysis) -> list[str]:
    """Sentences on the key, the tempo and the flow."""
    sentences = [_key(analysis.shift), _tempo(analysis), _pauses(analysis)]
    return [sentence for sentence in sentences if sentence]


def _expected(analysis: Analysis, index: int) -> str:
    """A player in another key needs the note to play there, and the one to look for on the page."""
    written = note_name(analysis, "reference", index)
    if not analysis.shift:
        return written
    pitch = analysis.reference[index].pitch - analysis.shift
    return f"{key_name(analysis, 'take', pitch)} (written {written})"


def _is_restrike(analysis: Analysis, row: int) -> bool:
    """Whether the right note that was played just before or after this extra one has its pitch."""
    near = np.arange(max(row - _RESTRIKE_ROWS, 0), min(row + _RESTRIKE_ROWS, len(analysis.status)))
    near = near[analysis.status[near] == MATCH]
    gaps = analysis.played["onset"][near] - analysis.played["onset"][row]
    for side in gaps < 0, gaps > 0:
        chord = near[side & (np.abs(gaps) < np.abs(gaps[side]).min(initial=np.inf) + CHORD_SECONDS)]
        if analysis.played["pitch"][row] in analysis.played["pitch"][chord]:
            return True
    return False


def _key(shift: int) -> str | None:
    if not shift:
        return None
    return f"Compared with the take moved {'up' if shift > 0 else 'down'} {interval_name(shift)}"


def _tempo(analysis: Analysis) -> str | None:
    ratio = analysis.tempo_ratio
    if ratio is None:
        return None
    if abs(ratio - 1) < _SAME_TEMPO:
        text = "the same as the reference"
    elif ratio >= 1.95:
        text = f"{round(ratio, 1):g} times as fast as the reference"
    else:
        text = f"{abs(ratio - 1):.0%} {'faster' if ratio > 1 else 'slower'} than the reference"
    if has_bars(analysis.reference):
        # A score may give no tempo at all, so say what the player's was.
        beat_at = analysis.reference._timeline.beat_at
        clocks = [pulse.clock for pulse in analysis.pulses if pulse]
        beats = sum(beat_at(c.reference[-1]) - beat_at(c.reference[0]) for c in clocks)
        minutes = sum(np.ptp(clock.take) for clock in clocks) / 60
        text = f"about {beats / minutes:.0f} quarter notes a minute, {text}"
    return f"Tempo: {text}"


def _pauses(analysis: Analysis) -> str | None:
    pauses: list[tuple[float, int]] = []
    for rows, pulse in zip(analysis.rows_by_stretch(), analysis.pulses, strict=True):
        if pulse:
            rows = rows[analysis.status[rows] == MATCH]
            due = np.diff(pulse.clock.reference) * pulse.pace[1:]
            late = np.diff(pulse.clock.take) - due
            for event in np.flatnonzero(late >= np.maximum(_PAUSE_SECONDS, _PAUSE_SHARE * due)):
                offsets = analysis.expected["onset"][rows] - pulse.clock.reference[event + 1]
                pauses.append((float(late[event]), int(rows[np.abs(offsets).argmin()])))
    if not pauses:
        return None
    longest = sorted(sorted(pauses, reverse=True)[:_MOST_PAUSES], key=lambda pause: pause[1])
    places = " and ".join(f"{place_of_row(analysis, row)} ({late:.1f} s)" for late, row in longest)
    if len(pauses) > _MOST_PAUSES:
        return f"{len(pauses)} pauses, the longest before {places}"
    return f"{'Pauses' if len(pauses) > 1 else 'A pause'} before {places}"
