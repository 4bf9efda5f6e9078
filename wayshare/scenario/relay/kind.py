"""Relay scenarios as the application knows them: random ones, and what a sweep can vary."""

from collections.abc import Mapping
from dataclasses import replace

from wayshare.scenario import parameters
from wayshare.scenario.demand.firm import from_origins
from wayshare.scenario.demand.town import Town, mode_of, named, speed_of, trip_metres
from wayshare.scenario.edits import free_name, items_of
from wayshare.scenario.fields import Document, seconds_of, time_text
from wayshare.scenario.kinds import Kind, Source, SweepParameter
from wayshare.scenario.measures import modes_of
from wayshare.scenario.rates import is_in_money
from wayshare.scenario.relay.building import build
from wayshare.scenario.relay.feeds.named import with_feeds
from wayshare.scenario.relay.model import RelayModel
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.routing.modes import Mode

_STOPS = 10 * 60  # seconds that a carrier has for stops and waiting, beside its detour
_PARCEL_REACH = 1.5  # a parcel goes so many times as far as a carrier of the quickest mode
_DUE = 2 * 3600  # seconds from when the last carriers set out until the parcels are due


def _limit(settings: Document, seconds: float) -> Document:
    """A carrier's limit for a detour of so long, in the scenario's way of measuring."""
    if settings.get("mode"):
        return {"max_detour_seconds": round(seconds)}
    return {"max_detour": round(seconds * speed_of(settings))}


def _carriers(town: Town, settings: Document, count: int) -> list[Document]:
    """Half leave home and half go there. Those of each mode go about as far as is usual for it."""
    usual = mode_of(settings)
    detour = town.demand.detour
    modes = town.modes(count, usual)
    limit = {} if detour is None else _limit(settings, detour)
    trips = {
        mode: town.travel(*town.trips(modes.count(mode), [mode], trip_metres(mode)), mode, settings, _STOPS)
        for mode in dict.fromkeys(modes)
    }
    carriers = [trips[mode].pop() | ({"mode": mode.value} if mode and mode != usual else {}) | limit for mode in modes]
    carriers = named("Carrier", [town.sample("carriers", {}, mode) | carrier for mode, carrier in zip(modes, carriers)])
    return [{key: carrier[key] for key in ("id", "origin", "destination")} | carrier for carrier in carriers]


def _parcels(town: Town, settings: Document, count: int, modes: list[Mode | None]) -> list[Document]:
    """To homes, from shops and workplaces or as the demand says. All are ready when the first people set out."""
    times = {"earliest": time_text(town.demand.first), "latest": time_text(town.demand.last + _DUE)}
    shops, homes = town.trips(count, modes, _PARCEL_REACH * max(map(trip_metres, modes)), homeward=1)
    trips = [{"origin": town.place(a, modes), "destination": town.place(b, modes)} for a, b in zip(shops, homes)]
    parcels = [trip | times | town.sample("parcels", {}) for trip in trips]
    if town.demand.origins:
        parcels = [parcel | change for parcel, change in zip(parcels, from_origins(town, settings, homes, modes))]
    return named("Parcel", parcels)


def _relay_points(town: Town, settings: Document, count: int, modes: list[Mode | None]) -> list[Document]:
    """The scenario's own all stay, and new ones are drawn only where those are too few."""
    points = list(settings.get("relay_points") or ())
    taken = {item["id"] for item in items_of(settings)}
    for site in town.sites(max(count - len(points), 0), modes).tolist():
        points.append({"id": free_name("relay point", taken), "at": town.place(site, modes)})
        taken.add(points[-1]["id"])
    return points


def draw(town: Town, settings: Document, counts: Mapping[str, int]) -> Document:
    shared = [mode for mode, share in town.demand.shares.items() if share and settings.get("mode")]
    modes: list[Mode | None] = [*modes_of(settings), *shared] or [None]
    drawn = {}
    if "parcels" in counts:
        drawn["parcels"] = _parcels(town, settings, counts["parcels"], modes)
    if "carriers" in counts:
        drawn["carriers"] = _carriers(town, settings, counts["carriers"])
    if "relay_points" in counts:
        drawn["relay_points"] = _relay_points(town, settings, counts["relay_points"], modes)
    return drawn


