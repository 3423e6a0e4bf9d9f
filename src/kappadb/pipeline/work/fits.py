"""Fits spectra, and names the results as srckappa does."""

import numpy as np

from kappadb.params import Params
from kappadb.science import fitting
from kappadb.science.arrays import Array, Columns
from kappadb.science.spectra import Spectra
from kappadb.science.verdicts import Verdicts

BLOCK_TRIALS = 128_000
"""Records are fitted in blocks of about this many trials in all."""
_NAMES = {
    "kappa_s": "kappa",
    "corner_hz": "bfc",
    "stress_drop_pa": "bst",
    "moment_nm": "mo",
    "magnitude": "mw",
    "fixed_kappa_s": "kfix",
    "fixed_corner_hz": "fcfix",
    "displacement_kappa1_s": "kds1",
    "displacement_kappa2_s": "kds2",
    "acceleration_kappa1_s": "kacc1",
    "acceleration_kappa2_s": "kacc2",
    "tstar_s": "tstar",
    "tstar_snr": "tstarsnr",
    "snr_share": "snrpct",
    "snr_mean": "snrmean",
    "sqerr": "sqerr",
    "band_low_hz": "flo",
    "band_high_hz": "fhi",
}
_BOUNDS = {"": "", "_low95": "l", "_high95": "u"} | {
    f"_{side}{level}": f"{side[0].replace('h', 'u')}{level}"
    for side in ("low", "high")
    for level in (75, 90)
}
_COLUMNS = {n + bound: c + letter for n, c in _NAMES.items() for bound, letter in _BOUNDS.items()}


def fit_group(
    spectra: Spectra, records: Columns, params: Params, verdicts: Verdicts
) -> tuple[Array, Columns]:
    """The rows that could be fitted, and their measurements in the database's names and units."""
    points = len(fitting.fit_frequencies(spectra.df_hz, spectra.top_hz, params))
    if points < fitting.LEAST_POINTS:
        detail = (
            f"Only {points} points of the band lie below {spectra.top_hz:g} Hz, and a fit needs "
            f"{fitting.LEAST_POINTS}. Widen the band, or raise logspace."
        )
        verdicts.reject(slice(None), "low_rate", detail, "fit")
        return np.arange(0), {}
    known = ~verdicts.has("no_gain") & (records["hdist"] > 0)
    distance_m = np.where(known, records["hdist"], np.nan)
    size = max(BLOCK_TRIALS // len(fitting.trial_corners(params)), 1)
    values: Columns = {}
    for phase in set(records["phase"].tolist()):
        rows = np.flatnonzero(records["phase"] == phase)
        for block in (rows[first : first + size] for first in range(0, len(rows), size)):
            fits = fitting.fit_spectra(spectra.take(block), distance_m[block], phase, params)
            for name, found in fits.values.items():
                if _COLUMNS[name] not in values:
                    values[_COLUMNS[name]] = np.full(len(distance_m), np.nan)
                values[_COLUMNS[name]][block] = found / 1e6 if "_pa" in name else found
            for name, flagged in fits.flags.items():
                verdicts.flag(block[flagged], name)
    detail = "The spectrum is not finite. Check the samples and the response."
    verdicts.reject(~np.isfinite(values["sqerr"] + spectra.level), "bad_spectrum", detail, "fit")
    rows = np.flatnonzero(verdicts.ok)
    return rows, {name: column[rows] for name, column in values.items()}
