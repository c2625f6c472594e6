"""A fault of rhythm in words."""

from bisect import bisect_left

import numpy as np

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.places import has_bars, place_of_pair, sentence
from ddtw_music._report.rhythm.faults import Fault
from ddtw_music._report.rhythm.played_steps import Steps
from ddtw_music._report.values import Finding
from ddtw_music._words import ordinal

# Up to this many uneven notes are each called long or short, against their written length.
_SPELT_OUT = 5


def rhythm_finding(analysis: Analysis, steps: Steps, fault: Fault) -> Finding:
    events, own = steps.events, slice(fault.events.start, fault.events.stop)
    place, words = fault_place(analysis, steps, fault), fault_words(steps, fault)
    words += which_go(analysis, steps, fault)
    return Finding(
        fault.kind,
        sentence(f"{place}: {words}"),
        range(int(events.note[steps.start[fault.steps[0]]]), int(events.note[own][-1]) + 1),
        range(int(events.first[own].min()), int(events.last[own].max()) + 1),
    )


def named_event(steps: Steps, fault: Fault) -> int:
    """A hesitation is named by the note that it keeps waiting, the rest by where they begin."""
    return int(steps.start[fault.steps[0]]) + (fault.kind == "hesitation")


def fault_place(analysis: Analysis, steps: Steps, fault: Fault) -> str:
    event = named_event(steps, fault)
    return place_of_pair(analysis, int(steps.events.note[event]), int(steps.events.first[event]))


def which_go(analysis: Analysis, steps: Steps, fault: Fault) -> str:
    """Such as " (2nd go)", if the player comes to its place more than once. A time tells anyway."""
    event = named_event(steps, fault)
    note, own = steps.events.note[event], steps.events.stretch[event]
    goes = [k for k, each in enumerate(analysis.pairing.stretches) if int(note) in each.reference]
    if len(goes) < 2 or not has_bars(analysis.reference):
        return ""
    return f" ({ordinal(bisect_left(goes, own) + 1)} go)"


def fault_words(steps: Steps, fault: Fault) -> str:
    count, seconds = len(fault.steps), f"{abs(fault.seconds):.1f} s"
    notes = "a note" if count == 1 else f"{count} notes"
    beats = "a beat" if abs(fault.beats) == 1 else f"{abs(fault.beats)} beats"
    beats += " added" if fault.beats > 0 else " dropped"
    match fault.kind:
        case "rushed" | "beat_dropped" if count == 1 and steps.has_rest[fault.steps.start]:
            how_much = f"({beats})" if fault.beats else f"by {seconds}"
            return f"the rest after this note cut short {how_much}"
        case "hesitation" if count == 1:
            return f"a hesitation of {seconds} before this note"
        case "hesitation":
            return f"hesitations before {notes}, {seconds} in all"
        case "rushed" if count == 1:
            is_one_note = steps.is_one_note[fault.steps.start]
            return f"a note cut short by {seconds}" if is_one_note else f"went on {seconds} early"
        case "rushed":
            return f"{notes} rushed"
        case "uneven":
            return _uneven_words(steps, fault)
        case "beat_added" | "beat_dropped":
            return beats
    size = "double" if fault.kind == "double_length" else "half"
    text = f"{notes} at {size} {'its' if count == 1 else 'their'} length"
    return f"{text} ({beats})" if fault.beats and count == 1 else text


def _uneven_words(steps: Steps, fault: Fault) -> str:
    count, own = len(fault.steps), slice(fault.steps.start, fault.steps.stop)
    if steps.are_levelled(fault.steps):
        return f"{count} notes all of one length, though written long and short"
    if count <= _SPELT_OUT:
        pattern = "-".join(np.where(steps.played[own] > steps.due[own], "long", "short"))
        return f"{count} uneven notes ({pattern})"
    return f"{count} uneven notes"
