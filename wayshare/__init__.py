"""See what sharing the way saves. The names in `__all__` are the public interface; all else may change."""

from solvers.errors import InputError, InvalidPlan
from solvers.plan import Leg, Plan, Route, Unserved
from wayshare.api import check, solve

__all__ = ["InputError", "InvalidPlan", "Leg", "Plan", "Route", "Unserved", "check", "solve"]
