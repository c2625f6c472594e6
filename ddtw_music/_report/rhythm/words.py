"""A fault of rhythm in words."""

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.places import place_of_pair, sentence
from ddtw_music._report.rhythm.faults import Fault
from ddtw_music._report.rhythm.steps import Steps
from ddtw_music._report.values import Finding


def rhythm_finding(analysis: Analysis, steps: Steps, fault: Fault) -> Finding:
    events, own = steps.events, slice(fault.events.start, fault.events.stop)
    place, words = fault_place(analysis, steps, fault), fault_words(fault)
    return Finding(
        fault.kind,
        sentence(f"{place}: {words}"),
        range(int(events.note[steps.start[fault.steps[0]]]), int(events.note[own][-1]) + 1),
        range(int(events.first[own].min()), int(events.last[own].max()) + 1),
    )


def fault_place(analysis: Analysis, steps: Steps, fault: Fault) -> str:
    """A hesitation is named by the note that it keeps waiting, the rest by where they begin."""
    event = steps.start[fault.steps[0]] + (fault.kind == "hesitation")
    return place_of_pair(analysis, int(steps.events.note[event]), int(steps.events.first[event]))


def fault_words(fault: Fault) -> str:
    count, seconds = len(fault.steps), f"{abs(fault.seconds):.1f} s"
    notes = "a note" if count == 1 else f"{count} notes"
    beats = "a beat" if abs(fault.beats) == 1 else f"{abs(fault.beats)} beats"
    beats += " added" if fault.beats > 0 else " dropped"
    match fault.kind:
        case "hesitation" if count == 1:
            return f"a hesitation of {seconds} before this note"
        case "hesitation":
            return f"hesitations before {notes}, {seconds} in all"
        case "rushed" if count == 1:
            return f"a note cut short by {seconds}"
        case "rushed":
            return f"{notes} rushed"
        case "uneven":
            return f"{count} uneven notes"
        case "beat_added" | "beat_dropped":
            return beats
    size = "double" if fault.kind == "double_length" else "half"
    text = f"{notes} at {size} {'its' if count == 1 else 'their'} length"
    return f"{text} ({beats})" if fault.beats and count == 1 else text
