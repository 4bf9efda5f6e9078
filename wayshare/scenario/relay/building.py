"""From a relay scenario's keys to the solvers' problem: defaults filled in, and each van a carrier."""

from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from wayshare.roads.area import Area
from wayshare.scenario.fields import Document
from wayshare.scenario.rates import Payee, rate_of
from wayshare.scenario.relay.lines import line_faults, running_times
from wayshare.scenario.relay.model import MOST_VANS, CarrierItem, ParcelItem, RelayModel, VanItem
from wayshare.scenario.relay.points import points_of
from wayshare.solvers.core.problem import refuse
from wayshare.solvers.relay.problem import Carrier, Line, Parcel, Prices, Relay, Span
from wayshare.solvers.routing.modes import Mode


def _carrier(model: RelayModel, item: CarrierItem, costs: Document) -> Carrier:
    mode = model.mode and Mode(item.mode or model.mode)
    payee = Payee(mode or Mode(item.priced_as or model.priced_as or Mode.DRIVE))
    return Carrier(
        **item.trip(),
        speed=(item.speed_factor or model.factor(mode)) if mode else model.speed(item.speed_kmh),
        mode=mode,
        capacity=item.capacity,
        max_detour=item.max_detour_seconds if mode else item.max_detour,
        open_start=item.open_start,
        open_end=item.open_end,
        per_hour=_either(item.per_hour, rate_of(costs, payee, "per_hour")),
        fixed=item.fixed,
        per_parcel=_either(item.per_parcel, rate_of(costs, payee, "per_parcel")),
        co2_g_per_km=rate_of(costs, payee, "co2_g_per_km"),
    )


def _vans(model: RelayModel, item: VanItem, costs: Document) -> list[Carrier]:
    mode = Mode(item.mode) if model.mode else None
    payee = Payee(Mode(item.mode), van=True)
    van = Carrier(
        id=item.id,
        origin=item.depot,
        destination=item.depot,
        earliest=item.earliest,
        latest=item.latest,
        speed=(item.speed_factor or model.factor(mode)) if mode else model.speed(),
        mode=mode,
        capacity=item.capacity,
        per_hour=_either(item.per_hour, rate_of(costs, payee, "per_hour")),
        fixed=item.fixed,
        per_parcel=_either(item.per_parcel, rate_of(costs, payee, "per_parcel")),
        co2_g_per_km=_either(item.co2_g_per_km, rate_of(costs, payee, "co2_g_per_km")),
        van=True,
    )
    return [replace(van, id=name) for name in item.routes]


def _parcel(model: RelayModel, item: ParcelItem) -> Parcel:
    service = _either(item.service_seconds, model.service_seconds)
    earliest, pickup_by, pickup_closures = _within(item.pickup_windows, item.earliest, item.pickup_by)
    deliver_from, latest, delivery_closures = _within(item.delivery_windows, item.deliver_from, item.latest)
    limits = {"earliest": earliest, "pickup_by": pickup_by, "deliver_from": deliver_from, "latest": latest}
    return Parcel(
        id=item.id,
        origin=item.origin,
        destination=item.destination,
        earliest=earliest,
        latest=latest,
        size=item.size,
        pickup_by=pickup_by,
        deliver_from=deliver_from,
        pickup_closures=pickup_closures,
        delivery_closures=delivery_closures,
        pickup_seconds=_either(item.pickup_seconds, service),
        delivery_seconds=_either(item.delivery_seconds, service),
        relay_seconds=service,
        set_by_windows=frozenset(key for key, time in limits.items() if time != getattr(item, key)),
    )


def _either(own: float | None, usual: float) -> float:
    return usual if own is None else own


def _within(windows: list[list[float]], first: float, last: float) -> tuple[float, float, tuple[Span, ...]]:
    """What sorted windows leave of the time from `first` to `last`: its two ends, and the closures between them."""
    if not windows:
        return first, last, ()
    spans = [(max(start, first), min(end, last)) for start, end in windows]
    spans = [(start, end) for start, end in spans if start <= end] or spans[:1]  # one that ends before it starts
    ends = list(accumulate((end for _, end in spans), max))
    return spans[0][0], ends[-1], tuple((end, start) for end, (start, _) in zip(ends, spans[1:]) if end < start)


def _van_faults(model: RelayModel) -> list[str]:
    if (count := sum(van.count for van in model.vans)) > MOST_VANS:
        return [f'"vans" has {count:,} vans in all. Give at most {MOST_VANS:,}.']
    ids = {item.id for items in (model.carriers, model.parcels, model.vans) for item in items}
    return [
        f'Van "{van.id}" has a "count" of {van.count}, so one is called "{name}", as is another item. Rename either.'
        for van in model.vans
        for name in van.routes
        if van.count > 1 and name in ids
    ]


def _lines(model: RelayModel, carriers: tuple[Carrier, ...]) -> tuple[Line, ...]:
    junctions = {point.id: point.at for point in model.relay_points}
    lists = carriers, model.vans, model.parcels, model.relay_points, model.candidates
    refuse(list(line_faults(model.lines, junctions, [item.id for items in lists for item in items])))
    return tuple(part.line(junctions) for part in model.lines)


def build(model: RelayModel, area: Area, _folder: Path | None) -> Relay:
    refuse(_van_faults(model))
    usual_points = 0 if model.relay_points else 2
    mode = Mode(model.mode) if model.mode else None
    costs = model.costs.model_dump() if model.costs else {}
    people = [_carrier(model, item, costs) for item in model.carriers]
    vans = [van for item in model.vans for van in _vans(model, item, costs)]
    carriers = (*people, *vans)
    lines = _lines(model, carriers)
    busy = list({*((carrier.earliest, carrier.latest) for carrier in carriers), *running_times(lines)})
    return Relay(
        network=area.network_for(mode),
        mode=mode,
        networks={other: area.network_for(other) for other in {carrier.mode for carrier in carriers} - {mode}},
        carriers=carriers,
        parcels=tuple(_parcel(model, item) for item in model.parcels),
        relay_points=points_of(model, model.relay_points, busy),
        candidates=points_of(model, model.candidates, busy),
        lines=lines,
        points_per_parcel=usual_points if model.points_per_parcel is None else model.points_per_parcel,
        handoff_seconds=model.handoff_seconds,
        margin_seconds=model.margin_seconds,
        max_handoffs=model.max_handoffs,
        per_handoff=costs.get("per_handoff", 0.0),
        rules=model.rules,
        objective=model.objective,
        prices=Prices(**dict(model.prices)) if model.prices else None,
    )
