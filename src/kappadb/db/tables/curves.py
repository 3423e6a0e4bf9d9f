"""The stored results of nonparametric and of compare."""

from typing import Any

import sqlalchemy as sa

from kappadb.db.tables.analysis import of_analysis
from kappadb.db.tables.base import column, real, required, table


def _result(name: str, comment: str, *columns: sa.Column[Any]) -> None:
    place = column("place", sa.Integer, "The row's place in the result")
    table(name, comment, "analysisid place", of_analysis(), place, *columns)


def _counts(what: str = "Records") -> list[sa.Column[Any]]:
    return [required("n", sa.Integer, what), required("events", sa.Integer, "Events among them")]


def _note() -> sa.Column[Any]:
    return column("note", sa.Text, "What is not determined or was left out, and why")


def _term(name: str, comment: str) -> list[sa.Column[Any]]:
    return [
        real(name, f"{comment}, s; NULL if the data do not give it"),
        real("se", "Standard error, s"),
        real(f"{name}l", f"Lower 95% bound of {name}"),
        real(f"{name}u", f"Upper 95% bound of {name}"),
        *_counts("Records that bear on it"),
        required("undetermined", sa.Boolean, "Whether it is less than a measurement; see note"),
        _note(),
        real("solved", "The solver's value, determined or not, s; node plus station is the fit"),
        real("leak", "Length of path that the smoothing moves into or out of this term, m"),
    ]


_result(
    "curve",
    "How one curve of kappa against distance fits",
    column("grp", sa.Text, "The group of stations; NULL if the curve is for all"),
    *_counts(),
    required("stations", sa.Integer, "Stations among them"),
    real("rms", "Root mean squared residual of the records, s"),
    real("mag_slope", "Growth of kappa with magnitude, s a unit; NULL unless asked for"),
    real("mag_slope_se", "Standard error of mag_slope"),
    real("p_value", "Test of mag_slope = 0"),
    _note(),
)
_result(
    "curve_node",
    "A node of a curve",
    column("grp", sa.Text, "The group of stations; NULL if the curve is for all"),
    real("edist", "Epicentral distance, m"),
    real("mag", "Magnitude; NULL if the curve depends on distance alone"),
    *_term("kappa", "What the path adds to kappa0"),
)
_result(
    "curve_sta",
    "The site term that goes with a curve",
    required("sta", sa.Text, "Station"),
    column("grp", sa.Text, "The station's group"),
    *_term("kappa0", "Site term"),
)
_result(
    "comparison_median",
    "The median of one class of a station's records",
    required("sta", sa.Text, "Station"),
    required("class", sa.Text, "Cluster, magnitude class, component, sensor or case"),
    required("measure", sa.Text, "The column of fit"),
    real("median", "Median, s"),
    real("se", "Standard error of the median, s; NULL with fewer than 3 events"),
    *_counts("Records, or pairs of them"),
    real("edist", "Median epicentral distance, m"),
    real("mag", "Median magnitude"),
    _note(),
)
_result(
    "comparison_difference",
    "One class of records against another",
    column("sta", sa.Text, "Station; NULL for the network"),
    required("class", sa.Text, "The class"),
    required("against", sa.Text, "The class that is subtracted"),
    real("median", "Median of the class, s"),
    real("median_against", "Median of the other, s"),
    real("difference", "Median difference of pairs, or else the difference of the medians, s"),
    real("se", "Standard error of difference, s; NULL with fewer than 3 events"),
    real("differencel", "Lower 95% bound of difference"),
    real("differenceu", "Upper 95% bound of difference"),
    real("p_value", "Test of difference = 0"),
    *_counts("Pairs, or else the records of both classes"),
    real("rank_corr", "Spearman's correlation of the stations' two medians; for the network"),
    _note(),
)
_result(
    "comparison_model",
    "How well one case's model fits a station's records",
    column("sta", sa.Text, "Station; NULL for the network"),
    required("model", sa.Text, "The case whose fits these are"),
    real("sqerr", "Median misfit"),
    real("share_best", "Share of the records that it fits best, 0 to 1; ties are split"),
    real("ratio", "Median of its misfit over the first case's, record by record"),
    real("ratiol", "Lower 95% bound of ratio"),
    real("ratiou", "Upper 95% bound of ratio"),
    real("p_value", "Test of ratio = 1"),
    *_counts(),
    _note(),
)
_result(
    "comparison_misfit",
    "How well one case's model fits one record",
    required("orid", sa.BigInteger, "Origin id"),
    required("sta", sa.Text, "Station"),
    required("chan", sa.Text, "Channel"),
    required("model", sa.Text, "The case whose fit this is"),
    real("sqerr", "Mean squared residual, natural logs"),
    required("best", sa.Boolean, "Whether no other case fits the record better"),
)
