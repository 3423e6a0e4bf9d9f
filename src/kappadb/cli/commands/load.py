"""load: files into the database."""

from pathlib import Path
from typing import Annotated

import typer

from kappadb.cli import options
from kappadb.cli.output import say

ORDER = 1


def load(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    units: options.Units = None,
) -> None:
    """Load catalogues, stations and waveforms. Formats are found by content."""
    with options.database(context) as db:
        account = db.load(*paths, units=units)
    say(account)
    raise typer.Exit(bool(account.failed) or not (account.read or account.unchanged))


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command()(load)
