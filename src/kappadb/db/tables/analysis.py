"""Stored summaries, and the results of the ten formal inversions."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from kappadb.db.tables.base import column, owned_by, real, required, serial, table, written


def of_analysis() -> sa.Column[Any]:
    """The column that ties a result to its analysis."""
    return owned_by("analysis.analysisid", "Analysis id")


table(
    "analysis",
    "A stored summary of one subset of one case, with its inputs",
    "analysisid",
    serial("analysisid", "Analysis id"),
    required("kind", sa.Text, "The command that makes it"),
    owned_by("cases.caseid", "Case id", sa.Integer),
    required("subset", sa.Text, "The subset as it was given"),
    required("condition", sa.Text, "The subset as an SQL condition on fit"),
    required("params", JSONB, "The command's options"),
    required("inputs", sa.Text, "Digest of the fits that it used"),
    required("version", sa.Text, "The kappadb version that made it"),
    written(),
    sa.UniqueConstraint("caseid", "kind", "subset"),
)
table(
    "inversion",
    "One of the ten formal inversions",
    "analysisid model",
    of_analysis(),
    column("model", sa.Integer, "1 to 10"),
    required("terms", sa.Text, "What the model holds"),
    required("n", sa.Integer, "Records"),
    real("rms", "Root mean squared residual, s"),
    column("baseline", sa.Integer, "The model that it is compared with"),
    real("ratio", "The baseline's rms over this one's"),
    real("p_value", "F test against the baseline"),
    real("slope", "Growth of kappa with epicentral distance, s/km"),
    real("slope_se", "Standard error of slope, s/km"),
    real("q", "1 / (velocity * slope), where the slope is positive"),
    column("note", sa.Text, "What is not determined, and why"),
)
table(
    "inversion_sta",
    "A station term",
    "analysisid model sta",
    of_analysis(),
    column("model", sa.Integer, "1 to 10"),
    column("sta", sa.Text, "Station"),
    real("kappa0", "Station term, s; NULL if not determined"),
    real("se", "Standard error, s"),
    required("n", sa.Integer, "Records"),
)
table(
    "inversion_event",
    "An event term",
    "analysisid model orid",
    of_analysis(),
    column("model", sa.Integer, "1 to 10"),
    column("orid", sa.BigInteger, "Origin id"),
    real("term", "Event term, s; NULL if not determined"),
    real("se", "Standard error, s"),
    required("n", sa.Integer, "Records"),
)
