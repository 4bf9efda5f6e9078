"""The papers' own methods, `enumerate` and `search-tree`."""
