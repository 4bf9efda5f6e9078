"""VROOM's input files, read as relay scenarios."""
