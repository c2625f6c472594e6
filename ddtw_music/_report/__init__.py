"""From note pairs to what a musician is told.

`Analysis` has the numbers for each note, and `Assessment` all that is said beyond them, from the
folders `route`, `rhythm` and `practice`. `Report` is the public face of both, with `text`,
`exports`, `time_map` and `beats` behind it. `takes` sets several takes of a piece side by side.
`places`, `naming` and `wording` give every output the same words.
"""

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.beats import beat_table
from ddtw_music._report.exports.match import match_bytes
from ddtw_music._report.naming import key_name, note_name, without_octave
from ddtw_music._report.places import (
    grounds_of_places,
    has_bars,
    place_of_note,
    place_of_row,
    sentence,
    span_between,
    span_in,
    written_passage,
)
from ddtw_music._report.practice.drills import passages_to_practise
from ddtw_music._report.practice.failures import failures_of_rows
from ddtw_music._report.practice.habits import Habit
from ddtw_music._report.practice.passes import nearest_notes
from ddtw_music._report.report import Report
from ddtw_music._report.route.key import interval_name
from ddtw_music._report.since import changed_rhythm
from ddtw_music._report.spelling import spelled
from ddtw_music._report.tables import finding_dict, json_number, note_dict
from ddtw_music._report.takes.common import Classwork, Common
from ddtw_music._report.takes.flaws import Flaws, flaws_of
from ddtw_music._report.takes.progress import (
    Progress,
    find_progress,
    progress_dict,
    progress_sentence,
    progress_text,
)
from ddtw_music._report.tally import load_tally
from ddtw_music._report.text.listing import Line, every_line
from ddtw_music._report.text.screen import opening, practice_sentences, summary_lines
from ddtw_music._report.time_map import time_map
from ddtw_music._report.timing import load_timing
from ddtw_music._report.values import EXTRA, MISSING, STATUSES, WRONG, Finding, Verdict
from ddtw_music._report.wording import (
    EITHER_PLAYER,
    describe,
    distance_sentence,
    headline,
    is_comparable,
    percent,
    tempo_figure,
)
from ddtw_music._words import clock_time, counted, ordinal, time_through

__all__ = [
    "EITHER_PLAYER",
    "EXTRA",
    "MISSING",
    "STATUSES",
    "WRONG",
    "Analysis",
    "Classwork",
    "Common",
    "Finding",
    "Flaws",
    "Habit",
    "Line",
    "Progress",
    "Report",
    "Verdict",
    "beat_table",
    "changed_rhythm",
    "clock_time",
    "counted",
    "describe",
    "distance_sentence",
    "every_line",
    "failures_of_rows",
    "find_progress",
    "finding_dict",
    "flaws_of",
    "grounds_of_places",
    "has_bars",
    "headline",
    "interval_name",
    "is_comparable",
    "json_number",
    "key_name",
    "load_tally",
    "load_timing",
    "match_bytes",
    "nearest_notes",
    "note_dict",
    "note_name",
    "opening",
    "ordinal",
    "passages_to_practise",
    "percent",
    "place_of_note",
    "place_of_row",
    "practice_sentences",
    "progress_dict",
    "progress_sentence",
    "progress_text",
    "sentence",
    "span_between",
    "span_in",
    "spelled",
    "summary_lines",
    "tempo_figure",
    "time_map",
    "time_through",
    "without_octave",
    "written_passage",
]
