"""The picture of a take that is entered note by note, over the reference.

A first few notes fit many places, and the pairing chooses one. To bend the reference to that would
pull it away from under the pointer. So until the pairing agrees, both stay on one clock, unjudged.
"""

import numpy as np

from ddtw_music._model import columns_of, origin_of
from ddtw_music._report import Report
from ddtw_music._view.scene import REFERENCE, Scene

# With more notes than this the pairing is believed, unless most lie on the reference's own.
_FEW_NOTES = 8
_JUMP_SECONDS = 0.25  # a reference that moves less only follows a hand's imprecision


def entered_scene(report: Report, *, began_empty: bool = False) -> Scene:
    """Without `began_empty`, only a few notes on the reference's own pass for entered ones.

    Such are those that an earlier sitting has saved, or has left to be restored.
    """
    scene = Scene(report)
    if not (report.take and report.reference):
        return scene
    is_own = began_empty and not origin_of(report.take).piece  # or a file has taken its place
    is_short = len(report.take) <= _FEW_NOTES
    is_entered = (is_own and is_short) or ((is_own or is_short) and _lies_on_the_reference(report))
    if not is_entered:
        return scene
    drawn, is_written = scene.drawn, scene.drawn.side == REFERENCE
    moved = drawn.start[is_written] - columns_of(report.reference).onset[drawn.index[is_written]]
    jumps = not scene.compared or np.abs(moved).max() > _JUMP_SECONDS
    return Scene(report, pinned=True) if jumps else scene


def _lies_on_the_reference(report: Report) -> bool:
    written, entered = (columns_of(each).onset for each in (report.reference, report.take))
    following = np.minimum(written.searchsorted(entered - 0.001), len(written) - 1)
    return bool(np.mean(np.abs(written[following] - entered) <= 0.001) > 0.5)
