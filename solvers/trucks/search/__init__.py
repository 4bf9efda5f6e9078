"""The heuristic: simulated annealing on a fleet of fixed size, and PyVRP beside it. Start at `heuristic.py`."""
