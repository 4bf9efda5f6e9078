"""From relay points with their hours to the solvers' points, each of which is open for one span of time."""

from collections.abc import Sequence

from wayshare.scenario.hours import days_between, first_weekday, open_spans
from wayshare.scenario.relay.model import RelayModel, RelayPointItem
from wayshare.solvers.relay.problem import RelayPoint, Span


def points_of(model: RelayModel, items: Sequence[RelayPointItem], busy: Sequence[Span]) -> tuple[RelayPoint, ...]:
    """One for each span of time in which a point is open. `busy` has the times when anyone could call there."""
    times = [time for span in busy for time in span]
    for parcel in model.parcels:
        times += [parcel.earliest, parcel.pickup_by, parcel.deliver_from, parcel.latest]
        times += [time for window in (*parcel.pickup_windows, *parcel.delivery_windows) for time in window]
    days = days_between(times)
    weekday = first_weekday(dict(model.calendar or {})) or 0
    spans = {hours: open_spans(hours, weekday, days, busy) for hours in {item.hours or "24/7" for item in items}}
    usual_rent = model.costs.rent if model.costs else 0.0
    return tuple(
        RelayPoint(
            id=item.id,
            at=item.at,
            earliest=max(opens, item.earliest),
            latest=min(closes, item.latest),
            fixed=usual_rent if item.fixed is None else item.fixed,
        )
        for item in items
        for opens, closes in spans[item.hours or "24/7"]
        if opens <= item.latest and item.earliest <= closes
    )
