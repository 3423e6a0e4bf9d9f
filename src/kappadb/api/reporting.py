"""Methods that draw figures and write the report."""

from kappadb.api.session import Session


class Reporting(Session):
    """Methods that draw figures and write the report."""
