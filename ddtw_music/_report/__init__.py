"""From note pairs to what a musician is told: verdicts, findings, tempo, text and exports."""

from ddtw_music._report.analysis import Analysis
from ddtw_music._report.report import Report
from ddtw_music._report.values import Finding, Verdict

__all__ = ["Analysis", "Finding", "Report", "Verdict"]
