"""Where relay points should go: several chosen together in `choosing.py`, or each judged alone in `ranking.py`.

Both plan with and without them through the search's way in. `candidates.py` has what they share.
"""
