"""What a problem uses, and which methods know it.

A *feature* is a field of `problem.py` that is not at its default: "handoff_seconds", or "carriers.max_detour" if any
carrier has one. The objective and the rules are features by their values, as "objective: money". They are read off the
dataclasses, so a new field is a feature at once, and no method knows it until its own `KNOWS` says so.

A method that does not know a feature is passed over. It gives no proof, no bound, and no reason that says "cannot".
"""

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, dataclass, fields, is_dataclass
from typing import Any, Protocol

_BY_VALUE = ("objective", "rules")
_LABELS = ("candidates", "parcels.set_by_windows")  # they change no plan
_MONEY_ONLY = ("relay_points.fixed",)  # and this none under another objective


def _named(prefix: str, names: str) -> frozenset[str]:
    return frozenset(prefix + name for name in names.split())


# The features of scenario formats 1 and 2, from which each method builds its `KNOWS`. Never add to these: a method
# learns a new feature by naming it in its own list.
FORMAT_1 = (
    _named("", "network carriers parcels relay_points points_per_parcel handoff_seconds prices")
    | _named("carriers.", "id origin destination earliest latest speed capacity max_detour open_start open_end")
    | _named("parcels.", "id origin destination earliest latest size pickup_by deliver_from")
    | _named("relay_points.", "id at")
    | _named("rules: ", "free paper")
    | _named("objective: ", "distance fairness profit")
)
FORMAT_2 = (
    FORMAT_1
    | _named("", "mode networks max_handoffs per_handoff")
    | _named("carriers.", "mode per_hour fixed co2_g_per_km van")
    | _named("parcels.", "pickup_closures delivery_closures pickup_seconds delivery_seconds relay_seconds")
    | _named("relay_points.", "earliest latest")
    | _named("objective: ", "money")
)
LINES = {"lines"} | _named("lines.", "id calls_at junctions runs capacity per_parcel")
# These do not seek the most parcels for the least cost.
OTHER_OBJECTIVES = _named("objective: ", "fairness profit")


def _used(prefix: str, items: Sequence[Any]) -> Iterator[str]:
    for kind in {type(item) for item in items}:
        own = [item for item in items if type(item) is kind]
        for field in fields(kind):
            default = field.default if field.default_factory is MISSING else field.default_factory()
            if any(getattr(item, field.name) != default for item in own):
                yield prefix + field.name


def features_of(problem: Any) -> frozenset[str]:
    found = set(_used("", [problem])) - {*_BY_VALUE, *_LABELS}
    for name in list(found):
        value = getattr(problem, name)
        if isinstance(value, tuple) and all(map(is_dataclass, value)):
            found.update(_used(f"{name}.", value))
    found.update(f"{name}: {getattr(problem, name)}" for name in _BY_VALUE)
    if problem.objective != "money":
        found.difference_update(_MONEY_ONLY)
    return frozenset(found.difference(_LABELS))


class _Problem(Protocol):
    @property
    def features(self) -> frozenset[str]: ...


@dataclass(frozen=True)
class Knowledge:
    """The features that one method heeds."""

    features: frozenset[str]

    def lacks(self, problem: _Problem, *, relays: bool) -> list[str]:
        """The problem's features that it would overlook, in a plan with `relays` or in one without."""
        unknown = problem.features - self.features
        unused = {"relay_points"} if "rules: paper" in problem.features else set()  # they have dividing points alone
        if not relays:
            unused = {"relay_points", "lines"}
        return sorted(name for name in unknown if name.partition(".")[0] not in unused)

    def covers(self, problem: _Problem, *, relays: bool) -> bool:
        return not self.lacks(problem, relays=relays)
