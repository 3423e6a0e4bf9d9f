"""Screens on the raw samples of signal windows, one window a row.

Each finds its suspects with a few passes over all rows, and looks closely only at those.
"""

import numpy as np

from kappadb.params.screening import WaveformScreenParams
from kappadb.science.arrays import Array
from kappadb.science.verdicts import Verdicts

LEAST_CLIPPED_SWINGS = 6
BLOCK_S = 0.25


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
    samples = counts[:, window]
    low, high = samples.min(axis=1), samples.max(axis=1)
    faint = np.flatnonzero(high - low <= params.dead_range)
    dead = faint[(low == high)[faint] | (samples[faint] % 1 == 0).all(axis=1)]
    verdicts.reject(dead, "dead", "The samples hardly change in the window. Check the channel.")
    if params.screen_clip:
        detail = "The window is clipped. Use a sensor of lower gain, or set screen_clip=false."
        verdicts.reject(clipped(samples, low, high, params), "clipped", detail)
    if params.screen_step:
        block = max(round(BLOCK_S * rate_hz), 12)
        for row, reason, at in glitches(counts, first, last, window, block, params.step_ratio):
            what = "The level jumps" if reason == "dc_step" else "There is a spike"
            when = f"{(at - window.start) / rate_hz:.2f} s into the window"
            verdicts.reject([row], reason, f"{what} {when}. Mend it, or raise step_ratio.")


def clipped(samples: Array, low: Array, high: Array, params: WaveformScreenParams) -> list[int]:
    """The rows whose samples pile up at an extreme.

    A hard clip repeats one value that is reached steeply. A soft one, from a saturating sensor or
    a clip before the digitiser's filters, has many swings of nearly one height: more samples lie
    in the top tenth of the amplitude than in the two tenths below it.
    """
    middle = samples.mean(axis=1)
    upper, lower = (middle + 0.9 * (edge - middle) for edge in (high, low))
    tops = np.count_nonzero((samples >= upper[:, None]) | (samples <= lower[:, None]), axis=1)
    suspects = np.flatnonzero((tops > params.clip_samples) & (high > low))
    chosen = samples[suspects]
    centred = chosen - middle[suspects, None]
    height = np.maximum(*(centred / (edge - middle)[suspects, None] for edge in (high, low)))
    top = height >= 0.9
    side = top * np.sign(centred).astype(np.int8)
    swings = np.count_nonzero(top[:, 1:] & (side[:, 1:] != side[:, :-1]), axis=1)
    shoulders = np.count_nonzero(height >= 0.7, axis=1) - tops[suspects]
    # The surplus must exceed what chance gives such small counts.
    surplus = tops[suspects] - params.clip_ratio * shoulders
    soft = (swings >= LEAST_CLIPPED_SWINGS) & (surplus > np.sqrt(tops[suspects] + shoulders))
    repeats = np.maximum(
        *(np.count_nonzero(chosen == e[suspects, None], axis=1) for e in (high, low))
    )
    return [
        int(suspects[i])
        for i in np.flatnonzero(soft | (repeats >= params.clip_samples))
        if (soft[i] and _is_transient(chosen[i])) or _is_cut_flat(chosen[i], params.clip_samples)
    ]


def _quantum(samples: Array) -> float:
    """The least difference between two values: one count, whatever the samples were scaled by."""
    return float(np.diff(np.unique(samples)).min())


def _is_transient(samples: Array) -> bool:
    """Steady hum and a few counts of noise also have swings of one height."""
    spread = [part.std() for part in np.array_split(samples, 8)]
    return bool(max(spread) > 1.5 * min(spread) and np.ptp(samples) > 50 * _quantum(samples))


def _is_cut_flat(samples: Array, least: int) -> bool:
    """A slow wave's crest also repeats a value, but is reached a count at a time."""
    for extreme in (samples.min(), samples.max()):
        at = samples == extreme
        steps = np.abs(np.diff(samples))[at[1:] != at[:-1]]
        rough = np.ptp(samples) > 1000 * _quantum(samples)
        if (
            at.sum() >= least
            and steps.mean() > 10 * _quantum(samples)
            and (rough or at.sum() > 2 * least)
        ):
            return True
    return False


def glitches(
    counts: Array, first: Array, last: Array, window: slice, block: int, ratio: float
) -> list[tuple[int, str, int]]:
    """Row, "dc_step" or "spike", and sample of each jump that the ground cannot have made.

    An onset is followed by shaking; a glitch stands alone, between quiet samples.
    """
    begin = max(window.start - block, 0)
    blocks = (min(window.stop + 2 * block, counts.shape[1]) - begin - 1) // block
    span = counts[:, begin : begin + blocks * block + 1]
    with np.errstate(invalid="ignore", over="ignore"):
        change = np.diff(span, axis=1).reshape(len(counts), blocks, block)
        energy = np.einsum("ijk,ijk->ij", change, change)
        around = np.pad(energy, ((0, 0), (2, 2)), constant_values=np.inf)
        quiet = np.minimum(around[:, 1:-3] + around[:, 4:], around[:, :-4] + around[:, 3:-1])
        loud = (energy - quiet / 2) * block > 0.1 * ratio**2 * quiet
        loud &= energy > quiet
    found: dict[int, tuple[int, str, int]] = {}
    for row, place in zip(*(part.tolist() for part in np.nonzero(loud)), strict=True):
        at = begin + place * block + int(np.abs(change[row, place]).argmax()) + 1
        if (
            window.start <= at < window.stop
            and first[row] <= at - block
            and at + block <= last[row]
        ):
            kind = _glitch_at(counts[row, at - block : at + block], ratio)
            if kind:
                found.setdefault(row, (row, kind, at))
    for row, at in _shifts(counts, first, last, window, block, ratio):
        found.setdefault(row, (row, "dc_step", at))
    return list(found.values())


def _glitch_at(samples: Array, ratio: float) -> str | None:
    """Judge the jump in the middle of the samples against the changes on either side."""
    middle, change = len(samples) // 2, np.diff(samples)
    jump = abs(change[middle - 1])
    sides = (change[: middle - 4], change[middle + 3 :])
    if jump <= ratio * max(*(np.sqrt(np.mean(side**2)) for side in sides), _quantum(samples)):
        return None
    shift = abs(samples[middle + 3] - samples[middle - 4])
    return "dc_step" if shift > jump / 2 else "spike"


def _shifts(
    counts: Array, first: Array, last: Array, window: slice, block: int, ratio: float
) -> list[tuple[int, int]]:
    """Row and sample of each step that the shaking hides, but that is left when it has passed."""
    edge = min(4 * block, window.start)
    whole = np.flatnonzero((first == 0) & (last == counts.shape[1]))
    if edge < 2 * block:
        return []
    before, after = counts[whole, :edge], counts[whole, -edge:]
    shift = after.mean(axis=1) - before.mean(axis=1)
    suspect = np.abs(shift) > ratio * np.maximum(before.std(axis=1), after.std(axis=1))
    found = []
    for row, size in zip(whole[suspect].tolist(), shift[suspect], strict=True):
        # Long waves and drift move the level too, but not in one place and by nothing elsewhere.
        share = (counts[row] - counts[row, :edge].mean()) / size
        at = int(np.cumsum(share - 0.5).argmin()) + 1
        if window.start <= at < window.stop:
            near = (share[at - edge : at].mean(), 1 - share[at : at + edge].mean())
            far = (share[:at].mean(), 1 - share[at:].mean())
            if max(np.abs(near)) < 0.15 and max(np.abs(far)) < 0.05:
                found.append((row, at))
    return found
