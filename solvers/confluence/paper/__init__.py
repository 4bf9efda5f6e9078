"""The three methods of the confluence paper, written to be read beside it: `naive.py`, `dp.py` and `greedy.py`."""
