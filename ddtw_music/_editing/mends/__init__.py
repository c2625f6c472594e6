"""The edits that mend a report's mistakes, and what each does to the distance."""

from ddtw_music._editing.mends.effects import Effects
from ddtw_music._editing.mends.mends import KnownMends, mends, mends_about
from ddtw_music._editing.mends.rounds import mend_all

__all__ = ["Effects", "KnownMends", "mend_all", "mends", "mends_about"]
