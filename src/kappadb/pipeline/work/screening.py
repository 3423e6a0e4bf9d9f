"""Screens that need only the catalogue, so that they apply to stored spectra too."""

import numpy as np

from kappadb.db.connection import Connection
from kappadb.params import Params
from kappadb.science.arrays import Columns
from kappadb.science.verdicts import Verdicts


def screen_catalogue(
    connection: Connection, records: Columns, params: Params, verdicts: Verdicts
) -> None:
    """Reject the records that cannot or should not be fitted, and flag the doubtful ones."""
    sta, rate = records["sta"], records["samprate"]
    verdicts.reject(
        np.isnan(rate),
        "no_waveform",
        lambda i: f"No waveform of {sta[i]} lies within 10 s of the pick. Load one.",
        "catalogue",
    )
    verdicts.reject(
        np.isnan(records["slat"] + records["slon"]),
        "no_station",
        lambda i: f"{sta[i]} has no coordinates on that day. Load a station file that has them.",
        "catalogue",
    )
    detail = "The origin has no latitude or longitude. Load a catalogue that locates it."
    verdicts.reject(np.isnan(records["lat"] + records["lon"]), "no_location", detail, "catalogue")
    detail = "The P pick is not before the S pick. Mend the picks."
    verdicts.reject(records["ptime"] >= records["stime"], "pick_order", detail, "catalogue")
    top_hz = params.nyquist_fraction * rate / 2
    verdicts.reject(
        top_hz - params.ftlo < params.min_band * (params.fthi - params.ftlo),
        "low_rate",
        lambda i: (
            f"{rate[i]:g} samples a second reach only {top_hz[i]:g} Hz of a band up to "
            f"{params.fthi:g} Hz. Lower fthi or min_band."
        ),
        "catalogue",
    )
    is_s = records["phase"] == "S"
    verdicts.flag(is_s & (records["p_time"] > records["pick"] - params.prepk), "p_in_window")
    verdicts.flag(~is_s & (records["stime"] < records["pick"] + params.postpk), "s_in_window")
    verdicts.flag(np.isnan(records["ptime"]), "p_predicted")
    verdicts.flag(np.isnan(records["depth"]), "no_depth")
    verdicts.flag(records["picker"] != "analyst", "auto_pick")
