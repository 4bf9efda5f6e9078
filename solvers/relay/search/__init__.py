"""The relay heuristic: ruin and recreate under simulated annealing, where a parcel goes back in with any handoffs.

Open `heuristic.py` first: it is the way in. `driver.py` times the runs, and `runs.py` says what happens in one. It has
`annealing.py` do the iterations, through `threads.py`. In an iteration `ruin.py` takes parcels out, `insertion.py` puts
them back, and `sharing.py` keeps or undoes that. All read `data.py` and work on `state.py`, which `timing.py` keeps
timed. `direct/` is a quicker search without handoffs, with the same driver.
"""
