"""Which records are refused, and how strictly."""

from pydantic import Field

from kappadb.params.base import Group


class WaveformScreenParams(Group):
    """Screens that look at the samples. Changing one makes new spectra."""

    screen_gap: bool = Field(
        True, description="Reject a gap or fill value in a window; otherwise bridge it and flag"
    )
    fill_values: tuple[float, ...] = Field(
        (2.0**28, -(2.0**28), 2.0**31 - 1, -(2.0**31)), description="Samples that mean no data"
    )
    zero_run: float = Field(
        0.25, ge=0, description="A run of zeros this long is a gap, s; 0 turns the test off"
    )


class CatalogueScreenParams(Group):
    """Screens that need no samples."""

    min_band: float = Field(
        0.5, ge=0, le=1, description="Least share of ftlo to fthi that the sample rate must allow"
    )
