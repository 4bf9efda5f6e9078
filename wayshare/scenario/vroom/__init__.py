"""VROOM's input files, read as relay scenarios. `reading.py` is the way in."""
