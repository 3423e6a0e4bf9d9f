"""Add the sources and origins of imported fits."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0006"
down_revision = "0005"


def _owned(table: str, target: str, kind: type, comment: str) -> sa.Column:
    name = target.split(".")[1]
    reference = sa.ForeignKey(target, name=f"{table}_{name}_fkey", ondelete="CASCADE")
    return sa.Column(name, kind, reference, nullable=False, autoincrement=False, comment=comment)


def upgrade() -> None:
    op.create_table(
        "imported_table",
        _owned("imported_table", "cases.caseid", sa.Integer, "Case id"),
        sa.Column("path", sa.Text, nullable=False, comment="Absolute path"),
        sa.Column("sha256", sa.Text, nullable=False, comment="Digest of its content"),
        sa.Column("options", JSONB, nullable=False, comment="The options that it was loaded with"),
        sa.PrimaryKeyConstraint("caseid", name="imported_table_pkey"),
        comment="The table of earlier fits that a case holds",
    )
    op.create_table(
        "imported_origin",
        _owned("imported_origin", "origin.orid", sa.BigInteger, "Origin id"),
        _owned("imported_origin", "cases.caseid", sa.Integer, "Case id"),
        sa.PrimaryKeyConstraint("orid", name="imported_origin_pkey"),
        comment="An origin that came with a table of fits. "
        "It has no event or records, and goes with its case",
    )
