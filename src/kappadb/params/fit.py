"""From a spectrum to kappa, corner frequency, moment and stress drop."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from kappadb.params.base import Group

MAX_TRIALS = 20_000
MAX_PAIRED_TRIALS = 2000
"""The most trial corners where each is tried with every value of a second parameter."""


class FitParams(Group):
    """Model, band, trial corners, constants and bounds."""

    model: Literal["brune", "omega-n", "fmax"] = Field(
        "brune", description="Source model; only brune has a kappa"
    )
    alpha: Annotated[float, Field(ge=1, le=4)] | Literal["free"] = Field(
        2.0, description="Fall-off of model brune, from 1 to 4; free fits it"
    )
    kappa_from: Literal["model", "slope"] = Field(
        "model", description="What the column kappa holds: the model's, or the acceleration slope"
    )
    station_bands: tuple[tuple[str, float, float], ...] = Field(
        (), description="Slope: a table of station, flo and fhi in Hz; the station * is any other"
    )
    band_corner_ratio: float = Field(
        1.5, ge=0, description="Slope: an automatic band starts at this many times the corner"
    )
    band_width: float = Field(10.0, gt=0, description="Slope: narrowest automatic band, Hz")
    q0: float | None = Field(
        None,
        ge=1,
        description="If set, the path's Q(f) = q0 f^q_exponent is removed before the fit",
    )
    q_exponent: float = Field(0.4, ge=0, le=1, description="Power of frequency in Q(f)")
    amplification: tuple[tuple[float, float], ...] = Field(
        (), description="A table of frequency in Hz and site amplification, removed before the fit"
    )
    ftlo: float = Field(0.9, gt=0, description="Lowest frequency fitted, Hz")
    fthi: float = Field(35.0, gt=0, description="Highest frequency fitted, Hz")
    logspace: int = Field(
        20, ge=0, le=200, description="Fitted points a decade; 0 fits every frequency sample"
    )
    f0lo: float = Field(0.1, gt=0, description="Lowest trial corner, Hz")
    f0hi: float = Field(50.0, gt=0, description="Highest trial corner, Hz")
    f0inc: float = Field(0.1, gt=0, description="Step between trial corners, Hz")
    siglvls: tuple[float, float, float] = Field(
        (1.23, 1.5, 1.7), description="Misfit ratios that give the 75, 90 and 95% bounds"
    )
    dof: int | None = Field(
        None, ge=1, description="If set, the quantiles of F(dof, dof) replace siglvls"
    )
    fslope1lo: float = Field(5.0, gt=0, description="Band of kds1 and kacc1: low end, Hz")
    fslope1hi: float = Field(25.0, gt=0, description="Band of kds1 and kacc1: high end, Hz")
    fslope2lo: float = Field(10.0, gt=0, description="Band of kds2 and kacc2: low end, Hz")
    fslope2hi: float = Field(30.0, gt=0, description="Band of kds2 and kacc2: high end, Hz")
    tstar: bool = Field(False, description="Also measure t*, the slope of the displacement")
    tstarlo: float = Field(5.0, gt=0, description="Band of tstar: low end, Hz")
    tstarhi: float = Field(15.0, gt=0, description="Band of tstar: high end, Hz")
    tstar_snr: float = Field(5.0, ge=0, description="Least mean signal/noise in the band of tstar")
    fixed_stress: float = Field(4.7e6, ge=1e3, le=1e10, description="Stress drop of kfix, Pa")
    snrmin: float = Field(5.0, gt=0, description="Signal/noise that counts toward snrpct")
    rho: float = Field(2600.0, ge=500, le=10_000, description="Density at the source, kg/m3")
    beta: float = Field(3500.0, ge=100, le=10_000, description="S velocity at the source, m/s")
    vp: float = Field(6060.0, ge=200, le=15_000, description="P velocity at the source, m/s")
    mu: float = Field(3.2e10, ge=1e7, le=2e11, description="Rigidity, for apparent stress, Pa")
    radfactor: float = Field(0.85, gt=0, description="Radiation factor of S")
    radfactor_p: float = Field(0.52, gt=0, description="Radiation factor of P")
    free_surface: float = Field(1.0, gt=0, description="Free-surface amplification")
    mwintercept: float = Field(16.1, description="Mw = (log10 M0[dyne cm] - this) / mwslope")
    mwslope: float = Field(1.5, gt=0, description="Slope of log10 M0 against Mw")
    md_slope: float = Field(2.2, gt=0, description="md = this * log10 duration[s] + md_intercept")
    md_intercept: float = Field(-0.85, description="md of a duration of 1 s")

    @field_validator("station_bands", mode="before")
    @classmethod
    def _bands_as_rows(cls, bands: Any) -> Any:
        if not isinstance(bands, Mapping):
            return bands
        return [(s, *b) if isinstance(b, list | tuple) else (s, b) for s, b in bands.items()]

    @model_validator(mode="after")
    def _check_tables(self) -> Self:
        seen = set()
        for station, low, high in self.station_bands:
            if station in seen:
                raise ValueError(f"station_bands lists {station!r} twice")
            if not 0 < low < high:
                raise ValueError(f"station_bands: {station!r} needs 0 < flo ({low}) < fhi ({high})")
            seen.add(station)
        for frequency, factor in self.amplification:
            if min(frequency, factor) <= 0:
                raise ValueError(f"amplification: {frequency} Hz and {factor} must be above 0")
        for (before, _), (after, _) in pairwise(self.amplification):
            if after <= before:
                raise ValueError(
                    f"amplification: frequencies must rise, but {after} follows {before}"
                )
        return self

    @model_validator(mode="after")
    def _check_model(self) -> Self:
        if self.model != "brune" and (self.alpha != 2 or self.kappa_from == "slope"):
            raise ValueError(f"alpha and kappa_from apply to model brune, not {self.model}")
        if self.station_bands and self.kappa_from != "slope":
            raise ValueError("station_bands needs kappa_from = slope, which preset sonora sets")
        if self.q_exponent != 0.4 and not self.q0:
            raise ValueError("q_exponent needs q0, which preset silva sets")
        return self

    @model_validator(mode="after")
    def _check_fit(self) -> Self:
        self.require_rising(
            ("ftlo", "fthi"),
            ("f0lo", "f0hi"),
            ("fslope1lo", "fslope1hi"),
            ("fslope2lo", "fslope2hi"),
            ("tstarlo", "tstarhi"),
        )
        most = MAX_TRIALS if self.model == "brune" and self.alpha != "free" else MAX_PAIRED_TRIALS
        if not 2 <= (self.f0hi - self.f0lo) / self.f0inc <= most:
            raise ValueError(f"f0lo, f0hi and f0inc must give from 3 to {most} trials")
        if not 1 < self.siglvls[0] < self.siglvls[1] < self.siglvls[2]:
            raise ValueError("siglvls must be three rising numbers above 1")
        return self
