"""The edits that mend a report's mistakes."""

from ddtw_music._editing.mends.mends import mends

__all__ = ["mends"]
