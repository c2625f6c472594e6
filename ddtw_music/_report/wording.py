"""A report in a teacher's words. The terminal and the page both take their sentences from here."""

import math

import numpy as np

from ddtw_music._model import CHORD_SECONDS, Melody, columns_of, timeline_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.metre import metre_of
from ddtw_music._report.naming import key_name, note_name
from ddtw_music._report.places import has_bars
from ddtw_music._report.rhythm.played_events import SPREAD_SECONDS
from ddtw_music._report.route.findings import Route
from ddtw_music._report.route.key import interval_name
from ddtw_music._report.values import EXTRA, MATCH, MISSING, PART_KINDS, STATUSES
from ddtw_music._sources import states_tempo
from ddtw_music._words import counted

# Tempos that differ by less than this share are the same to the ear.
_SAME_TEMPO = 0.03
# Hands that are usually this far apart are heard to be.
_LAG_SECONDS = 0.1
# Rows searched each way for the right note that explains an extra one: enough for a few chords.
_NEAR_ROWS = 16
# A slip is a key this near the right one. It comes at most so long before that one was due, and
# is put right within the last of these.
_SLIP_SEMITONES, _SLIP_EARLY_SECONDS, _SLIP_SECONDS = 4, 0.2, 1.5
# The beats that a tempo is counted in, by their length in quarter notes.
_BEATS = {1.0: "quarter notes", 1.5: "dotted quarters", 2.0: "half notes"}

EITHER_PLAYER = "The reference is a free performance, so a difference may be either player's"


def percent(share: float) -> str:
    """Rounded down, so that only a faultless take gets 100%. Near either end it has a decimal."""
    tenths = math.floor(1000 * share + 1e-9)
    return f"{tenths // 10}%" if 10 <= tenths < 990 else f"{tenths / 10:g}%"


def is_comparable(route: Route) -> bool:
    """Whether the single notes mean anything, which in the wrong key or piece they don't."""
    return route.coverage > 0


def headline(analysis: Analysis, route: Route, but: str = "") -> str:
    """The count of mistakes. `but` is what else went wrong, to be told if the notes are right."""
    if not is_comparable(route):
        return route.findings[0].text
    counts, mistakes = analysis.counts, len(analysis.mistakes)
    part = "" if route.coverage == 1 else f" in the {percent(route.coverage)} that was played"
    if not mistakes and any(finding.kind in PART_KINDS for finding in route.findings):
        right = f"The parts differ. Apart from that, {counted(counts['match'], 'note')} right"
        return f"{right}, with {but}" if but else right
    if but and not mistakes:
        return f"All notes right{part}, but {but}"
    if not mistakes:
        return f"No mistakes{part}: {counted(counts['match'], 'note')} right"
    kinds = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES[1:] if counts[status])
    return f"{counted(mistakes, 'mistake')}{part}: {kinds}. Accuracy {percent(analysis.accuracy)}"


def describe(analysis: Analysis, row: int) -> str:
    """One row without its place or status: "G4 instead of F4", or "C5 struck twice"."""
    reference, take = analysis.pairing.pairs[row].tolist()
    if analysis.status[row] == MISSING:
        return _expected(analysis, row)
    played, name = analysis.take[take], note_name(analysis, "take", take)
    if analysis.status[row] == EXTRA:
        return name + _cause_of_extra(analysis, row)
    if analysis.status[row] == MATCH:
        return name
    expected = analysis.reference[reference]
    text = f"{name} instead of {_expected(analysis, row)}"
    error = played.pitch + analysis.shift_at(row) - expected.pitch
    if abs(error) == 1 or error % 12 == 0:
        text += f", {interval_name(error)} too {'high' if error > 0 else 'low'}"
    return text


def remarks(analysis: Analysis) -> list[str]:
    """Sentences on the key and the tempo."""
    return [sentence for sentence in (_key(analysis.shift), _tempo(analysis)) if sentence]


def hands_apart(lag: float) -> list[str]:
    """A sentence, if the left hand's lag is worth one."""
    late, early = ("left", "right") if lag > 0 else ("right", "left")
    text = f"The {late} hand comes about {abs(lag):.1f} s after the {early}"
    return [text] if abs(lag) >= _LAG_SECONDS else []


def distance_sentence(distance: float, legend: str, route: Route) -> str:
    """It also counts notes that are no mistakes, which the sentence names where there are some."""
    growth = "each semitone off adds to it"
    if route.attempts and any(finding.kind != "blips" for finding in route.findings):
        growth = "repeated and unplayed ones add too"
    elif distance and route.attempts and all(each.accuracy == 1 for each in route.attempts):
        growth = "unjudged ones and a chord's order add too"
    return f"DTW distance: {distance:.2f} ({legend}; {growth})."


def tempo_words(analysis: Analysis, notes: range, ratio: float) -> str:
    """How fast a passage went: against the reference if that states a tempo, or else by itself."""
    if not states_tempo(analysis.take):
        return ""
    if states_tempo(analysis.reference):
        return _ratio_words(ratio)
    first, last = analysis.reference[notes[0]], analysis.reference[notes[-1]]
    if not (has_bars(analysis.reference) and last.onset > first.onset):
        return ""
    return _pulse_words(
        analysis, 60 * ratio * (last.beat - first.beat) / (last.onset - first.onset)
    )


