"""From a spectrum to kappa, corner frequency, moment and stress drop."""

from typing import Self

from pydantic import Field, model_validator

from kappadb.params.base import Group

MAX_TRIALS = 20_000


class FitParams(Group):
    """Band, trial corners, constants and bounds."""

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

    @model_validator(mode="after")
    def _check_fit(self) -> Self:
        self.require_rising(
            ("ftlo", "fthi"),
            ("f0lo", "f0hi"),
            ("fslope1lo", "fslope1hi"),
            ("fslope2lo", "fslope2hi"),
            ("tstarlo", "tstarhi"),
        )
        if not 2 <= (self.f0hi - self.f0lo) / self.f0inc <= MAX_TRIALS:
            raise ValueError(f"f0lo, f0hi and f0inc must give from 3 to {MAX_TRIALS} trials")
        if not 1 < self.siglvls[0] < self.siglvls[1] < self.siglvls[2]:
            raise ValueError("siglvls must be three rising numbers above 1")
        return self
