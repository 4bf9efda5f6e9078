"""Questions in plain words. Each is a sweep of one setting over random draws, and a way to put its rows in a sentence.

Open `asking.py` first. The questions are in `relay.py` and `others.py`.
"""
