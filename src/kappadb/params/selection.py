"""Which records a case holds."""

from typing import Any, Literal

from pydantic import Field, field_validator

from kappadb.params.base import Group


class SelectionParams(Group):
    """The phases, picks and magnitudes that a case uses."""

    phase: Literal["S", "P", "PS"] = Field("S", description="Phase to measure; PS measures both")
    components: tuple[Literal["recorded", "rotated", "vector"], ...] = Field(
        ("recorded",),
        min_length=1,
        description="Any of recorded, rotated (radial, transverse) and vector (both horizontals)",
    )
    autopick: bool = Field(
        False, description="Also use automatic picks, and make them where an analyst's is missing"
    )
    magcol: Literal["preferred", "ml", "mb", "ms", "md"] = Field(
        "preferred", description="Magnitude that the column mag shows: the catalogue's, or md"
    )

    @field_validator("components", mode="before")
    @classmethod
    def _as_set(cls, names: Any) -> Any:
        names = [names] if isinstance(names, str) else names
        return sorted(set(map(str, names))) if isinstance(names, list | tuple | set) else names

    def families(self) -> list[str]:
        """The kinds of component that the case holds, as ``record.family`` names them."""
        return list(self.components)
