"""GTFS feeds. `timetable.py` reads one day of a feed, and `calling.py` makes lines of it that call at relay points."""
