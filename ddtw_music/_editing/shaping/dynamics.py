"""Moving a take's velocities toward the reference's."""

import numpy as np

from ddtw_music._editing.edits import Edit
from ddtw_music._editing.passage_edits import ChangeNotes
from ddtw_music._editing.shaping.choice import Bars, anchors_of, chosen_notes
from ddtw_music._errors import MusicError
from ddtw_music._model import Melody, columns_of
from ddtw_music._report import Analysis


def require_dynamics(reference: Melody) -> None:
    if len(levels := np.unique(columns_of(reference).velocity)) == 1:
        raise MusicError(
            f"the reference has no dynamics to copy: all its notes have velocity {levels[0]}. "
            "Use a performance, or a score with dynamics"
        )


def copying_dynamics(analysis: Analysis, amount: float, bars: Bars | None) -> Edit:
    """A note without a partner, as in a trill, changes by as much as those around it."""
    require_dynamics(analysis.reference)
    ours, theirs = columns_of(analysis.reference), columns_of(analysis.take)
    anchors = anchors_of(analysis)
    chosen, paired = chosen_notes(analysis, anchors, bars), anchors.is_paired
    louder = ours.velocity[anchors.note[paired]] - theirs.velocity[paired]
    change = np.interp(theirs.onset, theirs.onset[paired], louder) * (anchors.stretch >= 0)
    change[paired] = louder
    steps = np.rint(amount * change).astype(np.int64)
    velocities = np.clip(theirs.velocity + steps, 1, 127)
    chosen &= (steps != 0) & (velocities != theirs.velocity)
    return ChangeNotes(theirs.id[chosen].tolist(), velocities=velocities[chosen].tolist())
