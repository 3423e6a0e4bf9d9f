"""The declared schema, one module a group of tables. A test holds the migrations to it."""

from sqlalchemy import MetaData

from kappadb.db.tables.base import METADATA
from kappadb.plugins import modules_in


def declared() -> MetaData:
    """Every table."""
    modules_in(__name__)
    return METADATA
