"""How often each chord of the page went wrong, of the times that it was played."""

import numpy as np

from ddtw_music._arrays import Ints
from ddtw_music._report.assessment import Assessment
from ddtw_music._report.values import EXTRA, MATCH


def failures_of_rows(assessment: Assessment) -> tuple[Ints, Ints]:
    """For each row's chord, the visits with a mistake, and all visits. The take has attempts."""
    analysis, chords = assessment.analysis, assessment.chords
    on_page = chords[assessment.passes.note]
    played_out = np.where(analysis.status == EXTRA, on_page, chords[analysis.pairing.pairs[:, 0]])
    _, first, visit = np.unique(
        analysis.pairing.stretch_of_pair * len(chords) + played_out,
        return_index=True,
        return_inverse=True,
    )
    went_wrong = np.bincount(visit, analysis.status != MATCH) > 0
    failures = np.bincount(on_page[first], went_wrong).astype(np.int64)
    return failures[on_page], np.bincount(on_page[first])[on_page]
