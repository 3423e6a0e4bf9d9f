"""Methods that split spectra into source, path and site."""

from kappadb.api.session import Session


class Decomposing(Session):
    """Methods that split spectra into source, path and site."""
