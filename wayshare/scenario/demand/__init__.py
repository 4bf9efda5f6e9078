"""Random demand that looks like a town, by a gravity model or from an origin-destination table.

Open `drawing.py` first, then `town.py`. Where people live comes from `zones.py`, or else from `density.py`.
Users' files come in through `reading.py`.
"""
