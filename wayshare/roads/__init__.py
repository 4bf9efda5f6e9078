"""Maps, GIS files, tables and downloads, turned into an `Area`: a network that can be drawn and clicked."""
