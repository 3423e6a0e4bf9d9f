"""Which records a case holds."""

from typing import Literal

from pydantic import Field

from kappadb.params.base import Group


class SelectionParams(Group):
    """The phases, picks and magnitudes that a case uses."""

    phase: Literal["S", "P", "PS"] = Field("S", description="Phase to measure; PS measures both")
    autopick: bool = Field(
        False, description="Also use automatic picks, and make them where an analyst's is missing"
    )
    magcol: Literal["preferred", "ml", "mb", "ms"] = Field(
        "preferred", description="Catalogue magnitude that the column mag shows"
    )

    def families(self) -> list[str]:
        """The kinds of component that the case holds, as ``record.family`` names them."""
        return ["recorded"]