def tempo_figure(analysis: Analysis) -> str:
    """For a table: "95%" of the reference's tempo, or "92 bpm" where that states none."""
    if states_tempo(analysis.reference) and states_tempo(analysis.take):
        return f"{analysis.tempo_ratio:.0%}" if analysis.tempo_ratio else ""
    pulse = _own_tempo(analysis)
    return f"{pulse / _counted_beat(analysis.reference)[0]:.0f} bpm" if pulse else ""


def _own_tempo(analysis: Analysis) -> float | None:
    """The player's quarter notes a minute, if the reference has beats to count."""
    clocks = [pulse.clock for pulse in analysis.pulses if pulse]
    if not (clocks and has_bars(analysis.reference) and states_tempo(analysis.take)):
        return None
    beat_at = timeline_of(analysis.reference).beat_at
    beats = sum(beat_at(c.reference[-1]) - beat_at(c.reference[0]) for c in clocks)
    return float(60 * beats / sum(np.ptp(clock.take) for clock in clocks))


def _counted_beat(reference: Melody) -> tuple[float, str]:
    """The length in quarter notes, and the name, of the beat that a tempo is counted in."""
    lengths = metre_of(reference).beat_length
    unit = float(lengths[0]) if lengths[0] in _BEATS and not np.ptp(lengths) else 1.0
    return unit, _BEATS[unit]


def _pulse_words(analysis: Analysis, quarters_a_minute: float) -> str:
    length, name = _counted_beat(analysis.reference)
    return f"about {quarters_a_minute / length:.0f} {name} a minute"


def _ratio_words(ratio: float) -> str:
    if abs(ratio - 1) < _SAME_TEMPO:
        return "the same tempo as the reference"
    if ratio >= 1.95:
        return f"{round(ratio, 1):g} times as fast as the reference"
    return f"{abs(ratio - 1):.0%} {'faster' if ratio > 1 else 'slower'} than the reference"


def _expected(analysis: Analysis, row: int) -> str:
    """A player in another key needs the note to play there, and the one to look for on the page."""
    index = int(analysis.pairing.pairs[row, 0])
    written = note_name(analysis, "reference", index)
    if not (shift := analysis.shift_at(row)):
        return written
    pitch = analysis.reference[index].pitch - shift
    return f"{key_name(analysis, 'take', pitch)} (written {written})"


def _cause_of_extra(analysis: Analysis, row: int) -> str:
    """Words to follow its name, if the right notes just before or after it explain it."""
    reach = _NEAR_ROWS * max(len(analysis.part_names), 1)
    near = np.arange(max(row - reach, 0), min(row + reach + 1, len(analysis.status)))
    near = near[
        (analysis.status[near] == MATCH) & (analysis.part_of_row[near] == analysis.part_of_row[row])
    ]
    notes, pairs = columns_of(analysis.take), analysis.pairing.pairs
    gaps = notes.onset[pairs[near, 1]] - notes.onset[pairs[row, 1]]
    steps = np.abs(notes.pitch[pairs[near, 1]] - notes.pitch[pairs[row, 1]])
    before, after = (
        side & (np.abs(gaps) < np.abs(gaps[side]).min(initial=np.inf) + SPREAD_SECONDS)
        for side in (gaps < 0, gaps > CHORD_SECONDS)
    )
    # In a chord of right notes, it is no second stroke of a note from another chord.
    together = np.abs(gaps) < SPREAD_SECONDS
    if (steps[together if together.any() else before | after] == 0).any():
        return " struck twice"
    if together.any():
        written, same = columns_of(analysis.reference), pairs[near[(steps == 0) & (gaps < 0)], 0]
        now = written.onset[pairs[near[together], 0]].max()
        if (written.onset[same] + written.duration[same] > now + SPREAD_SECONDS).any():
            return " struck again instead of held"
    # What corrects a slip is another key, and comes after it rather than with it.
    mends = np.flatnonzero(
        after & ~together & (steps > 0) & (steps <= _SLIP_SEMITONES) & (gaps <= _SLIP_SECONDS)
    )
    for k in mends[steps[mends].argsort(kind="stable")]:
        late = np.nan_to_num(analysis.measures_of(near[k : k + 1])["timing"][0])
        if gaps[k] - late <= _SLIP_EARLY_SECONDS:
            return f", a slip corrected at once to {_expected(analysis, near[k])}"
    return ""


def _key(shift: int) -> str | None:
    if not shift:
        return None
    return f"Compared with the take moved {'up' if shift > 0 else 'down'} {interval_name(shift)}"


def _tempo(analysis: Analysis) -> str | None:
    ratio, pulse, words = analysis.tempo_ratio, _own_tempo(analysis), []
    if pulse:
        words.append(_pulse_words(analysis, pulse))
    if ratio and states_tempo(analysis.reference) and states_tempo(analysis.take):
        words.append(_ratio_words(ratio).replace("same tempo", "same"))
    return f"Tempo: {', '.join(words)}" if words else None
