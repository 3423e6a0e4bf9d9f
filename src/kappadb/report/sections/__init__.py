"""The figures of a whole subset, and a section for each stored analysis."""

from functools import partial

from kappadb.report.content import Analysis, Summary
from kappadb.report.figures import answer, event_sheet
from kappadb.report.sections import comparisons, curves, decomposition, joint, models
from kappadb.report.sections.base import Figures, Section

COMMANDS = {
    "joint": joint.section,
    "k-summary": models.section,
    "nonparametric": curves.section,
    "compare": comparisons.section,
    "decompose": decomposition.section,
}


def section(analysis: Analysis, case: str) -> Section:
    """The section of an analysis. Its figures name the case and subset, and say if it is stale."""
    heading = "STALE: its fits have changed  ·  " * analysis.stale
    heading += f"case {case}, subset {analysis.subset}"
    return COMMANDS[analysis.kind.split()[0]](analysis, heading)


def overview(summary: Summary) -> Figures:
    """The figures of all stations and all events, where there are any."""
    figures: Figures = {}
    if len(summary.stations):
        figures["stations"] = (
            "Each station's kappa with its error, and a map of the stations",
            partial(
                answer.answer, summary.stations, summary.events, summary.joint, summary.heading
            ),
        )
        figures["events"] = (
            "Each event's kappa, and its stress drop against corner and magnitude",
            partial(event_sheet.all_events, summary.events, summary.heading),
        )
    if len(summary.sources):
        figures["sources"] = (
            "The median of the source model's own parameter at each station",
            partial(answer.source_terms, summary.sources, summary.heading),
        )
    return figures
