"""From note pairs to what a musician is told.

`Analysis` has the numbers for each note, and `Assessment` all that is said beyond them, from the
folders `route`, `rhythm` and `practice`. `Report` is the public face of both, with `text` and
`exports` behind it. `places`, `naming` and `wording` give every output the same words.
"""

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.report import Report
from ddtw_music._report.values import Finding, Verdict

__all__ = ["Analysis", "Finding", "Report", "Verdict"]
