"""Limits, ticks and numbers for axes. None uses Matplotlib's mathtext, which is slow."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _Decades(ticker.Locator):
    """At most six decades, or 1, 2 and 5 where the range is short."""

    def __call__(self) -> list[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for steps in ((1,), (1, 3), (1, 2, 5), (1, 1.5, 2, 3, 5, 7)):
            ticks = [t for d in decades for s in steps if low <= (t := s * 10.0**d) <= high]
            if len(ticks) >= (3 if 1e-3 < low < 1e4 else 2):  # Powers of ten need more room.
                break
        return ticks[:: math.ceil(len(ticks) / 6) or 1]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        """Widen the range to a factor of 3, so that it holds ticks."""
        if not 0 < v0 <= v1 < math.inf:
            return 1.0, 10.0
        spare = max(3 * v0 / v1, 1) ** 0.5
        return v0 / spare, v1 * spare


def minus(number: str) -> str:
    """A number with a true minus sign, as Matplotlib's own tick labels have."""
    return number.replace("-", "\u2212")


def power(value: float, digits: int = 3) -> str:
    """Such as 2.75·10¹⁴, or 10⁻⁶."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    factor = "" if digits == 1 and mantissa == "1" else f"{mantissa}·"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


class _Powers(ticker.Formatter):
    """Plain numbers where all of an axis's are short, else powers of ten."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}"

    def format_ticks(self, values: list[float]) -> list[str]:
        if all(0.99e-3 < value < 1.01e4 for value in values):
            return [f"{value:g}" for value in values]
        return [power(v, 2 if f"{v:.1e}"[2] != "0" else 1) for v in values]


def logarithmic(axes: Axes, which: str) -> None:
    """Make the "x", the "y" or both axes logarithmic. Call it before drawing on them."""
    for name in which:
        getattr(axes, f"set_{name}scale")("log", nonpositive="mask")
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(_Decades())
        axis.set_major_formatter(_Powers())
        axis.set_minor_locator(ticker.NullLocator())
        axis.set_minor_formatter(ticker.NullFormatter())


def span(*values: Any, least: float = 0.0) -> tuple[float, float]:
    """Limits that hold every finite value with a margin, and lie at least ``least`` apart."""
    every = np.concatenate([np.ravel(np.asarray(v, float)) for v in values])
    finite = every[np.isfinite(every)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    half = max(1.12 * (high - low), least) / 2 or 1.0
    return float((low + high) / 2 - half), float((low + high) / 2 + half)
