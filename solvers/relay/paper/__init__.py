"""The papers' own methods: `enumerate` lists every assignment of legs, and `search-tree` is branch and bound on them.

Open `methods.py` first, and `legs.py` for what both share.
"""
