"""Screens on the raw samples of signal windows, one window a row."""

import numpy as np

from kappadb.params.screening import WaveformScreenParams
from kappadb.science.arrays import Array
from kappadb.science.verdicts import Verdicts


def screen_samples(
    counts: Array,
    first: Array,
    last: Array,
    window: slice,
    rate_hz: float,
    params: WaveformScreenParams,
    verdicts: Verdicts,
) -> None:
    """Reject what a spectrum would hide. Each row of ``counts`` holds data in ``first:last``."""
    flat = np.ptp(counts[:, window], axis=1) == 0
    verdicts.reject(flat, "dead", "Every sample of the window is the same. Check the channel.")
