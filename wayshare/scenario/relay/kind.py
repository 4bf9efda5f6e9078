"""Relay scenarios as the application knows them: random ones, and what a sweep can vary."""

from collections.abc import Mapping

from wayshare.scenario import parameters
from wayshare.scenario.fields import Document
from wayshare.scenario.kinds import Kind
from wayshare.scenario.relay.building import build
from wayshare.scenario.relay.model import RelayModel
from wayshare.scenario.sampler import Sampler, window
from wayshare.solvers.relay.problem import Relay


def draw(sampler: Sampler, settings: Document, counts: Mapping[str, int]) -> Document:
    """Carriers set out through the morning with time for a fair detour; parcels have all that morning."""
    speed, rng = (settings.get("speed_kmh") or 30) / 3.6, sampler.rng
    trips = {key: [sampler.trip() for _ in range(counts[key])] for key in ("parcels", "carriers")}
    lengths = [length for drawn in trips.values() for *_, length in drawn]
    usual = sum(lengths) / max(len(lengths), 1) / speed
    start = 8 * 3600

    def item(name: str, origin: int, destination: int, times: Mapping[str, str]) -> Document:
        return {"id": name, "origin": sampler.place(origin), "destination": sampler.place(destination), **times}

    carriers = [
        item(
            f"Carrier {n}", a, b, window(start + rng.uniform(0, 2) * usual, metres / speed + rng.uniform(1, 2) * usual)
        )
        for n, (a, b, metres) in enumerate(trips["carriers"], 1)
    ]
    parcels = [
        item(f"Parcel {n}", a, b, window(start, metres / speed + 4 * usual))
        for n, (a, b, metres) in enumerate(trips["parcels"], 1)
    ]
    points = [{"id": f"Relay point {n + 1}", "at": sampler.place()} for n in range(counts["relay_points"])]
    return {"carriers": carriers, "parcels": parcels, "relay_points": points}


KIND = Kind(
    model=RelayModel,
    problem=Relay,
    build=build,
    draw=draw,
    usual_counts={"carriers": 6, "parcels": 4, "relay_points": 0},
    sweep_parameters=(
        parameters.setting("points_per_parcel", "Relay points per parcel", 0, 1, 2, 3),
        parameters.count("carriers", "Number of carriers", 2, 4, 6, 8),
        parameters.count("parcels", "Number of parcels", 1, 2, 3, 4),
        parameters.each("carriers", "capacity", "Capacity of each carrier", 1, 2, 3),
        parameters.each("carriers", "max_detour", "Largest detour allowed (m)", 500, 1000, 2000, 4000),
        parameters.window_scale("carriers", "parcels"),
        parameters.setting("handoff_seconds", "Handoff time (s)", 0, 60, 300, 600),
        parameters.SPEED,
    ),
)
