"""From files to the CSS3.0 tables."""
