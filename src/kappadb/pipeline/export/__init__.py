"""From the tables to files."""
