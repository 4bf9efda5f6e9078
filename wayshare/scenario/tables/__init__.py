"""A scenario's lists as CSV and XLSX tables. The columns come from the item models, so every problem has them.

`reading.py` is the way in, and `writing.py` the way out.
"""
