"""The heuristic: ruin and recreate under simulated annealing. Open `epochs.py` first, then `anneal.py`."""
