"""CSS3.0 (Datascope) databases of flat files, in and out."""
