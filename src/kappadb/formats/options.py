"""What a user can tell the readers about the files of one load."""

from dataclasses import asdict, dataclass
from typing import Any

from kappadb.errors import unknown

SEGTYPES = {"m": "D", "m/s": "V", "m/s2": "A"}
"""The wfdisc segtype of each unit."""


@dataclass(frozen=True)
class Options:
    """A file that is loaded again with other options is read anew."""

    units: str | None = None
    """The samples are ground motion already, in this unit."""

    def __post_init__(self) -> None:
        if self.units is not None and self.units not in SEGTYPES:
            raise unknown("unit", self.units, SEGTYPES)

    def given(self) -> dict[str, Any]:
        """The options that are set, as JSON holds them."""
        return {name: value for name, value in asdict(self).items() if value}
