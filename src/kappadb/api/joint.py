"""The joint estimate of site kappa."""

from kappadb.api.session import Session


class Joint(Session):
    """The joint estimate of site kappa."""
