"""From waveforms and picks to signal and noise spectra, many records at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from kappadb.params import Params
from kappadb.science import ground, spectra, windows
from kappadb.science.arrays import Array, Columns
from kappadb.science.response import Response
from kappadb.science.samples import Samples
from kappadb.science.screens import screen_samples
from kappadb.science.verdicts import Verdicts

BLOCK_SAMPLES = 64_000
"""Records are measured in blocks of about this many window samples, which stay in the cache."""


@dataclass
class Instrument:
    """A response, and its correction filters, each evaluated once."""

    response: Response
    _filters: dict[tuple[int, float], tuple[Array, float]] = field(default_factory=dict)

    def correction(self, length: int, rate_hz: float, params: Params) -> tuple[Array, float]:
        """As ``ground.correction``, but with a NaN scale where the shape is not usable."""
        if (length, rate_hz) not in self._filters:
            shape, scale = ground.correction(self.response, length, rate_hz, params)
            usable = np.isfinite(shape).all() and scale > 0
            self._filters[length, rate_hz] = (shape, scale if usable else np.nan)
        return self._filters[length, rate_hz]


@dataclass
class Measured:
    """The spectra of some ``rows``, with their windows: tsignal, dsignal, tnoise and dnoise."""

    rows: Array
    spectra: spectra.Spectra
    windows: Columns


def measure(
    traces: Sequence[Samples],
    instruments: Sequence[Instrument],
    rate_hz: float,
    pick_time: Array,
    p_time: Array,
    params: Params,
    verdicts: Verdicts,
) -> Iterator[Measured]:
    """The spectra of records that share a sample rate. The others get a rejection."""
    samples = round((params.prepk + params.postpk) * rate_hz)
    if samples <= max(4 * params.nw, 8):
        detail = f"At {rate_hz:g} Hz the window holds only {samples} samples. Lengthen it."
        verdicts.reject(slice(None), "low_rate", detail)
        return
    if params.noise_before == "pick":
        p_time = pick_time - params.prepk
    size = max(BLOCK_SAMPLES // samples, 1)
    for first in range(0, len(traces), size):
        block = slice(first, first + size)
        judged, begin = verdicts.among(block), pick_time[block] - params.prepk
        cuts = windows.cut(traces[block], rate_hz, begin, samples, p_time[block], params, judged)
        measured = _transform(*cuts, instruments[block], rate_hz, params, judged)
        if measured:
            measured.rows += first
            yield measured


def _transform(
    signal: windows.Segments,
    noise: windows.Segments,
    instruments: Sequence[Instrument],
    rate_hz: float,
    params: Params,
    verdicts: Verdicts,
) -> Measured | None:
    samples, length = int(signal.samples[0]), signal.counts.shape[1]
    shapes, scales = zip(*(i.correction(length, rate_hz, params) for i in instruments), strict=True)
    filters, scale = np.array(shapes), np.array(scales)
    detail = "The response is zero or unknown in part of the band. Mend it, or narrow the band."
    verdicts.reject(np.isnan(scale), "bad_response", detail)
    rows = np.flatnonzero(verdicts.ok)
    window = slice(signal.stop - samples, signal.stop)
    data = (signal.counts[rows], signal.first[rows], signal.last[rows])
    screen_samples(*data, window, rate_hz, params, verdicts.among(rows))
    rows = np.flatnonzero(verdicts.ok)
    if not len(rows):
        return None

    # Each record is scaled to about 1, so that float32 neither overflows nor underflows.
    size = np.ptp(signal.counts[:, window], axis=1)
    size[~(size > 0)] = 1
    df_hz, bins = rate_hz / samples, spectra.usable_bins(samples, params.nyquist_fraction)
    amplitudes = np.full((2, len(rows), bins), np.nan, np.float32)
    for out, segments in zip(amplitudes, (signal, noise), strict=True):
        lengths = segments.samples[rows]
        for count in set(lengths.tolist()) - {0}:
            chosen = rows[lengths == count]
            velocity = _velocity(segments, chosen, count, size, filters)
            out[lengths == count] = _amplitude(velocity, rate_hz, samples, bins, params)
    top_hz = params.nyquist_fraction * rate_hz / 2
    packed = spectra.Spectra.pack(df_hz, top_hz, np.log(scale[rows] * size[rows]), *amplitudes)
    times = {
        "tsignal": signal.time[rows],
        "dsignal": signal.samples[rows] / rate_hz,
        "tnoise": noise.time[rows],
        "dnoise": np.where(noise.samples[rows] > 0, noise.samples[rows] / rate_hz, np.nan),
    }
    return Measured(rows, packed, times)


def _velocity(
    segments: windows.Segments, rows: Array, samples: int, size: Array, filters: Array
) -> Array:
    counts, first, last = segments.counts[rows], segments.first[rows], segments.last[rows]
    counts -= counts[:, segments.stop - 1 : segments.stop].copy()
    counts *= 1 / size[rows, None]
    counts[:, last.max() :] = 0
    for row in np.flatnonzero((first > 0) | (last < last.max())):
        counts[row, : first[row]] = counts[row, last[row] :] = 0
    window = slice(segments.stop - samples, segments.stop)
    return ground.velocity(counts.astype(np.float32), first, last, window, filters[rows])


def _amplitude(velocity: Array, rate_hz: float, samples: int, bins: int, params: Params) -> Array:
    """The spectrum on the grid of a window of ``samples``.

    Noise adds up as the root of time, so a shorter window's is scaled up by that much.
    """
    own = velocity.shape[1]
    if own == samples:
        return spectra.amplitude(velocity, rate_hz, bins, params)
    short = spectra.amplitude(velocity, rate_hz, own // 2 + 1, params)
    frequency = np.minimum(np.arange(bins) * rate_hz / samples, own // 2 * rate_hz / own)
    return spectra.resample(short, rate_hz / own, frequency) * np.sqrt(samples / own)
