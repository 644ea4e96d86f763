"""Plans a file of fields with the command line, and measures the plans with GEOS and PROJ alone."""
