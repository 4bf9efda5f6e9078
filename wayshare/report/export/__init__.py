"""A report as files for other tools."""
