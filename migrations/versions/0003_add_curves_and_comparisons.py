"""Add curves and comparisons."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "curve",
        sa.Column("analysisid", sa.BigInteger(), nullable=False, comment="Analysis id"),
        sa.Column("place", sa.Integer(), nullable=False, comment="The row's place in the result"),
        sa.Column("grp", sa.Text(), comment="The group of stations; NULL if the curve is for all"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records"),
        sa.Column("events", sa.Integer(), nullable=False, comment="Events among them"),
        sa.Column("stations", sa.Integer(), nullable=False, comment="Stations among them"),
        sa.Column("rms", sa.Double(), comment="Root mean squared residual of the records, s"),
        sa.Column(
            "mag_slope",
            sa.Double(),
            comment="Growth of kappa with magnitude, s a unit; NULL unless asked for",
        ),
        sa.Column("mag_slope_se", sa.Double(), comment="Standard error of mag_slope"),
        sa.Column("p_value", sa.Double(), comment="Test of mag_slope = 0"),
        sa.Column("note", sa.Text(), comment="What is not determined or was left out, and why"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name="curve_analysisid_fkey",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "place", name="curve_pkey"),
        comment="How one curve of kappa against distance fits",
    )
    op.create_table(
        "curve_node",
        sa.Column("analysisid", sa.BigInteger(), nullable=False, comment="Analysis id"),
        sa.Column("place", sa.Integer(), nullable=False, comment="The row's place in the result"),
        sa.Column("grp", sa.Text(), comment="The group of stations; NULL if the curve is for all"),
        sa.Column("edist", sa.Double(), comment="Epicentral distance, m"),
        sa.Column(
            "mag", sa.Double(), comment="Magnitude; NULL if the curve depends on distance alone"
        ),
        sa.Column(
            "kappa",
            sa.Double(),
            comment="What the path adds to kappa0, s; NULL if the data do not give it",
        ),
        sa.Column("se", sa.Double(), comment="Standard error, s"),
        sa.Column("kappal", sa.Double(), comment="Lower 95% bound of kappa"),
        sa.Column("kappau", sa.Double(), comment="Upper 95% bound of kappa"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records that bear on it"),
        sa.Column("events", sa.Integer(), nullable=False, comment="Events among them"),
        sa.Column(
            "undetermined",
            sa.Boolean(),
            nullable=False,
            comment="Whether it is less than a measurement; see note",
        ),
        sa.Column("note", sa.Text(), comment="What is not determined or was left out, and why"),
        sa.Column(
            "solved",
            sa.Double(),
            comment="The solver's value, determined or not, s; node plus station is the fit",
        ),
        sa.Column(
            "leak",
            sa.Double(),
            comment="Length of path that the smoothing moves into or out of this term, m",
        ),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name="curve_node_analysisid_fkey",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "place", name="curve_node_pkey"),
        comment="A node of a curve",
    )
    op.create_table(
        "curve_sta",
        sa.Column("analysisid", sa.BigInteger(), nullable=False, comment="Analysis id"),
        sa.Column("place", sa.Integer(), nullable=False, comment="The row's place in the result"),
        sa.Column("sta", sa.Text(), nullable=False, comment="Station"),
        sa.Column("grp", sa.Text(), comment="The station's group"),
        sa.Column("kappa0", sa.Double(), comment="Site term, s; NULL if the data do not give it"),
        sa.Column("se", sa.Double(), comment="Standard error, s"),
        sa.Column("kappa0l", sa.Double(), comment="Lower 95% bound of kappa0"),
        sa.Column("kappa0u", sa.Double(), comment="Upper 95% bound of kappa0"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records that bear on it"),
        sa.Column("events", sa.Integer(), nullable=False, comment="Events among them"),
        sa.Column(
            "undetermined",
            sa.Boolean(),
            nullable=False,
            comment="Whether it is less than a measurement; see note",
        ),
        sa.Column("note", sa.Text(), comment="What is not determined or was left out, and why"),
        sa.Column(
            "solved",
            sa.Double(),
            comment="The solver's value, determined or not, s; node plus station is the fit",
        ),
        sa.Column(
            "leak",
            sa.Double(),
            comment="Length of path that the smoothing moves into or out of this term, m",
        ),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name="curve_sta_analysisid_fkey",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "place", name="curve_sta_pkey"),
        comment="The site term that goes with a curve",
    )
    op.create_table(
        "comparison_median",
        sa.Column("analysisid", sa.BigInteger(), nullable=False, comment="Analysis id"),
        sa.Column("place", sa.Integer(), nullable=False, comment="The row's place in the result"),
        sa.Column("sta", sa.Text(), nullable=False, comment="Station"),
        sa.Column(
            "class",
            sa.Text(),
            nullable=False,
            comment="Cluster, magnitude class, component, sensor or case",
        ),
        sa.Column("measure", sa.Text(), nullable=False, comment="The column of fit"),
        sa.Column("median", sa.Double(), comment="Median, s"),
        sa.Column(
            "se",
            sa.Double(),
            comment="Standard error of the median, s; NULL with fewer than 3 events",
        ),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records, or pairs of them"),
        sa.Column("events", sa.Integer(), nullable=False, comment="Events among them"),
        sa.Column("edist", sa.Double(), comment="Median epicentral distance, m"),
        sa.Column("mag", sa.Double(), comment="Median magnitude"),
        sa.Column("note", sa.Text(), comment="What is not determined or was left out, and why"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name="comparison_median_analysisid_fkey",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "place", name="comparison_median_pkey"),
        comment="The median of one class of a station's records",
    )
    op.create_table(
        "comparison_difference",
        sa.Column("analysisid", sa.BigInteger(), nullable=False, comment="Analysis id"),
        sa.Column("place", sa.Integer(), nullable=False, comment="The row's place in the result"),
        sa.Column("sta", sa.Text(), comment="Station; NULL for the network"),
        sa.Column("class", sa.Text(), nullable=False, comment="The class"),
        sa.Column("against", sa.Text(), nullable=False, comment="The class that is subtracted"),
        sa.Column("median", sa.Double(), comment="Median of the class, s"),
        sa.Column("median_against", sa.Double(), comment="Median of the other, s"),
        sa.Column(
            "difference",
            sa.Double(),
            comment="Median difference of pairs, or else the difference of the medians, s",
        ),
        sa.Column(
            "se",
            sa.Double(),
            comment="Standard error of difference, s; NULL with fewer than 3 events",
        ),
        sa.Column("differencel", sa.Double(), comment="Lower 95% bound of difference"),
        sa.Column("differenceu", sa.Double(), comment="Upper 95% bound of difference"),
        sa.Column("p_value", sa.Double(), comment="Test of difference = 0"),
        sa.Column(
            "n", sa.Integer(), nullable=False, comment="Pairs, or else the records of both classes"
        ),
        sa.Column("events", sa.Integer(), nullable=False, comment="Events among them"),
        sa.Column(
            "rank_corr",
            sa.Double(),
            comment="Spearman's correlation of the stations' two medians; for the network",
        ),
        sa.Column("note", sa.Text(), comment="What is not determined or was left out, and why"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name="comparison_difference_analysisid_fkey",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "place", name="comparison_difference_pkey"),
        comment="One class of records against another",
    )
    op.create_table(
        "comparison_model",
        sa.Column("analysisid", sa.BigInteger(), nullable=False, comment="Analysis id"),
        sa.Column("place", sa.Integer(), nullable=False, comment="The row's place in the result"),
        sa.Column("sta", sa.Text(), comment="Station; NULL for the network"),
        sa.Column("model", sa.Text(), nullable=False, comment="The case whose fits these are"),
        sa.Column("sqerr", sa.Double(), comment="Median misfit"),
        sa.Column(
            "share_best",
            sa.Double(),
            comment="Share of the records that it fits best, 0 to 1; ties are split",
        ),
        sa.Column(
            "ratio",
            sa.Double(),
            comment="Median of its misfit over the first case's, record by record",
        ),
        sa.Column("ratiol", sa.Double(), comment="Lower 95% bound of ratio"),
        sa.Column("ratiou", sa.Double(), comment="Upper 95% bound of ratio"),
        sa.Column("p_value", sa.Double(), comment="Test of ratio = 1"),
        sa.Column("n", sa.Integer(), nullable=False, comment="Records"),
        sa.Column("events", sa.Integer(), nullable=False, comment="Events among them"),
        sa.Column("note", sa.Text(), comment="What is not determined or was left out, and why"),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name="comparison_model_analysisid_fkey",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "place", name="comparison_model_pkey"),
        comment="How well one case's model fits a station's records",
    )
    op.create_table(
        "comparison_misfit",
        sa.Column("analysisid", sa.BigInteger(), nullable=False, comment="Analysis id"),
        sa.Column("place", sa.Integer(), nullable=False, comment="The row's place in the result"),
        sa.Column("orid", sa.BigInteger(), nullable=False, comment="Origin id"),
        sa.Column("sta", sa.Text(), nullable=False, comment="Station"),
        sa.Column("chan", sa.Text(), nullable=False, comment="Channel"),
        sa.Column("model", sa.Text(), nullable=False, comment="The case whose fit this is"),
        sa.Column("sqerr", sa.Double(), comment="Mean squared residual, natural logs"),
        sa.Column(
            "best",
            sa.Boolean(),
            nullable=False,
            comment="Whether no other case fits the record better",
        ),
        sa.ForeignKeyConstraint(
            ["analysisid"],
            ["analysis.analysisid"],
            name="comparison_misfit_analysisid_fkey",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("analysisid", "place", name="comparison_misfit_pkey"),
        comment="How well one case's model fits one record",
    )
