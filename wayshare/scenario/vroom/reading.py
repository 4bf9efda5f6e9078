"""A VROOM input file as a relay scenario: its vehicles are carriers, and its shipments and jobs are parcels."""

from collections.abc import Iterable
from datetime import UTC, datetime

from wayshare.files.reading import Basis, Reading, stated_choices
from wayshare.files.rules import TODAY, Rules
from wayshare.roads.area import Area
from wayshare.scenario.fields import Document, shown
from wayshare.scenario.vroom.model import Input, Named, Step, Vehicle, parsed
from wayshare.scenario.vroom.roads import Roads, roads_for
from wayshare.scenario.vroom.tasks import Task, kept_dimension, takes_no_task, tasks_of, tell_the_rest, with_a_visit
from wayshare.solvers.core.wording import DAY, count_text, names_text

_TIMESTAMPS = 365 * DAY  # later times than this are counted from 1970


def from_vroom(document: Document, area: Area | None, rules: Rules = TODAY) -> tuple[Document, Reading]:
    """The relay scenario, and how the file was read. The scenario has no "network" if it lies in `area`."""
    given = parsed(document)
    reading = Reading("", stated_choices(given.reading, "reading"), rules=rules)
    tasks = [with_a_visit(task) if rules.vroom_visits else task for task in tasks_of(given, reading)]
    spots = [spot for vehicle in given.vehicles for spot in (vehicle.first, vehicle.last) if spot]
    spots += [spot for task in tasks for spot in (task.origin, task.destination)]
    roads = roads_for(given, spots or [step.spot for step in given.steps if step.spot], area, reading)
    midnight = _midnight(given, reading)
    dimension = kept_dimension(given, tasks, reading)
    with_setup = _counts_setup(given, reading)
    parcels: list[Document] = [
        {"id": label, "origin": roads.place(task.origin), "destination": roads.place(task.destination)}
        | {"size": (task.amount[dimension:] or [0])[0], **_windows(task, midnight), **_stops(task, with_setup, rules)}
        for label, task in zip(_names([(task.noun, task.named) for task in tasks]), tasks)
    ]
    unvisited = [shown(parcel["id"]) for parcel in parcels if parcel["origin"] == parcel["destination"]]
    if unvisited and rules.vroom_visits:
        names = names_text(unvisited, most=4)
        reading.leave_out(f"the vehicle, window and service time for {names} (no way to go)", constraint=True)
    room = sum(parcel["size"] for parcel in parcels)
    carriers = []
    labels = _names([("Vehicle", vehicle) for vehicle in given.vehicles], [parcel["id"] for parcel in parcels])
    for label, vehicle in zip(labels, given.vehicles):
        if rules.vroom_visits and takes_no_task(vehicle):
            reading.remarks.append(f'{shown(label)} stays unused, since its "max_tasks" is 0.')
        elif _has_time(vehicle, roads):
            capacity = (vehicle.capacity[dimension:] or [room])[0]
            carriers.append({"id": label, **_carrier(vehicle, roads, midnight, rules), "capacity": capacity})
        else:
            reading.leave_out(f"{shown(label)} (it has no time to reach its own end)")
    tell_the_rest(given, reading)
    reading.refuse_unasked()
    opened = f"{count_text(len(carriers), 'carrier')} and {count_text(len(parcels), 'parcel')}"
    reading.remarks.insert(0, f"This VROOM file is read as a relay of {opened}.")
    if any(carrier["origin"] != carrier["destination"] for carrier in carriers):
        reading.remarks.append("A vehicle that carries nothing still goes from its start to its end, and that counts.")
    scenario: Document = {"format": 2, "problem": "relay", "carriers": carriers, "parcels": parcels}
    scenario |= {"mode": next(iter(roads.modes.values())).value} if roads.modes else {"speed_kmh": roads.kmh}
    optional = {"network": roads.network, "left_out": {"file": reading.constraints} if reading.constraints else None}
    return scenario | {key: value for key, value in optional.items() if value is not None}, reading


