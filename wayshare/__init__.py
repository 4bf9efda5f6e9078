"""See what sharing the way saves. The names in `__all__` are the public interface; all else may change."""

from wayshare.api import check, solve
from wayshare.solvers.core.errors import InputError, InvalidPlan
from wayshare.solvers.core.plan import Leg, Plan, Ride, Route, Stop, Unserved

__all__ = ["InputError", "InvalidPlan", "Leg", "Plan", "Ride", "Route", "Stop", "Unserved", "check", "solve"]
