"""The demo's simulated network, and the truth that its station table should give."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from kappadb.pipeline.simulate import simulate
from kappadb.progress import Progress
from kappadb.science.arrays import Array
from kappadb.science.simulation import Network, Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

NEAR_M = 40_000.0


def write_demo(folder: Path, progress: Progress) -> Network:
    """Twelve stations and forty events of Mw 3.2 to 4."""
    return simulate(folder, Scenario(), progress)


def true_station_kappa(network: Network) -> Array:
    """What k_cor estimates: the site's kappa and that of its mean path within 40 km."""
    kappa = network.paths["kappa_s"] - network.events["kappa_s"][:, None]
    return np.asarray(
        np.ma.masked_where(network.paths["epicentral_m"] > NEAR_M, kappa).mean(axis=0)
    )


def beside_truth(stations: "DataFrame", network: Network) -> "DataFrame":
    """The simulated stations' main columns, with the true values."""
    import pandas as pd

    truth = {"sta": network.stations["name"], "k_true": true_station_kappa(network)}
    truth["kappa0_true"] = network.stations["kappa0_s"]
    shown = "sta n_used k_true k_cor kcor_se kappa0_true kappa0 kappa0l kappa0u"
    return pd.DataFrame(truth).merge(stations, how="left")[shown.split()]
