"""Add the decomposition."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "decomposition",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("grp", sa.Integer(), nullable=False, comment="Connected group; 1 is the largest"),
        sa.Column("phase", sa.Text(), nullable=False, comment="P or S"),
        sa.Column(
            "n",
            sa.Integer(),
            nullable=False,
            comment="Records that were above the noise at some frequency",
        ),
        sa.Column("events", sa.Integer(), nullable=False, comment="Events of those records"),
        sa.Column("stations", sa.Integer(), nullable=False, comment="Stations of those records"),
        sa.Column(
            "outliers",
            sa.Double(),
            nullable=True,
            comment="Share of the spectral values that were given under a quarter weight",
        ),
        sa.Column(
            "slope",
            sa.Double(),
            nullable=True,
            comment="Growth of t* with hypocentral distance, s/km",
        ),
        sa.Column("slope_se", sa.Double(), nullable=True, comment="Standard error of slope, s/km"),
        sa.Column(
            "q",
            sa.Double(),
            nullable=True,
            comment="1 / (velocity * slope); NULL unless the slope exceeds its error",
        ),
        sa.Column("q_low", sa.Double(), nullable=True, comment="Lower 95% bound of q"),
        sa.Column("q_high", sa.Double(), nullable=True, comment="Upper 95% bound of q"),
        sa.Column(
            "green_tstar",
            sa.Double(),
            nullable=True,
            comment="t* of the Green's function: the mean site and path, s",
        ),
        sa.Column("stress", sa.Double(), nullable=True, comment="Median stress drop, MPa"),
        sa.Column("stress_low", sa.Double(), nullable=True, comment="Lower 95% bound of stress"),
        sa.Column("stress_high", sa.Double(), nullable=True, comment="Upper 95% bound of stress"),
        sa.Column(
            "stress_ratio",
            sa.Double(),
            nullable=True,
            comment="Median of apparent stress over stress drop",
        ),
        sa.Column(
            "exponent",
            sa.Double(),
            nullable=True,
            comment="Stress drop grows as moment to this power",
        ),
        sa.Column("exponent_se", sa.Double(), nullable=True, comment="Standard error of exponent"),
        sa.Column(
            "p_value",
            sa.Double(),
            nullable=True,
            comment="Chance of so large an exponent if events are self-similar",
        ),
        sa.Column(
            "self_similar",
            sa.Boolean(),
            nullable=True,
            comment="Whether p_value is 0.05 or more; NULL if untestable",
        ),
        sa.Column("converged", sa.Boolean(), nullable=False, comment="Whether every fit converged"),
        sa.Column(
            "notes",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="What was left out or not resolved, and why",
        ),
        sa.Column(
            "frequencies",
            postgresql.ARRAY(sa.Double()),
            nullable=False,
            comment="The frequencies of its spectra, Hz",
        ),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("decomposition_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "grp", name=op.f("decomposition_pkey")),
        comment="The split of one connected group into source, receiver and path",
    )
    op.create_table(
        "decomposition_tstar",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("grp", sa.Integer(), nullable=False, comment="Connected group; 1 is the largest"),
        sa.Column(
            "kind",
            sa.Text(),
            nullable=False,
            comment="source, receiver, magnitude, depth or distance",
        ),
        sa.Column("key", sa.Text(), nullable=False, comment="Which term of its kind"),
        sa.Column("orid", sa.BigInteger(), nullable=True, comment="Origin id of a source term"),
        sa.Column("sta", sa.Text(), nullable=True, comment="Station of a receiver term"),
        sa.Column(
            "node",
            sa.Double(),
            nullable=True,
            comment="Where the term holds: a magnitude, a depth in km or a distance in m",
        ),
        sa.Column("tstar", sa.Double(), nullable=True, comment="The term, s"),
        sa.Column("se", sa.Double(), nullable=True, comment="Standard error, s"),
        sa.Column(
            "n", sa.Integer(), nullable=False, comment="Records; events for magnitude and depth"
        ),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("decomposition_tstar_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "analysisid", "grp", "kind", "key", name=op.f("decomposition_tstar_pkey")
        ),
        comment="A term of t*",
    )
    op.create_table(
        "decomposition_spectrum",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("grp", sa.Integer(), nullable=False, comment="Connected group; 1 is the largest"),
        sa.Column(
            "kind", sa.Text(), nullable=False, comment="source, receiver, path, green or stack"
        ),
        sa.Column("key", sa.Text(), nullable=False, comment="Which term of its kind"),
        sa.Column("orid", sa.BigInteger(), nullable=True, comment="Origin id of a source term"),
        sa.Column("sta", sa.Text(), nullable=True, comment="Station of a receiver term"),
        sa.Column(
            "node",
            sa.Double(),
            nullable=True,
            comment="Where the term holds: a magnitude, a depth in km or a distance in m",
        ),
        sa.Column("chan", sa.Text(), nullable=True, comment="Channel of a receiver term"),
        sa.Column(
            "ln_amplitudes",
            postgresql.ARRAY(sa.REAL()),
            nullable=False,
            comment="Natural logs; NaN where not determined",
        ),
        sa.Column(
            "errors", postgresql.ARRAY(sa.REAL()), nullable=False, comment="Their standard errors"
        ),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("decomposition_spectrum_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "analysisid", "grp", "kind", "key", name=op.f("decomposition_spectrum_pkey")
        ),
        comment="A term of the spectra, at the decomposition's frequencies",
    )
    op.create_table(
        "decomposition_receiver",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("grp", sa.Integer(), nullable=False, comment="Connected group; 1 is the largest"),
        sa.Column("key", sa.Text(), nullable=False, comment="The key of its spectrum"),
        sa.Column("sta", sa.Text(), nullable=False, comment="Station"),
        sa.Column("chan", sa.Text(), nullable=False, comment="Channel"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records at its best frequency"),
        sa.Column(
            "gain",
            sa.Double(),
            nullable=True,
            comment="Amplitude over the median receiver's, at its lowest frequencies",
        ),
        sa.Column(
            "power", sa.Double(), nullable=True, comment="The power of frequency that it follows"
        ),
        sa.Column(
            "power_se",
            sa.Double(),
            nullable=True,
            comment="Standard error of power, from how sites differ",
        ),
        sa.Column(
            "doubt",
            sa.Text(),
            nullable=True,
            comment="Why its response looks wrong; NULL if it does not",
        ),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("decomposition_receiver_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "analysisid", "grp", "key", name=op.f("decomposition_receiver_pkey")
        ),
        comment="How a channel's receiver spectrum compares with the median one",
    )
    op.create_table(
        "decomposition_stack",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("grp", sa.Integer(), nullable=False, comment="Connected group; 1 is the largest"),
        sa.Column("bin", sa.Integer(), nullable=False, comment="1 is the smallest moment"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Events"),
        sa.Column(
            "moment_ratio",
            sa.Double(),
            nullable=False,
            comment="Its moment over the geometric mean of the stacks'",
        ),
        sa.Column("mw", sa.Double(), nullable=True, comment="Moment magnitude"),
        sa.Column(
            "fc",
            sa.Double(),
            nullable=True,
            comment="Corner frequency, Hz; NULL if beyond the band",
        ),
        sa.Column("stress", sa.Double(), nullable=True, comment="Stress drop, MPa"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("decomposition_stack_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "grp", "bin", name=op.f("decomposition_stack_pkey")),
        comment="A stack of source spectra of about one moment",
    )
    op.create_table(
        "decomposition_source",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("grp", sa.Integer(), nullable=False, comment="Connected group; 1 is the largest"),
        sa.Column("orid", sa.BigInteger(), nullable=False, comment="Origin id"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records at its best frequency"),
        sa.Column("mo", sa.Double(), nullable=True, comment="Seismic moment, N m"),
        sa.Column("mw", sa.Double(), nullable=True, comment="Moment magnitude"),
        sa.Column("mw_low", sa.Double(), nullable=True, comment="Lower 95% bound of mw"),
        sa.Column("mw_high", sa.Double(), nullable=True, comment="Upper 95% bound of mw"),
        sa.Column("fc", sa.Double(), nullable=True, comment="Corner frequency, Hz"),
        sa.Column("fc_low", sa.Double(), nullable=True, comment="Lower 95% bound of fc"),
        sa.Column("fc_high", sa.Double(), nullable=True, comment="Upper 95% bound of fc"),
        sa.Column("stress", sa.Double(), nullable=True, comment="Brune stress drop, MPa"),
        sa.Column("stress_low", sa.Double(), nullable=True, comment="Lower 95% bound of stress"),
        sa.Column("stress_high", sa.Double(), nullable=True, comment="Upper 95% bound of stress"),
        sa.Column("energy", sa.Double(), nullable=True, comment="Radiated energy, J"),
        sa.Column("energy_low", sa.Double(), nullable=True, comment="Lower 95% bound of energy"),
        sa.Column("energy_high", sa.Double(), nullable=True, comment="Upper 95% bound of energy"),
        sa.Column("apparent_stress", sa.Double(), nullable=True, comment="Apparent stress, MPa"),
        sa.Column(
            "apparent_stress_low",
            sa.Double(),
            nullable=True,
            comment="Lower 95% bound of apparent_stress",
        ),
        sa.Column(
            "apparent_stress_high",
            sa.Double(),
            nullable=True,
            comment="Upper 95% bound of apparent_stress",
        ),
        sa.Column(
            "bound",
            sa.Text(),
            nullable=True,
            comment="lower or upper: the corner is beyond the band, and has only that",
        ),
        sa.Column(
            "energy_share",
            sa.Double(),
            nullable=True,
            comment="Share of the energy that lies in the band, 0 to 1",
        ),
        sa.Column(
            "misfit",
            sa.Double(),
            nullable=True,
            comment="rms residual about the Brune spectrum, natural logs",
        ),
        sa.Column("flo", sa.Double(), nullable=True, comment="Lowest frequency fitted, Hz"),
        sa.Column("fhi", sa.Double(), nullable=True, comment="Highest frequency fitted, Hz"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("decomposition_source_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "analysisid", "orid", "grp", name=op.f("decomposition_source_pkey")
        ),
        comment="An event's source parameters",
    )
