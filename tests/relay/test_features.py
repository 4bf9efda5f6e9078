"""A method that does not know all that a problem has claims nothing about it."""

from dataclasses import dataclass, fields, replace

import pytest

from tests.relay.towns import carrier, parcel, street
from wayshare.solvers.core.causes import Cause
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint

pytestmark = pytest.mark.kernels


def with_new_field(item, value):
    """The same item, of a class that has one field more."""
    kind = type(item)
    newer = dataclass(frozen=True, kw_only=True)(type("Newer", (kind,), {"__annotations__": {"new": int}, "new": 0}))
    return newer(**{field.name: getattr(item, field.name) for field in fields(kind)}, new=value)


def town(parcels, kind=None, value=1, **keys):
    """One parcel is too large for anyone, so a reason could say "cannot"."""
    carriers = [carrier(f"c{n}", n % 9, n % 9 + 1, latest=400 + n) for n in range(parcels + 1)]
    cargo = [*(parcel(f"p{n}", n % 9 + 1, n % 9) for n in range(parcels)), parcel("piano", 0, 1, size=9)]
    problem = street(carriers, cargo, points=[5], **keys)
    if kind is Relay:
        return with_new_field(problem, value)
    if name := {Carrier: "carriers", Parcel: "parcels", RelayPoint: "relay_points"}.get(kind):
        first, *others = getattr(problem, name)
        return replace(problem, **{name: (with_new_field(first, value), *others)})
    return problem


def claims(part):
    return part.status, part.bound is not None, "least_unserved" in part.stats, part.unserved[0].cause


NONE = ("feasible", False, False, Cause.OUT_OF_TIME)
ALL = ("optimal", True, True, Cause.TOO_LARGE)


@pytest.mark.parametrize("kind", [Relay, Carrier, Parcel])
@pytest.mark.parametrize("method", ["auto", "exact", "heuristic"])
def test_an_undeclared_feature_gets_no_proof_no_bound_and_no_cannot(kind, method):
    plan = run(town(2, kind), method, iterations=20, time_limit=1000)
    assert claims(plan) == claims(plan.baseline) == NONE


def test_nor_does_it_from_the_packing_or_the_search_without_handoffs():
    assert claims(run(town(14, max_handoffs=0), time_limit=1000)) == ALL
    assert claims(run(town(14, Carrier, max_handoffs=0), time_limit=0.5)) == NONE


def test_nor_is_a_plan_that_costs_nothing_optimal_on_its_face():
    free = street([with_new_field(carrier("a", 0, 3), 1)], [parcel("p", 1, 2)])
    assert run(free, iterations=5).status == "feasible"


def test_a_field_at_its_default_is_no_feature():
    assert claims(run(town(2, Carrier, value=0), time_limit=1000)) == ALL


def test_a_new_feature_of_relay_points_leaves_the_baseline_its_proof():
    plan = run(town(2, RelayPoint), iterations=20, time_limit=1000)
    assert (claims(plan), claims(plan.baseline)) == (NONE, ALL)


def test_a_papers_method_refuses_it_by_name():
    with pytest.raises(InputError, match='knows no "new"'):
        run(town(1, Carrier, rules="paper"), "search-tree")
