"""Everything that is measured on a record's spectra (Biasi and Anderson, 2007, section 5.1).

The model of the displacement spectrum is

    D(f) = M0 radiation / (4 pi rho v^3 r) / (1 + (f / f0)^2) exp(-pi kappa f)
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from kappadb.params.fit import FitParams
from kappadb.science import source
from kappadb.science.arrays import Array, Columns
from kappadb.science.search import Lines, Search, extremes, fit_lines, search, slope_halfwidth
from kappadb.science.spectra import LN_STEP, Spectra, resample

LEAST_POINTS = 5
CONFIDENCES = (75, 90, 95)
_TIED_CORNERS_HZ = np.geomspace(1e-3, 1e5, 1601)


@dataclass
class Fits:
    """Results in SI units. ``name_low95`` and ``name_high95`` are the bounds of ``name``."""

    values: Columns = field(default_factory=dict)
    flags: Columns = field(default_factory=dict)
    """For each flag, the records that carry it."""


def fit_frequencies(df_hz: float, top_hz: float, params: FitParams) -> Array:
    """The frequencies fitted: ftlo 10^(i / logspace), up to fthi or the highest usable one.

    >>> len(fit_frequencies(0.2, 40.0, FitParams()))
    32
    """
    high = min(params.fthi, top_hz)
    if not params.logspace:
        return _samples_between(df_hz, params.ftlo, high) * df_hz
    steps = np.floor(params.logspace * np.log10(high / params.ftlo) + 1e-9)
    return params.ftlo * 10 ** (np.arange(steps + 1) / params.logspace)


def _samples_between(df_hz: float, low_hz: float, high_hz: float) -> Array:
    first = max(int(np.ceil(low_hz / df_hz - 1e-9)), 1)
    return np.arange(first, int(high_hz / df_hz + 1e-9) + 1)


def trial_corners(params: FitParams) -> Array:
    """f0lo to f0hi in steps of f0inc."""
    steps = int((params.f0hi - params.f0lo) / params.f0inc + 1e-9)
    return np.round(params.f0lo + params.f0inc * np.arange(steps + 1), 9)


def misfit_ratios(params: FitParams) -> tuple[float, ...]:
    """The misfit ratios of the 75, 90 and 95% bounds."""
    if params.dof is None:
        return params.siglvls
    from scipy.special import fdtri

    return tuple(float(fdtri(params.dof, params.dof, c / 100)) for c in CONFIDENCES)


def wave_velocity(phase: str, params: FitParams) -> float:
    """The phase's velocity at the source, m/s."""
    return params.vp if phase == "P" else params.beta


def plateau_per_moment(distance_m: Array, phase: str, params: FitParams) -> Array:
    """The displacement plateau of 1 N m under the case's constants."""
    radiation = (params.radfactor_p if phase == "P" else params.radfactor) * params.free_surface
    velocity = wave_velocity(phase, params)
    return source.plateau_per_moment(distance_m, params.rho, velocity, radiation)


def ln_displacement(spectra: Spectra, frequency_hz: Array) -> Array:
    """ln of the signal's displacement spectrum in m s, at the given frequencies."""
    velocity = LN_STEP * resample(spectra.signal, spectra.df_hz, frequency_hz)
    return velocity + spectra.level[:, None] - np.log(2 * np.pi * frequency_hz)


@lru_cache(maxsize=32)
def _trial_lines(df_hz: float, top_hz: float, params: FitParams) -> tuple[Lines, Lines]:
    """The lines through the Brune shapes of the trial corners, and of the corners for kfix."""
    frequency = fit_frequencies(df_hz, top_hz, params)
    free, tied = (
        fit_lines(source.ln_brune_shape(frequency, corners[:, None]), frequency)
        for corners in (trial_corners(params), _TIED_CORNERS_HZ)
    )
    return free, tied


def search_corners(spectra: Spectra, params: FitParams) -> Search:
    """Try every corner on every record."""
    frequency = fit_frequencies(spectra.df_hz, spectra.top_hz, params)
    data = fit_lines(ln_displacement(spectra, frequency), frequency)
    return search(data, _trial_lines(spectra.df_hz, spectra.top_hz, params)[0])


def fit_spectra(spectra: Spectra, distance_m: Array, phase: str, params: FitParams) -> Fits:
    """Measure each record. A NaN distance, for an unknown distance or gain, gives no moment."""
    frequency = fit_frequencies(spectra.df_hz, spectra.top_hz, params)
    found = search_corners(spectra, params)
    ln_unit_plateau = np.log(plateau_per_moment(distance_m, phase, params))
    velocity = wave_velocity(phase, params)
    fits = Fits()
    fits.values |= _brune(found, ln_unit_plateau, velocity, params)
    fits.values |= _fixed_stress(spectra, found.data, ln_unit_plateau, velocity, params)
    fits.values |= _slopes(spectra, params)
    fits.values |= _signal_to_noise(spectra, frequency, params)
    if params.tstar:
        fits.values |= _tstar(spectra, params)
    fits.values["band_low_hz"] = np.full(len(distance_m), frequency[0])
    fits.values["band_high_hz"] = np.full(len(distance_m), frequency[-1])
    fits.flags["corner_at_edge"] = (found.best == 0) | (found.best == found.misfit.shape[1] - 1)
    fits.flags["band_cut"] = np.full(len(distance_m), spectra.top_hz < params.fthi)
    return fits


