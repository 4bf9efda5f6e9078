"""From relay points with their hours to the solvers' points."""

from collections.abc import Sequence
from itertools import pairwise

from wayshare.scenario.hours import days_between, first_weekday, open_spans
from wayshare.scenario.relay.model import RelayModel, RelayPointItem
from wayshare.solvers.relay.problem import RelayPoint, Span


def points_of(model: RelayModel, items: Sequence[RelayPointItem], busy: Sequence[Span]) -> tuple[RelayPoint, ...]:
    """Those that are ever open. `busy` has the times when anyone could call there."""
    times = [time for span in busy for time in span]
    for parcel in model.parcels:
        times += [parcel.earliest, parcel.pickup_by, parcel.deliver_from, parcel.latest]
        times += [time for window in (*parcel.pickup_windows, *parcel.delivery_windows) for time in window]
    days = days_between(times)
    weekday = first_weekday(dict(model.calendar or {})) or 0
    spans = {hours: open_spans(hours, weekday, days) for hours in {item.hours or "24/7" for item in items}}
    usual_rent = model.costs.rent if model.costs else 0.0
    points = []
    for item in items:
        own = [(max(opens, item.earliest), min(closes, item.latest)) for opens, closes in spans[item.hours or "24/7"]]
        if own := [(opens, closes) for opens, closes in own if opens <= closes]:
            closures = tuple((closes, opens) for (_, closes), (opens, _) in pairwise(own))
            rent = usual_rent if item.fixed is None else item.fixed
            point = RelayPoint(
                id=item.id, at=item.at, earliest=own[0][0], latest=own[-1][1], closures=closures, fixed=rent
            )
            points.append(point)
    return tuple(points)
