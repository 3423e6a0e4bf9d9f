"""Arrays in, arrays out, in SI units. Nothing here knows a database, a file or ObsPy."""
