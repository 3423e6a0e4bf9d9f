"""Add t*, the other source models and the duration magnitude."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

DURATION = "Time from P until signal/noise falls under duration_snr, s"
BOUNDED = ("tstar", "alpha", "omegan", "fmax")
COLUMNS = {
    "tstar": "t* from the displacement slope, s; NULL if tstarsnr is too low",
    "tstarsnr": "Mean signal/noise in the band of tstar",
    "alpha": "Fall-off of the source spectrum, where it is fitted",
    "omegan": "n of the omega-n source; 1 is Brune's",
    "fmax": "High-cut frequency, Hz",
    "slip": "Final slip of the omega-n source, m",
    "tau": "Rise time of the omega-n source, 1 / (2 pi bfc), s",
    "vmax": "Peak slip velocity of the omega-n source, m/s",
    "duration": DURATION,
    "md": "Duration magnitude",
}


def upgrade() -> None:
    op.add_column("spectrum", sa.Column("duration", sa.Double, comment=DURATION))
    for name, comment in COLUMNS.items():
        op.add_column("srckappa", sa.Column(name, sa.Double, comment=comment))
        if name in BOUNDED:
            for letter, side in (("l", "Lower"), ("u", "Upper")):
                bound = sa.Column(name + letter, sa.Double, comment=f"{side} 95% bound of {name}")
                op.add_column("srckappa", bound)
