"""The heuristic, for any number of travellers: ruin and recreate under simulated annealing, with exact neighbourhoods.

Open `heuristic.py` first.
"""
