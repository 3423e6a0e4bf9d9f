"""Figures and HTML pages, made from query results and arrays. Nothing here reads the database."""
