"""Reads the analyses that are stored for a case."""

from typing import Any

from pandas import DataFrame
from psycopg import sql

from kappadb.pipeline.report.scope import Scope
from kappadb.report.content import Analysis

MOST_RECORDS = 4000
"""The fits drawn under a distance curve."""
_RESULTS = {
    "joint": ("joint_summary", "site_kappa", "event_kappa", "site_shape"),
    "k-summary": ("k_summary", "k_summary_sta"),
    "nonparametric": ("kappa_curve", "kappa_curve_sta", "kappa_curve_fit"),
    "compare": ("compare_medians", "compare_differences"),
    "decompose": (
        *("decomposition_summary", "tstar_terms", "source_stacks"),
        *("source_params", "receiver_checks"),
    ),
}
"""For each command, the SQL functions that give its results, in the report's order."""
_STORED = """
    SELECT analysisid, kind, subset, params, analysis_stale(a) OR other_inputs_stale(a) AS stale,
        coalesce((SELECT min(name) FROM subsets WHERE name = a.subset), condition) AS selects
    FROM analysis a WHERE split_part(kind, ' ', 1) = ANY({commands}) AND analysisid IN (
        SELECT DISTINCT ON (kind) analysisid FROM analysis WHERE caseid = {caseid}
        ORDER BY kind, subset = {given} DESC, condition = {condition} DESC, analysisid DESC)
    ORDER BY array_position({commands}::text[], split_part(kind, ' ', 1)), analysisid"""


def stored(scope: Scope) -> list[Analysis]:
    """One analysis of each kind: that of this subset, or else the latest of another."""
    subset = {"given": scope.subset.given, "condition": scope.subset.condition}
    return [
        Analysis(row.kind, row.subset, row.params, row.stale, _tables(scope, row), row.analysisid)
        for row in scope.read(_STORED, commands=list(_RESULTS), **subset).itertuples()
    ]


def _tables(scope: Scope, row: Any) -> dict[str, DataFrame]:
    command, *kind = row.kind.split()
    names = _RESULTS[command]
    if kind == ["models"]:
        names, kind = ("compare_models",), []
    arguments = sql.SQL(", ").join([*kind, scope.case.name, row.subset])
    query = "SELECT * FROM {function}({arguments})"
    tables = {n: scope.read(query, function=sql.Identifier(n), arguments=arguments) for n in names}
    if command == "nonparametric":
        tables["records"] = _records(scope, row, tables["kappa_curve"])
    return tables


def _records(scope: Scope, row: Any, nodes: DataFrame) -> DataFrame:
    """A sample of the fits that a curve goes through."""
    where = scope.read("SELECT summary_condition({case}, {own})", own=row.selects).iat[0, 0]
    return scope.read(
        "SELECT sta, edist, {measure} AS value FROM fit WHERE {own} AND {measure} IS NOT NULL "
        "AND edist BETWEEN {near} AND {far} ORDER BY hashint8(fitid) LIMIT {most}",
        measure=sql.Identifier(row.params["measure"]),
        own=sql.SQL(where),
        near=row.params.get("min_edist") or 0,
        far=row.params.get("max_edist") or float(nodes["edist"].max()),
        most=MOST_RECORDS,
    )
