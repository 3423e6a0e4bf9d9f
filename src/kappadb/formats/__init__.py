"""Files to plain rows and arrays, and back. Nothing here knows a database."""
