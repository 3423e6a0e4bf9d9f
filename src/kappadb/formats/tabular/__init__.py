"""The parts of formats.table, and the catalogues and fits that tables hold."""
