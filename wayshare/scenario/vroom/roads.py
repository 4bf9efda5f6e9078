"""Roads for a VROOM file, which names no map: its own matrices, a map that holds its places, or straight lines."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from wayshare.files.limits import MAX_EDGES, check_count
from wayshare.files.reading import Basis, Reading
from wayshare.roads.area import Area
from wayshare.roads.geometry import distances
from wayshare.roads.sources import BUNDLED, bundled_area
from wayshare.roads.times import USUAL_KMH
from wayshare.scenario.fields import shown
from wayshare.scenario.places import Written, snap
from wayshare.scenario.vroom.matrices import edges_by_mode, edges_of, has_shortcuts, matrices_of, part_in_use
from wayshare.scenario.vroom.model import Input, Spot
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

_STEADY_KMH = 30.0
_PROFILES = {Mode.BIKE: "(?<!motor)(bike|(?<!motorbi)cycl)", Mode.WALK: "foot|walk|pedestrian|hik|wheelchair"}
_MOST_PROFILES = 50


class Roads(NamedTuple):
    """A scenario's "network" (None for the area in hand), and how to write a place on it.

    `modes` has each profile's; without any, all move at `kmh`. `seconds(profile, a, b)` is from the file's matrices.
    """

    network: Any
    place: Callable[[Spot], Written]
    modes: Mapping[str, Mode]
    kmh: float = _STEADY_KMH
    seconds: Callable[[str, Spot, Spot], float] | None = None


def roads_for(given: Input, spots: list[Spot], area: Area | None, reading: Reading) -> Roads:
    profiles = list(dict.fromkeys(vehicle.profile for vehicle in given.vehicles)) or ["car"]
    check_count(len(profiles), "profiles", "vehicles", _MOST_PROFILES)
    points = list(dict.fromkeys(spot.point for spot in spots if spot.point))
    on_globe = all(spot.point for spot in spots) and all(abs(lat) <= 90 and abs(lon) <= 180 for lat, lon in points)
    has_matrices = any(matrices_of(given, profile) for profile in profiles)
    if has_matrices and all(spot.row is not None for spot in spots) and not (on_globe and given.network is not None):
        return _from_matrices(given, profiles, spots, on_globe, reading)
    if not on_globe:
        raise InputError(
            "The VROOM file has places without a longitude and a latitude. Give every place as [lon, lat], "
            'or every place an index into "matrices".'
        )
    if has_matrices:
        cause = "not every place has an index" if given.network is None else "it names a network"
        reading.leave_out(f"its matrices ({cause})", constraint=True)
    modes = _modes_on_a_map(given, profiles, reading)
    if given.network is not None or (area and not has_matrices and _holds(area, points)):
        return Roads(None if area else given.network, _coordinates, modes)
    options = {name: f"the map of {title}" for name, title in BUNDLED.items() if _holds(bundled_area(name), points)}
    why = "" if options else 'No map here holds its places. For streets, add a "network" to it.'
    options["lines"] = "straight lines"
    name = reading.choose("roads", "roads", next(iter(options)), options, Basis.DOUBTFUL if why else Basis.EVIDENT, why)
    if name in BUNDLED:
        return Roads(name, _coordinates, modes)
    places = [(point, False) for point in points]
    places += dict.fromkeys((spot.point or points[0], True) for spot in spots if spot.twin)
    ids = {place: str(number) for number, place in enumerate(places)}
    network = _straight_lines([point for point, _ in places])
    return Roads(network, lambda spot: ids[spot.point or points[0], spot.twin], modes)


def _usual_mode(profile: str) -> Mode:
    return next((mode for mode, words in _PROFILES.items() if re.search(words, profile[:100].lower())), Mode.DRIVE)


def _mode(profile: str, guess: Mode, basis: Basis, reading: Reading, why: str = "") -> Mode:
    options = {mode.value: mode.doing for mode in Mode}
    return Mode(reading.choose(f"profiles.{profile}", f"profile {shown(profile)}", guess.value, options, basis, why))


def _modes_on_a_map(given: Input, profiles: list[str], reading: Reading) -> dict[str, Mode]:
    named = any("profile" in vehicle.model_fields_set for vehicle in given.vehicles) and reading.rules.vroom_times
    options = {"profiles": "those of each profile's mode", "steady": f"a steady {_STEADY_KMH:g} km/h"}
    guess, why = ("profiles", "It gives no durations.") if named else ("steady", "It gives no durations or profile.")
    if reading.choose("times", "travel times", guess, options, Basis.DOUBTFUL, why) == "steady":
        return {}
    return {profile: _mode(profile, _usual_mode(profile), Basis.EVIDENT, reading) for profile in profiles}


def _coordinates(spot: Spot) -> dict[str, float]:
    return dict(zip(("lat", "lon"), spot.point or ()))


def _holds(area: Area, points: Iterable[tuple[float, float]]) -> bool:
    try:
        return area.geographic and all(snap(area, *point) >= 0 for point in points)
    except InputError:
        return False


def _from_matrices(given: Input, profiles: list[str], spots: list[Spot], on_globe: bool, reading: Reading) -> Roads:
    points = {spot.row or 0: spot.point for spot in sorted(spots, key=lambda spot: spot.point is not None)}
    places = [Spot(None, row) for row in sorted(points)]
    places += dict.fromkeys(Spot(None, spot.row, True) for spot in spots if spot.twin)
    rows = [place.row or 0 for place in places]
    ids = [_row(place) for place in places]
    check_count(len(rows) ** 2 * len(profiles), "pairs of places", "matrices", MAX_EDGES * len(Mode))
    check_count(len(rows) ** 2, "pairs of places", "matrices", MAX_EDGES)
    own = {profile: found for profile in profiles if (found := matrices_of(given, profile))}
    for key in {key: None for found in own.values() for key in found if key not in ("durations", "distances")}:
        reading.leave_out(f"the matrix {shown(key)}", constraint=key == "costs", unknown=True)
    axes = _axes(list(points.values()), on_globe, reading)
    nodes = [{"id": name, **dict(zip(axes, points[row] or ()))} for name, row in zip(ids, rows)]

    def on(edges: list[list[Any]]) -> Roads:
        return Roads({"directed": True, "nodes": nodes, "edges": edges}, _row, {})

    lengths, durations = _parts_in_use(own, rows, reading)
    metres = next(iter(lengths.values()), None)
    if not durations:
        if metres is None:
            raise InputError('The VROOM file\'s "matrices" have neither "durations" nor "distances". Add one of them.')
        return on(edges_of(ids, metres, {}))._replace(modes=_modes_on_a_map(given, profiles, reading))
    first, seconds = next(iter(durations.items()))
    if not reading.rules.vroom_times:  # one mean speed stood for the durations
        metres = seconds * _STEADY_KMH / 3.6 if metres is None else metres
        mean = 3.6 * metres.sum() / seconds.sum() if seconds.any() and metres.any() else _STEADY_KMH
        return on(edges_of(ids, metres, {}))._replace(kmh=float(np.clip(mean, 0.01, 10_000)))
    modes, times = _timed_modes({profile: durations.get(profile) for profile in profiles}, seconds, reading)
    if metres is None:
        kmh = USUAL_KMH[modes[first]]
        metres = seconds * kmh / 3.6
        reading.remarks.append(f"It has no distances, so the lengths shown are what {kmh:g} km/h covers in the time.")
    if any(map(has_shortcuts, times.values())):
        reading.remarks.append("Where a way by another of its places is quicker than the matrix says, that is taken.")
    at = {row: number for number, row in enumerate(rows)}
    return on(edges_by_mode(ids, _lengths_by_mode(lengths, metres, modes, reading), times))._replace(
        modes=modes, seconds=lambda profile, a, b: float(times[modes[profile]][at[a.row or 0], at[b.row or 0]])
    )


def _parts_in_use(
    own: Mapping[str, Mapping[str, Any]], rows: list[int], reading: Reading
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The distances and the durations, by profile. Distances that differ need durations, so usual speeds give them."""

    def parts(key: str, profiles: Iterable[str]) -> dict[str, Floats]:
        return {x: part for x in profiles if (part := part_in_use(own[x], key, rows)) is not None}

    first = next(iter(own))
    if not reading.rules.vroom_distances:
        return parts("distances", [first]), parts("durations", own) if "durations" in own[first] else {}
    lengths = parts("distances", own)
    durations = parts("durations", own)
    if durations or len({matrix.tobytes() for matrix in lengths.values()}) > 1:
        for profile in (profile for profile in lengths if profile not in durations):
            kmh = USUAL_KMH[_usual_mode(profile)]
            durations[profile] = lengths[profile] / kmh * 3.6
            reading.remarks.append(f"The profile {shown(profile)} has no durations, so it goes at {kmh:g} km/h.")
    return lengths, durations


