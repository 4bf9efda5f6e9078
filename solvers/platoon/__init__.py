"""Vehicles that drive close behind each other, and so pay less.

Each vehicle keeps to a corridor, in which `search/` finds a plan by annealing and `exact/` proves one by integer
programs. Open `solve.py` first.
"""
