"""Judging each part against its own. `steps` has the whole method, and calls on the other files."""

from ddtw_music._parts.ensemble.result import Ensemble
from ddtw_music._parts.ensemble.steps import pair_by_parts

__all__ = ["Ensemble", "pair_by_parts"]
