"""The paper's method: empty hauls from a transport problem, and an Euler tour cut into routes. See `euler_split.py`."""
