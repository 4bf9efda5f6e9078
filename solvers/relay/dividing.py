"""Dividing points: the junctions along a parcel's shortest path at which parcels may change hands for free."""

from collections.abc import Sequence

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.relay.problem import Parcel, Relay
from wayshare.solvers.routing.router import Router


def dividing_points(path: Sequence[int], along: Floats, count: int) -> list[int]:
    """The junctions of a path nearest to the marks that cut it into `count` + 1 equal parts, without its ends.

    `along` is the distance to each junction of the path. A tie goes to the earlier junction.
    """
    if len(path) < 3 or not count:
        return []
    marks = along[-1] * np.arange(1, count + 1) / (count + 1)
    after = along.searchsorted(marks).clip(1, len(path) - 1)
    nearest = after - (marks - along[after - 1] <= along[after] - marks)
    return [path[at] for at in dict.fromkeys(nearest.tolist()) if 0 < at < len(path) - 1]


def _is_nearest_to_a_mark(router: Router, parcel: Parcel, junction: int, count: int) -> bool:
    """On some shortest path, which has the junction."""
    ahead = router.distances(parcel.origin)
    behind = router.tree(parcel.destination, backward=True)[0]
    total = ahead.item(parcel.destination)
    marks = total * np.arange(1, count + 1) / (count + 1) - ahead[junction]
    for sign, arcs in (1, router.network.out), (-1, router.network.into):
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            tail, head = (junction, arcs.other[arc])[::sign]
            is_on_a_path = ahead[tail] + arcs.length[arc] + behind[head] <= total + TOLERANCE
            if (
                is_on_a_path
                and ((sign * marks >= -TOLERANCE) & (sign * marks <= arcs.length[arc] / 2 + TOLERANCE)).any()
            ):
                return True
    return False


def may_divide(problem: Relay, router: Router, junction: int, direct: Sequence[float]) -> bool:
    """Whether a junction is a dividing point if ties are broken in its favour. `direct` has the parcels' lengths.

    A plan does not say how its ties were broken, so no rent can be asked at such a junction.
    """
    to_it = router.tree(junction, backward=True)[0]
    from_it = router.distances(junction)
    return any(
        _is_nearest_to_a_mark(router, parcel, junction, problem.points_per_parcel)
        for parcel, length in zip(problem.parcels, direct)
        if junction not in (parcel.origin, parcel.destination)
        and to_it[parcel.origin] + from_it[parcel.destination] <= length + TOLERANCE < np.inf
    )
