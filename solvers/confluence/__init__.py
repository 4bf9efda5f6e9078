"""Travellers who merge on the way to one destination: a Steiner tree problem in which a group's fare may vary.

`solve.py` is the way in. It shares the time between `search/` (ruin and recreate) and `exact/` (a sparse subset DP).
Both read an `Instance`, return a `Solution`, and use the lower bounds of `bounds.py` and `dual_ascent.py`.
"""
