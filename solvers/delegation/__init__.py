"""Small vehicles that ride inside large ones, and change from one to another.

`search/` finds plans by ruin and recreate, and `exact/` proves them by branch and cut. Open `solve.py` first.
"""
