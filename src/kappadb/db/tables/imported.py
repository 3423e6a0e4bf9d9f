"""What a case of imported fits was read from, and the origins that exist only for it."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from kappadb.db.tables.base import owned_by, required, table

table(
    "imported_table",
    "The table of earlier fits that a case holds",
    "caseid",
    owned_by("cases.caseid", "Case id", sa.Integer),
    required("path", sa.Text, "Absolute path"),
    required("sha256", sa.Text, "Digest of its content"),
    required("options", JSONB, "The options that it was loaded with"),
)
table(
    "imported_origin",
    "An origin that came with a table of fits. It has no event or records, and goes with its case",
    "orid",
    owned_by("origin.orid", "Origin id"),
    owned_by("cases.caseid", "Case id", sa.Integer),
)
