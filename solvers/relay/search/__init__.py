"""The relay heuristic: ruin and recreate under simulated annealing, where a parcel goes back in with any handoffs.

Open `heuristic.py` first: it is the way in. `runs.py` schedules the annealing, `ruin_recreate.py` is one iteration, and
`insertion.py` finds one parcel's way. They work on the arrays of `state.py`, whose times `timing.py` keeps right.
"""
