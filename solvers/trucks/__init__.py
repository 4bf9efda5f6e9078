"""Full truckloads between facilities: the fewest trucks, and the least empty running. Start at `solve.py`.

A transport problem of empty hauls (`flow.py`) bounds the distance and guides both `search/` and `exact/`. They run
side by side, and share the best routes and the bounds through `incumbent.py`.
"""
