"""Steps and spikes that the ground cannot have made."""

import numpy as np

from kappadb.science.arrays import Array

BLOCK = 20
"""A glitch is compared with about this many samples on either side."""
QUIET_S = 1.0
_STEP, _SPIKE = np.array([1.0, -3, 3, -1]), np.array([1.0, -4, 6, -4, 1])
"""The roughness of each."""


def roughness(samples: Array) -> Array:
    """The fourth difference: the highest frequencies, where an earthquake is weakest."""
    return np.diff(samples, 4)


def quantum(samples: Array) -> float:
    """The least difference between two values: one count, whatever the samples were scaled by."""
    return float(np.diff(np.unique(samples)).min(initial=np.inf))


def glitches(
    counts: Array, first: Array, last: Array, window: slice, rate_hz: float, ratio: float
) -> list[tuple[int, str, int]]:
    """Row, "dc_step" or "spike", and sample of each glitch in a window.

    An onset is followed by shaking; a glitch stands alone, between smoother samples.
    """
    begin = max(window.start - 2 * BLOCK, 0)
    blocks = (min(window.stop + 3 * BLOCK, counts.shape[1]) - begin - 4) // BLOCK
    with np.errstate(invalid="ignore", over="ignore"):
        span = counts[:, begin : begin + blocks * BLOCK + 4]
        rough = np.diff(np.diff(span).astype(np.float32), 3).reshape(len(counts), blocks, BLOCK)
        energy = np.einsum("ijk,ijk->ij", rough, rough)
        # A glitch may straddle two blocks, so either neighbour may be passed over.
        around = np.pad(energy, ((0, 0), (2, 2)), mode="edge")
        quiet = np.fmin(around[:, 1:-3] + around[:, 4:], around[:, :-4] + around[:, 3:-1]) / 2
        loud = energy * BLOCK > ratio**2 * quiet
    found: dict[int, tuple[int, str, int]] = {}
    for row, place in zip(*(part.tolist() for part in np.nonzero(loud)), strict=True):
        at = begin + place * BLOCK + int(np.abs(rough[row, place]).argmax()) + 2
        reach = BLOCK + 6
        if max(window.start, first[row] + reach) <= at < min(window.stop, last[row] - reach):
            kind = _glitch_at(counts[row, at - reach : at + reach + 1], ratio)
            if kind:
                found.setdefault(row, (row, kind, at))
    for row, at in _shifts(counts, first, last, window, round(QUIET_S * rate_hz), ratio):
        found[row] = (row, "dc_step", at)
    return list(found.values())


def ringing_spikes(samples: Array, after: int) -> list[tuple[int, int]]:
    """Row and sample of each spike that the digitiser's filters have drawn out.

    It is a stretch of 20 samples, later than ``after``, with most of the window's high frequencies.
    """
    blocks = (samples.shape[1] - 2) // 5
    if blocks < 60:
        return []
    bends = np.diff(np.diff(samples[:, : 5 * blocks + 2]).astype(np.float32))
    bends *= bends
    total = np.cumsum(sum(bends[:, offset::5] for offset in range(5)), axis=1)
    held = total[:, 4:] - total[:, :-4]
    at = 5 * held.argmax(axis=1) + 15
    rows = np.flatnonzero((held.max(axis=1) > 0.75 * total[:, -1]) & (at > after))
    bursts = [(row, int(at[row])) for row in rows.tolist()]
    return [(row, i) for row, i in bursts if _is_white(samples[row, i - 15 : i + 15])]


def _is_white(burst: Array) -> bool:
    """A second difference has 2.5 to 3 times the energy of the first, if the spectrum is flat."""
    return bool(np.sum(np.diff(burst, 2) ** 2) > 2 * np.sum(np.diff(burst) ** 2))


def _glitch_at(samples: Array, ratio: float) -> str | None:
    """Judge the middle of the samples against either side, and by which shape it has."""
    rough = roughness(samples)
    before, centre, after = rough[:BLOCK], rough[BLOCK:-BLOCK], rough[-BLOCK:]
    peak, scale = np.abs(centre).max(), np.sqrt(max(before @ before, after @ after) / BLOCK)
    if peak <= ratio * scale or peak <= 3 * ratio * quantum(samples):
        return None
    step, spike = (np.abs(np.correlate(centre, t / np.sqrt(t @ t))).max() for t in (_STEP, _SPIKE))
    if max(step, spike) ** 2 < 0.9 * (centre @ centre):
        return None
    return "dc_step" if step > spike else "spike"


def _shifts(
    counts: Array, first: Array, last: Array, window: slice, edge: int, ratio: float
) -> list[tuple[int, int]]:
    """Row and sample of each step that the shaking hides, but that is left when it has passed."""
    if not 4 <= edge <= min(window.start, counts.shape[1] - window.stop):
        return []
    whole = np.flatnonzero((first == 0) & (last == counts.shape[1]))
    before, after = counts[whole, :edge], counts[whole, -edge:]
    shift = after.mean(axis=1) - before.mean(axis=1)
    suspect = np.abs(shift) > ratio * np.maximum(before.std(axis=1), after.std(axis=1))
    found = []
    for row, size in zip(whole[suspect].tolist(), shift[suspect], strict=True):
        # Long waves and drift move the level too, but not in one place and nowhere else.
        share = (counts[row] - counts[row, :edge].mean()) / size
        at = int(np.cumsum(share - 0.5).argmin()) + 1
        if window.start <= at < window.stop:
            near = (share[at - edge : at].mean(), 1 - share[at : at + edge].mean())
            far = (share[:at].mean(), 1 - share[at:].mean())
            if max(np.abs(near)) < 0.15 and max(np.abs(far)) < 0.05:
                found.append((row, at))
    return found
