"""The heuristic: ruin and recreate under simulated annealing, on a reduced graph. Open `heuristic.py` first."""
