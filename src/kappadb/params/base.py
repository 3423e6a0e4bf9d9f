"""What every group of parameters has in common."""

from pydantic import BaseModel, ConfigDict


class Group(BaseModel):
    """Immutable, finite, and with no unknown names."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def require_rising(self, *pairs: tuple[str, str]) -> None:
        """Check that the first parameter of each pair is below the second."""
        for low, high in pairs:
            if getattr(self, low) >= getattr(self, high):
                raise ValueError(
                    f"{low} ({getattr(self, low)}) must be below {high} ({getattr(self, high)})"
                )
