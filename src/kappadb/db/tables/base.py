"""Shorthand for declaring commented tables and columns."""

from typing import Any

import sqlalchemy as sa

METADATA = sa.MetaData(
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "fk": "%(table_name)s_%(column_0_N_name)s_fkey",
        "uq": "%(table_name)s_%(column_0_N_name)s_key",
        "ix": "%(table_name)s_%(column_0_N_name)s_idx",
    }
)


def table(name: str, comment: str, key: str, *parts: Any) -> sa.Table:
    """A table whose primary key is the blank-separated columns in ``key``."""
    return sa.Table(name, METADATA, *parts, sa.PrimaryKeyConstraint(*key.split()), comment=comment)


def column(name: str, kind: Any, comment: str, *parts: Any, **options: Any) -> sa.Column[Any]:
    """A column. It may be NULL unless it is in the key or ``nullable`` is False."""
    return sa.Column(name, kind, *parts, comment=comment, **options)


def required(name: str, kind: Any, comment: str, *parts: Any, **options: Any) -> sa.Column[Any]:
    """A column that is never NULL."""
    return column(name, kind, comment, *parts, nullable=False, **options)


def real(name: str, comment: str) -> sa.Column[Any]:
    """A measurement that may be unknown."""
    return column(name, sa.Double, comment)


def bounded(name: str, comment: str, low: str = "l", high: str = "u") -> list[sa.Column[Any]]:
    """A measurement and its 95% bounds, whose names end in ``low`` and ``high``."""
    return [real(name, comment), *bounds(name, low, high, 95)]


def bounds(name: str, low: str, high: str, level: int) -> list[sa.Column[Any]]:
    """The two bounds of a measurement."""
    return [
        real(name + low, f"Lower {level}% bound of {name}"),
        real(name + high, f"Upper {level}% bound of {name}"),
    ]


def ranged(name: str, comment: str) -> list[sa.Column[Any]]:
    """A measurement whose 95% bounds end in _low and _high."""
    return bounded(name, comment, "_low", "_high")


def serial(name: str, comment: str, kind: Any = sa.BigInteger) -> sa.Column[Any]:
    """An id that the database hands out."""
    return column(name, kind, comment, sa.Identity())


def flag(name: str, comment: str) -> sa.Column[Any]:
    """True or false; false unless set."""
    return required(name, sa.Boolean, comment, server_default=sa.false())


def owned_by(target: str, comment: str, kind: Any = sa.BigInteger) -> sa.Column[Any]:
    """A foreign key to ``table.column``; the row goes when its owner does."""
    reference = sa.ForeignKey(target, ondelete="CASCADE")
    return required(target.split(".")[1], kind, comment, reference, autoincrement=False)


def written() -> sa.Column[Any]:
    """When the row was written."""
    now = sa.text("EXTRACT(epoch FROM now())")
    return column("lddate", sa.Double, "When the row was written, epoch s", server_default=now)
