"""The edits that mend a report's mistakes."""

from ddtw_music._editing.mends.mends import mends
from ddtw_music._editing.mends.rounds import mend_all

__all__ = ["mend_all", "mends"]
