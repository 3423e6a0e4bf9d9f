"""Load, work and summarise: the only code that joins science, formats and the database."""
