"""simulate: a network with known answers, as files."""

from pathlib import Path
from typing import Annotated

import typer

from kappadb.cli import options
from kappadb.cli.bars import progress_bars
from kappadb.cli.output import say

ORDER = 90


def simulate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    stations: Annotated[int, typer.Option(metavar="N", help="How many stations.")] = 12,
    events: Annotated[int, typer.Option(metavar="N", help="How many events.")] = 40,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same files.")] = 1,
    settings: options.Settings = None,
) -> None:
    """Write simulated StationXML, QuakeML and miniSEED, with the true values in truth.json."""
    from kappadb.params import parse_settings
    from kappadb.pipeline import simulate

    values = {"stations": stations, "events": events, "seed": seed} | parse_settings(settings or ())
    scenario = simulate.scenario_of(values)
    with progress_bars() as progress:
        simulate.simulate(folder, scenario, progress)
    say(f"Simulated {scenario.events:,} events at {scenario.stations:,} stations in {folder}")


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command()(simulate)
