"""Add the joint estimate."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "joint",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records used"),
        sa.Column("events", sa.Integer(), nullable=False, comment="Events of those records"),
        sa.Column("sites", sa.Integer(), nullable=False, comment="Sites of those records"),
        sa.Column(
            "mw",
            sa.Double(),
            nullable=True,
            comment="Mean moment magnitude of the events; NULL if no gain is known",
        ),
        sa.Column(
            "stress",
            sa.Double(),
            nullable=True,
            comment="Regional stress drop at that magnitude, MPa; NULL if no gain is known",
        ),
        sa.Column("stress_low", sa.Double(), nullable=True, comment="Lower 95% bound of stress"),
        sa.Column("stress_high", sa.Double(), nullable=True, comment="Upper 95% bound of stress"),
        sa.Column(
            "stress_scatter",
            sa.Double(),
            nullable=True,
            comment="Standard deviation of the events' stress drops, as a factor",
        ),
        sa.Column(
            "exponent",
            sa.Double(),
            nullable=True,
            comment="Stress drop grows as moment to this power",
        ),
        sa.Column(
            "exponent_low", sa.Double(), nullable=True, comment="Lower 95% bound of exponent"
        ),
        sa.Column(
            "exponent_high", sa.Double(), nullable=True, comment="Upper 95% bound of exponent"
        ),
        sa.Column(
            "alpha",
            sa.Double(),
            nullable=True,
            comment="Source fall-off when it is set free, as a test of the case's",
        ),
        sa.Column("alpha_low", sa.Double(), nullable=True, comment="Lower 95% bound of alpha"),
        sa.Column("alpha_high", sa.Double(), nullable=True, comment="Upper 95% bound of alpha"),
        sa.Column(
            "slope",
            sa.Double(),
            nullable=True,
            comment="Growth of t* at 10 Hz with hypocentral distance, s/km",
        ),
        sa.Column("slope_low", sa.Double(), nullable=True, comment="Lower 95% bound of slope"),
        sa.Column("slope_high", sa.Double(), nullable=True, comment="Upper 95% bound of slope"),
        sa.Column(
            "q",
            sa.Double(),
            nullable=True,
            comment="1 / (velocity * slope), where slope_low is positive",
        ),
        sa.Column(
            "event_sd",
            sa.Double(),
            nullable=True,
            comment="Standard deviation of the event terms, s",
        ),
        sa.Column(
            "path_sd",
            sa.Double(),
            nullable=True,
            comment="Standard deviation of a path's kappa about the model, s",
        ),
        sa.Column(
            "notes",
            postgresql.ARRAY(sa.Text()),
            nullable=False,
            comment="What was left out or is in doubt, and what would help",
        ),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("joint_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", name=op.f("joint_pkey")),
        comment="What a joint estimate finds of the region",
    )
    op.create_table(
        "joint_site",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("site", sa.Integer(), nullable=False, comment="Site number within the analysis"),
        sa.Column("sta", sa.Text(), nullable=False, comment="Station"),
        sa.Column("edepth", sa.Double(), nullable=True, comment="Sensor depth, km"),
        sa.Column(
            "kappa0",
            sa.Double(),
            nullable=True,
            comment="Kappa at zero distance, s; NULL if no record is above the noise",
        ),
        sa.Column("kappa0l", sa.Double(), nullable=True, comment="Lower 95% bound of kappa0"),
        sa.Column("kappa0u", sa.Double(), nullable=True, comment="Upper 95% bound of kappa0"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records used"),
        sa.Column("events", sa.Integer(), nullable=False, comment="Events of those records"),
        sa.Column(
            "note",
            sa.Text(),
            nullable=True,
            comment="What is in doubt, and what would narrow the bounds",
        ),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("joint_site_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "site", name=op.f("joint_site_pkey")),
        comment="A site's kappa. A site is a station's sensors at one depth",
    )
    op.create_table(
        "joint_shape",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("site", sa.Integer(), nullable=False, comment="Site number within the analysis"),
        sa.Column("frequency", sa.Double(), nullable=False, comment="Middle of the band, Hz"),
        sa.Column(
            "shape",
            sa.Double(),
            nullable=True,
            comment="ln amplification; its mean over the bands is 0",
        ),
        sa.Column("shape_low", sa.Double(), nullable=True, comment="Lower 95% bound of shape"),
        sa.Column("shape_high", sa.Double(), nullable=True, comment="Upper 95% bound of shape"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("joint_shape_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "site", "frequency", name=op.f("joint_shape_pkey")),
        comment="A site's spectrum apart from its level and its kappa",
    )
    op.create_table(
        "joint_event",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("orid", sa.BigInteger(), nullable=False, comment="Origin id"),
        sa.Column("term", sa.Double(), nullable=True, comment="What the event adds to kappa, s"),
        sa.Column("term_low", sa.Double(), nullable=True, comment="Lower 95% bound of term"),
        sa.Column("term_high", sa.Double(), nullable=True, comment="Upper 95% bound of term"),
        sa.Column(
            "mw", sa.Double(), nullable=True, comment="Moment magnitude; NULL if no gain is known"
        ),
        sa.Column(
            "fc",
            sa.Double(),
            nullable=True,
            comment="Corner frequency, Hz; beyond the band it rests on the regional stress drop",
        ),
        sa.Column("fc_low", sa.Double(), nullable=True, comment="Lower 95% bound of fc"),
        sa.Column("fc_high", sa.Double(), nullable=True, comment="Upper 95% bound of fc"),
        sa.Column(
            "stress",
            sa.Double(),
            nullable=True,
            comment="Brune stress drop, MPa; NULL if no gain is known",
        ),
        sa.Column("stress_low", sa.Double(), nullable=True, comment="Lower 95% bound of stress"),
        sa.Column("stress_high", sa.Double(), nullable=True, comment="Upper 95% bound of stress"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records used"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("joint_event_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "orid", name=op.f("joint_event_pkey")),
        comment="An event's term and source",
    )
    op.create_table(
        "joint_record",
        sa.Column(
            "analysisid",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Analysis id",
        ),
        sa.Column("fitid", sa.BigInteger(), nullable=False, comment="Fit id"),
        sa.Column(
            "kjoint",
            sa.Double(),
            nullable=True,
            comment="Kappa of site, event and path together, s",
        ),
        sa.Column("kjointl", sa.Double(), nullable=True, comment="Lower 95% bound of kjoint"),
        sa.Column("kjointu", sa.Double(), nullable=True, comment="Upper 95% bound of kjoint"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name=op.f("joint_record_analysisid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "fitid", name=op.f("joint_record_pkey")),
        comment="A record's own kappa, under its event's corner and its site's shape",
    )
