"""Methods that separate site, path and source by curves and comparisons."""

from kappadb.api.session import Session


class Comparing(Session):
    """Methods that separate site, path and source by curves and comparisons."""
