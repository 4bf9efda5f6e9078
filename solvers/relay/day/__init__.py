"""A real day: a relay plan played while some carriers are late, or do not come.

Open `simulator.py` first. `work.py` reads a part of a plan as tasks, and `mishaps.py` draws who is absent or late.
`as_planned.py` plays many days at once, with nobody's work changed. `repaired.py` plays one day event by event:
`state.py` knows where everything is, `forecast.py` what will go wrong, and `repair.py` finds a parcel another way.
That solves `remainder.py`, an instance of the carriers whom `neighbourhood.py` chooses. `outcome.py` sums the day up.
`margin.py` makes plans that can take a knock.
"""