def _lengths_by_mode(
    lengths: Mapping[str, Floats], usual: Floats, modes: Mapping[str, Mode], reading: Reading
) -> dict[Mode, Floats]:
    by_mode = dict[Mode, Floats]()
    for profile, matrix in lengths.items():
        if not np.array_equal(by_mode.setdefault(modes[profile], matrix), matrix):
            reading.remarks.append(f"The lengths shown for {shown(profile)} are those of another profile of its mode.")
    return dict.fromkeys(modes.values(), usual) | by_mode


def _row(spot: Spot) -> str:
    return f"{spot.row} again" if spot.twin else str(spot.row)


def _axes(points: list[tuple[float, float] | None], on_globe: bool, reading: Reading) -> tuple[str, ...]:
    """Beside a matrix, coordinates serve only for drawing."""
    if not all(points):
        return ()
    options = {"globe": "longitude and latitude"} if on_globe else {}
    whole = not any(value % 1 for point in points for value in point or ())
    guess = "globe" if on_globe and not whole else "plane"
    chosen = reading.choose("locations", "locations", guess, options | {"plane": "x and y on a plane"}, Basis.HARMLESS)
    return ("lat", "lon") if chosen == "globe" else ("y", "x")


def _timed_modes(
    durations: Mapping[str, Floats | None], usual: Floats, reading: Reading
) -> tuple[dict[str, Mode], dict[Mode, Floats]]:
    """A mode has one matrix, so a second profile for driving, such as a truck's, takes a mode that is not in use."""
    modes = dict[str, Mode]()
    times = dict[Mode, Floats]()
    wanted = set(map(_usual_mode, durations))
    for profile, own in durations.items():
        matrix = usual if own is None else own
        guess = _usual_mode(profile)
        why = ""
        if guess in times and not np.array_equal(times[guess], matrix):
            like = [mode for mode, other in times.items() if np.array_equal(other, matrix)]
            guess = [*like, *(mode for mode in Mode if mode not in {*wanted, *times}), guess][0]
            why = "Its own mode has another profile's durations."
        modes[profile] = mode = _mode(profile, guess, Basis.DOUBTFUL if why else Basis.EVIDENT, reading, why)
        if not np.array_equal(times.setdefault(mode, matrix), matrix) or own is None:
            reading.leave_out(f"the travel times of the profile {shown(profile)}", constraint=True)
    return modes, times


def _straight_lines(points: list[tuple[float, float]]) -> dict[str, Any]:
    check_count(len(points) ** 2, "pairs of places without a map", "shipments", MAX_EDGES)
    metres = distances(np.array(points)[:, None], points).tolist()
    nodes = [{"id": str(number), "lat": lat, "lon": lon} for number, (lat, lon) in enumerate(points)]
    edges = [[str(a), str(b), metres[a][b]] for a in range(len(points)) for b in range(a + 1)]
    return {"directed": False, "nodes": nodes, "edges": edges}
