"""The heuristic: ruin and recreate under simulated annealing. Open `heuristic.py` first, then `annealing.py`."""
