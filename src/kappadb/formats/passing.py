"""How a reader declines a file that it took for its own."""

from kappadb.errors import FormatError


class PassedOver(FormatError):
    """The file is sound, but holds nothing to load. Raised before any item, with the reason."""
