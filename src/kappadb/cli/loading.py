"""The options that say how tables are read, for every command that loads files."""

from typing import Annotated, Any

import typer

from kappadb.errors import UsageError

_PANEL = "Tables"
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help="The header of a column that is not recognised; repeatable.",
        rich_help_panel=_PANEL,
    ),
]
ColumnUnits = Annotated[
    list[str] | None,
    typer.Option(
        "--column-unit",
        metavar="NAME=UNIT",
        help="A column's unit, such as depth=m or kappa=ms; repeatable.",
        rich_help_panel=_PANEL,
    ),
]
DateOrder = Annotated[
    str | None,
    typer.Option(
        "--date-order",
        metavar="dmy|mdy|ymd",
        help="How dates such as 01/02/2024 are meant.",
        rich_help_panel=_PANEL,
    ),
]
TimeZone = Annotated[
    str | None,
    typer.Option(
        "--time-zone",
        metavar="ZONE",
        help="Of times that name none, such as Asia/Tokyo or +09:00; UTC by default.",
        rich_help_panel=_PANEL,
    ),
]


def table_options(
    columns: list[str] | None,
    column_units: list[str] | None,
    date_order: str | None,
    time_zone: str | None,
) -> dict[str, Any]:
    """The options as the keyword arguments of ``Database.load``."""
    return {
        "columns": _pairs("--column", "HEADER", columns),
        "column_units": _pairs("--column-unit", "UNIT", column_units),
        "date_order": date_order,
        "time_zone": time_zone,
    }


def _pairs(option: str, what: str, texts: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise UsageError(f"{option} takes NAME={what}, not {text!r}")
        if pairs.setdefault(name, value) != value:
            raise UsageError(f"{option} gives {name} twice; load such tables one at a time")
    return pairs
