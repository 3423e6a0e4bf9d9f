"""Methods that write the database out as files."""

from kappadb.api.session import Session


class Exporting(Session):
    """Methods that write the database out as files."""
