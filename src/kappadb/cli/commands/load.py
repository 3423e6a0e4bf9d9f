"""load: files into the database."""

from pathlib import Path
from typing import Annotated

import typer

from kappadb.cli import loading, options
from kappadb.cli.output import say
from kappadb.errors import UsageError

ORDER = 1


def load(
    context: typer.Context,
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="PATH...", help="Files or folders.")
    ] = None,
    units: options.Units = None,
    fits: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of earlier kappa measurements.")
    ] = None,
    case: Annotated[
        str | None, typer.Option("--case", metavar="NAME", help="The case that --fits becomes.")
    ] = None,
    columns: loading.Columns = None,
    column_units: loading.ColumnUnits = None,
    date_order: loading.DateOrder = None,
    time_zone: loading.TimeZone = None,
) -> None:
    """Load catalogues, stations and waveforms, or earlier fits. Formats are found by content."""
    if not paths and fits is None:
        raise UsageError("load needs a PATH, or --fits FILE --case NAME")
    tables = loading.table_options(columns, column_units, date_order, time_zone)
    with options.database(context) as db:
        account = db.load(*paths or (), units=units, fits=fits, case=case, **tables)
    say(account)
    raise typer.Exit(bool(account.failed) or not (account.read or account.unchanged))


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command()(load)