def _names(things: list[tuple[str, Named]], taken: Iterable[str] = ()) -> list[str]:
    """Descriptions if they tell the things apart, else VROOM's ids, else their positions."""
    others = {*taken, ""}
    by_id = ["" if thing.id is None else f"{noun} {thing.id}"[:200] for noun, thing in things]
    for names in ([thing.description[:200] or name for (_, thing), name in zip(things, by_id)], by_id):
        if len(set(names) - others) == len(names):
            return names
    return [f"{noun} no. {n + 1}" for n, (noun, _) in enumerate(things)]


def _has_time(vehicle: Vehicle, roads: Roads) -> bool:
    """VROOM leaves unused a vehicle that cannot make its own trip."""
    if not (vehicle.time_window and vehicle.first and vehicle.last and roads.seconds):
        return True
    opens, closes = vehicle.time_window
    return not 0 <= closes - opens < roads.seconds(vehicle.profile, vehicle.first, vehicle.last) / vehicle.speed_factor


def _carrier(vehicle: Vehicle, roads: Roads, midnight: float, rules: Rules) -> Document:
    start = vehicle.first or vehicle.last
    end = vehicle.last or vehicle.first
    assert start and end
    carrier: Document = {"origin": roads.place(start), "destination": roads.place(end)}
    carrier |= zip(("earliest", "latest"), _since(midnight, vehicle.time_window or []))
    if rules.vroom_open_ends:
        carrier |= {key: True for key, spot in (("open_start", vehicle.first), ("open_end", vehicle.last)) if not spot}
    if len(set(roads.modes.values())) > 1:
        carrier["mode"] = roads.modes[vehicle.profile].value
    if (factor := vehicle.speed_factor) != 1:
        carrier |= {"speed_factor": factor} if roads.modes else {"speed_kmh": roads.kmh * factor}
    return carrier


def _since(midnight: float, window: list[float]) -> list[float]:
    return [max(seconds - midnight, 0) for seconds in window]


def _windows(task: Task, midnight: float) -> Document:
    """Plain keys for one window. Only a list can say that a parcel is due before it is ready."""
    pickups, drops = ([_since(midnight, x) for x in step.time_windows] if step else [] for step in _steps(task))
    too_late = bool(pickups and drops) and drops[0][1] < pickups[0][0]
    keys: Document = {"pickup_windows": pickups} if len(pickups) > 1 else {}
    if len(pickups) == 1:
        keys |= zip(("earliest", "pickup_by"), pickups[0])
    if len(drops) > 1 or too_late:
        return keys | {"delivery_windows": drops}
    return keys | dict(zip(("deliver_from", "latest"), drops[0] if drops else ()))


def _steps(task: Task) -> tuple[Step | None, Step | None]:
    return task.pickup, task.delivery


def _stops(task: Task, with_setup: bool, rules: Rules) -> Document:
    """A stop at a relay point, which VROOM does not know, takes as long as the longer of the two."""
    pickup, drop = (step.service + step.setup * with_setup if step else 0 for step in _steps(task))
    if pickup == drop == 0 or not rules.vroom_stops:
        return {}
    ends = {} if pickup == drop else {"pickup_seconds": pickup, "delivery_seconds": drop}
    return {"service_seconds": max(pickup, drop), **ends}


def _counts_setup(given: Input, reading: Reading) -> bool:
    if not any(step.setup for step in given.steps):
        return False
    options = {"added": "added to every stop", "left out": "left out"}
    why = "VROOM counts it once for several stops in a row at one place."
    if reading.choose("setup", "setup time", "added", options, Basis.DOUBTFUL, why) == "added":
        return True
    reading.leave_out('"setup"', constraint=True)
    return False


def _midnight(given: Input, reading: Reading) -> float:
    """Where times are timestamps, the start of their first day; else 0."""
    steps = given.steps if reading.rules.vroom_jobs else given.steps[: 2 * len(given.shipments)]
    windows = [window for step in steps for window in step.time_windows]
    windows += [vehicle.time_window for vehicle in given.vehicles if vehicle.time_window]
    first = min((start for start, _ in windows if start > 0), default=0)
    if first <= _TIMESTAMPS:
        return 0
    reading.remarks.append(f"Its times are counted from midnight UTC on {datetime.fromtimestamp(first, UTC):%Y-%m-%d}.")
    return first // DAY * DAY
