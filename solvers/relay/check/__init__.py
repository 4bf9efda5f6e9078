"""The relay checker, which shares no code with the solvers. Open `rules.py` first; `roads.py` measures for it."""

from wayshare.solvers.relay.check.rules import check

__all__ = ["check"]
