"""What an edit did to a file: exactly, and with one line for each cause. It needs no numba.

sources -> `versions` (notes in beats, by part) -> `bars` (inserted and deleted) -> `matching`
matched notes -> `passages` (by `laws`), `handovers`, and `details` for the rest
`settings` (tempo, pedal and the like) -> `setting_changes`
`revision` takes these steps in turn, and `overlay` lays its result out for a picture.
"""

from ddtw_music._diff.change import Change, ignored
from ddtw_music._diff.exports import diff_dict
from ddtw_music._diff.overlay import Overlay
from ddtw_music._diff.revision import Revision, diff, revisions

__all__ = ["Change", "Overlay", "Revision", "diff", "diff_dict", "ignored", "revisions"]
