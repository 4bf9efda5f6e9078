"""The brief: which way of delivering a relay scenario's parcels is cheapest, and what that hangs on.

Open `making.py` first. A new scheme goes in `schemes.py`, a row of the table in `table.py`, and an assumption to vary
in `assumptions.py`. `wayshare/report/brief/` prints the result.
"""