def _brune(found: Search, ln_unit_plateau: Array, velocity: float, params: FitParams) -> Columns:
    """Kappa, corner, moment and stress drop, each a record's part and a trial's part combined."""
    corners = trial_corners(params)
    moment = np.exp(found.data.intercept - ln_unit_plateau)
    trial_moment = np.exp(-found.trials.intercept)
    trial_stress = source.stress_drop_pa(trial_moment, corners, velocity)
    parts = (-found.trials.kappa, corners, trial_moment, trial_stress)

    def combined(suffix: str, kappa: Array, corner: Array, size: Array, stress: Array) -> Columns:
        return {
            f"kappa_s{suffix}": found.data.kappa + kappa,
            f"corner_hz{suffix}": corner,
            f"moment_nm{suffix}": moment * size,
            f"stress_drop_pa{suffix}": moment * stress,
        }

    values = combined("", *(part[found.best] for part in parts))
    for confidence, ratio in zip(CONFIDENCES, misfit_ratios(params), strict=True):
        lows, highs = zip(*extremes(found.accepted(ratio), *parts), strict=True)
        values |= combined(f"_low{confidence}", *lows) | combined(f"_high{confidence}", *highs)
    values["sqerr"] = found.sqerr
    values["magnitude"] = source.moment_magnitude(
        values["moment_nm"], params.mwintercept, params.mwslope
    )
    return values


def _with_bounds(name: str, lines: Lines, frequency_hz: Array, params: FitParams) -> Columns:
    width = slope_halfwidth(lines.sqerr, frequency_hz, misfit_ratios(params)[-1])
    kappa = lines.kappa
    return {name: kappa, f"{name}_low95": kappa - width, f"{name}_high95": kappa + width}


def _fixed_stress(
    spectra: Spectra, data: Lines, ln_unit_plateau: Array, velocity: float, params: FitParams
) -> Columns:
    """Kappa at the corner whose fitted moment has the fixed stress drop.

    The fitted stress drop rises steadily with the trial corner, so that corner is interpolated. It
    may lie far beyond f0hi.
    """
    frequency = fit_frequencies(spectra.df_hz, spectra.top_hz, params)
    tied = _trial_lines(spectra.df_hz, spectra.top_hz, params)[1]
    trial_part = np.log(source.stress_drop_pa(np.exp(-tied.intercept), _TIED_CORNERS_HZ, velocity))
    wanted = np.log(params.fixed_stress) - (data.intercept - ln_unit_plateau)
    corner = np.exp(np.interp(wanted, trial_part, np.log(_TIED_CORNERS_HZ)))
    line = data.intercept[:, None] - np.pi * data.kappa[:, None] * frequency
    shape = source.ln_brune_shape(frequency, corner[:, None])
    lines = fit_lines(line + data.residual - shape, frequency)
    return _with_bounds("fixed_kappa_s", lines, frequency, params) | {"fixed_corner_hz": corner}


def _slopes(spectra: Spectra, params: FitParams) -> Columns:
    """The displacement and acceleration slopes, over every frequency sample of their bands.

    A band that the sample rate cannot reach gives NaN: a shorter band is another quantity.
    """
    values: Columns = {}
    bands = ((params.fslope1lo, params.fslope1hi), (params.fslope2lo, params.fslope2hi))
    for number, (low, high) in enumerate(bands, 1):
        samples = _samples_between(spectra.df_hz, low, high)
        usable = high <= spectra.top_hz + 1e-9 and len(samples) >= 3
        for quantity, power in (("displacement", -1), ("acceleration", 1)):
            name = f"{quantity}_kappa{number}_s"
            if not usable:
                nothing = np.full(len(spectra.level), np.nan)
                values |= dict.fromkeys((name, f"{name}_low95", f"{name}_high95"), nothing)
                continue
            frequency = samples * spectra.df_hz
            velocity = LN_STEP * spectra.signal[:, samples[0] : samples[-1] + 1]
            lines = fit_lines(velocity + power * np.log(frequency), frequency)
            values |= _with_bounds(name, lines, frequency, params)
    return values


def _tstar(spectra: Spectra, params: FitParams) -> Columns:
    """t* = -slope / pi of ln displacement, where the band's mean signal/noise is high enough."""
    frequency = _samples_between(spectra.df_hz, params.tstarlo, params.tstarhi) * spectra.df_hz
    if params.tstarhi > spectra.top_hz + 1e-9 or len(frequency) < 3:
        return {}
    lines = fit_lines(ln_displacement(spectra, frequency), frequency)
    ratio = _signal_to_noise(spectra, frequency, params)["snr_mean"]
    clear = (ratio >= params.tstar_snr) | (params.tstar_snr == 0)
    values = _with_bounds("tstar_s", lines, frequency, params)
    return {n: np.where(clear, v, np.nan) for n, v in values.items()} | {"tstar_snr": ratio}


def _signal_to_noise(spectra: Spectra, frequency_hz: Array, params: FitParams) -> Columns:
    """Over the fitted points: the share with signal/noise above snrmin, and the mean ratio."""
    signal, noise = (
        resample(c, spectra.df_hz, frequency_hz) for c in (spectra.signal, spectra.noise)
    )
    ratio = np.exp(LN_STEP * (signal - noise))
    return {
        "snr_share": np.where(spectra.has_noise, (ratio > params.snrmin).mean(axis=1), np.nan),
        "snr_mean": np.where(spectra.has_noise, ratio.mean(axis=1), np.nan),
    }