def _with_detour(document: Document, minutes: float, _: Source) -> Document:
    """Those who accept a longer detour than before arrive as much later."""
    ((key, limit),) = _limit(document, 60 * min(minutes, 1e7)).items()

    def allowed(carrier: Document) -> Document:
        latest = seconds_of(carrier, "latest")
        before = carrier.get(key)
        if latest is None or before is None or limit <= before:
            return carrier | {key: limit}
        return carrier | {key: limit, "latest": latest + (limit - before) / (1 if mode else speed_of(document))}

    mode = document.get("mode")
    return document | {"carriers": [allowed(carrier) for carrier in document.get("carriers", [])]}


def _with_fee(document: Document, fee: float, _: Source) -> Document:
    return document | {"costs": (document.get("costs") or {}) | {"per_handoff": fee}}


def _price(items: str, key: str, title: str, *values: float, name: str = "") -> SweepParameter:
    """A price of every item in a list, for a scenario in money that has such items."""
    parameter = parameters.each(items, key, title, *values, name=name)
    return replace(parameter, fits=lambda x: is_in_money(x) and (items == "carriers" or bool(x.get(items))))


KIND = Kind(
    model=RelayModel,
    problem=Relay,
    build=build,
    read_files=with_feeds,
    draw=draw,
    usual_counts={"carriers": 24, "parcels": 8, "relay_points": 0},
    usual_if_any={"relay_points": 8},
    trips=("carriers", "parcels"),
    usual_detour=600,
    mixes_modes=True,
    sweep_parameters=(
        parameters.setting("points_per_parcel", "Relay points per parcel", 0, 1, 2, 3),
        parameters.count("carriers", "Number of carriers", 2, 4, 6, 8),
        parameters.count("parcels", "Number of parcels", 1, 2, 3, 4),
        parameters.each("carriers", "capacity", "Capacity of each carrier", 1, 2, 3),
        parameters.each("carriers", "max_detour", "Largest detour allowed (m)", 500, 1000, 2000, 4000),
        parameters.window_scale("carriers", "parcels"),
        parameters.setting("handoff_seconds", "Handoff time (s)", 0, 60, 300, 600),
        parameters.SPEED,
        parameters.SPEED_FACTOR,
        parameters.each("carriers", "max_detour_seconds", "Largest detour allowed (s)", 120, 300, 600, 1200),
        SweepParameter("detour_minutes", "Detour that people have time for (min)", (2, 5, 10, 20), _with_detour),
        parameters.SERVICE,
        parameters.setting("max_handoffs", "Most handoffs of a parcel", 0, 1, 2, 3),
        SweepParameter("per_handoff", "Fee for a handoff", (0, 0.25, 0.5, 1), _with_fee, is_in_money),
        _price("carriers", "per_hour", "Carriers' pay an hour", 5, 10, 15, 25),
        _price("carriers", "fixed", "Carriers' fixed pay", 0, 0.5, 1, 2),
        replace(parameters.each("vans", "count", "Vans at each depot", 1, 2, 4, 8), fits=lambda x: bool(x.get("vans"))),
        _price("carriers", "per_parcel", "Carriers' pay a parcel", 0, 0.5, 1, 2),
        _price("relay_points", "fixed", "Rent of each relay point", 0, 2, 5, 10, name="rent"),
        _price("vans", "per_hour", "Vans' cost an hour", 20, 30, 40, 50, name="van_per_hour"),
        _price("vans", "fixed", "Vans' fixed cost", 0, 20, 40, 80, name="van_fixed"),
        _price("vans", "per_parcel", "Vans' cost a parcel", 0, 0.25, 0.5, 1, name="van_per_parcel"),
    ),
)
