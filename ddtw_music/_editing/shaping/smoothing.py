"""The player's own tempo: a smooth line through the times at which the chords were played.

Around each chord a straight line is fitted, with Gaussian weights. What those lines miss is fitted
again and added, several times over (Tukey's "twicing"). That follows a swell of tempo which one fit
would flatten, and so allows a wider fit, which leaves less jitter.
"""

import math

import numpy as np

from ddtw_music._arrays import Floats, Ints

# The widths that are tried, in beats of half a second. The narrowest decides how much of a quick
# rubato is taken for unevenness, and the wider ones take more jitter out of steady playing.
_WIDTHS = (2.2, 2.9, 3.8, 5.0, 6.5, 8.5)
_BEAT_SECONDS = 0.5
# A step counts as so many beats at least and at most, so that a fit has a fair number of chords.
_STEP_BEATS = (1 / 3, 1.0)
_REACH = 3.2  # in widths
# More fits tell a swell from jitter more sharply, and overshoot more at a sudden change of tempo.
_FITS = 6
# The share that a chord has in its own time, over its share after one fit.
_GAIN = sum((-1) ** (k + 1) * math.comb(_FITS, k) / math.sqrt(k) for k in range(1, _FITS + 1))
# A chord further off than this many median errors pulls at the line no harder.
_OUTLIER = 4.0


def smooth_times(written: Floats, played: Floats) -> Floats:
    """When chords that are `written` at these rising times are due, at the `played` tempo."""
    if len(written) < 3:
        return played
    pace = np.ptp(played) / np.ptp(written)
    beats = np.r_[0, np.clip(np.diff(written) * pace / _BEAT_SECONDS, *_STEP_BEATS).cumsum()]
    fit = _Fit(written, beats, _WIDTHS[0])
    least = fit.doubt(played)
    for width in _WIDTHS[1:]:
        wider = _Fit(written, beats, width)
        if (doubt := wider.doubt(played)) >= least:
            break
        fit, least = wider, doubt
    due = fit.times(played)
    limit = _OUTLIER * np.median(np.abs(played - due))
    return fit.times(due + np.clip(played - due, -limit, limit))


class _Fit:
    """Each chord's time on the line is a weighted sum of the times around it."""

    def __init__(self, written: Floats, beats: Floats, width: float) -> None:
        own = np.arange(len(beats))
        reach = int((beats.searchsorted(beats + _REACH * width) - own).max())
        around = own[:, None] + np.arange(-reach, reach + 1)
        self._around: Ints = np.clip(around, 0, len(own) - 1)
        weights = np.exp(-0.5 * ((beats[self._around] - beats[:, None]) / width) ** 2)
        weights *= around == self._around
        weights /= weights.sum(axis=1, keepdims=True)
        away = written[self._around] - written[:, None]
        centre = np.einsum("ij,ij->i", weights, away)[:, None]
        away -= centre
        spread = np.einsum("ij,ij,ij->i", weights, away, away)[:, None]
        self._weights = weights * (1 - away * (centre / spread))
        self._leverage = float(self._weights[:, reach].mean()) * _GAIN

    def times(self, played: Floats) -> Floats:
        due = self._lines(played)
        for _ in range(_FITS - 1):
            due += self._lines(played - due)
        return due

    def doubt(self, played: Floats) -> float:
        """How badly the line would foretell a chord that was left out of it (cross-validation)."""
        return float(np.abs(played - self.times(played)).mean()) / max(1 - self._leverage, 1e-9)

    def _lines(self, values: Floats) -> Floats:
        lines: Floats = np.einsum("ij,ij->i", self._weights, values[self._around])
        return lines
