"""The relay heuristic: ruin and recreate under simulated annealing, where a parcel goes back in with any handoffs.

Open `heuristic.py` first: it is the way in. `runs.py` schedules the work of `annealing.py`, in whose iterations
`ruin.py` takes parcels out and `insertion.py` puts them back. All read `data.py` and work on `state.py`, which
`timing.py` keeps timed. `direct/` is a quicker search for plans without handoffs.
"""
