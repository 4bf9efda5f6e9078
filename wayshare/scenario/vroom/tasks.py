"""A VROOM file's shipments and jobs as things to carry, and what of its rules a relay cannot keep."""

from typing import NamedTuple

from wayshare.files.reading import Basis, Reading
from wayshare.scenario.fields import shown
from wayshare.scenario.tables.words import is_slip, names_a_constraint, plain
from wayshare.scenario.vroom.model import Input, Job, Named, Shipment, Spot, Step, Vehicle, VroomObject
from wayshare.solvers.core.wording import count_text

_CONSTRAINTS = {
    *("breaks", "max_tasks", "max_travel_time", "max_distance", "steps", "costs", "priority"),
    *("service_per_type", "setup_per_type"),
}
_HARMLESS = {"options", "description", "type", "name", "id", "comment", "notes", "color", "colour", "metadata"}
_WHERE = {"time_window": 'a task has "time_windows"', "time_windows": 'a vehicle has one "time_window"'}
_KEYS = _CONSTRAINTS | {key for model in (Input, Vehicle, Job, Shipment) for key in model.model_fields} - _HARMLESS


class Task(NamedTuple):
    """What becomes a parcel. At a depot, it has no step."""

    named: Named
    noun: str
    origin: Spot
    destination: Spot
    pickup: Step | None
    delivery: Step | None
    amount: list[float]


def tasks_of(given: Input, reading: Reading) -> list[Task]:
    tasks = [
        Task(x.pickup, "Shipment", x.pickup.spot, x.delivery.spot, x.pickup, x.delivery, x.amount)
        for x in given.shipments
        if x.pickup.spot and x.delivery.spot
    ]
    if not given.jobs or not reading.rules.vroom_jobs:
        return tasks
    options = {"parcels": "parcels from or to the depot", "left out": "left out"}
    wanted = reading.choose("jobs", "jobs", "parcels", options, Basis.EVIDENT) == "parcels"
    starts = {vehicle.first for vehicle in given.vehicles}
    ends = {vehicle.last for vehicle in given.vehicles}
    start, end = (spots.pop() if len(spots) == 1 and wanted else None for spots in (starts, ends))
    each = [_job_tasks(job, start, end) for job in given.jobs]
    if lost := each.count([]):
        reading.leave_out(
            count_text(lost, "job") + (" for which the vehicles share no depot" if wanted else ""), constraint=True
        )
    if any(len(pair) == 2 for pair in each):
        reading.leave_out("that one visit serves a job's delivery and its pickup", constraint=True)
    of_jobs = [task for pair in each for task in pair]
    if any(any(task.amount) for task in of_jobs) and any(_tightness(given, tasks + of_jobs)):
        reading.leave_out("that a vehicle calls at its depot only once for jobs", constraint=True)
    return tasks + of_jobs


def with_a_visit(task: Task) -> Task:
    """A parcel that is already where it should be would be served with no vehicle."""
    has_one_row = task.origin.row is not None and task.origin.row == task.destination.row
    if has_one_row or task.origin == task.destination:
        return task._replace(destination=task.destination._replace(twin=True))
    return task


def takes_no_task(vehicle: Vehicle) -> bool:
    return (vehicle.model_extra or {}).get("max_tasks") == 0


def _job_tasks(job: Job, start: Spot | None, end: Spot | None) -> list[Task]:
    """No task, if it needs a depot that is not there. A bare visit is a parcel that takes no room."""
    assert job.spot
    brought = job.delivery or job.amount
    collects = any(job.pickup) or (not any(brought) and not start)
    delivers = any(brought) or not collects
    tasks = [Task(job, "Job", start, job.spot, None, job, brought)] if delivers and start else []
    if collects and end and delivers:
        again = job.model_copy(update={"service": 0, "setup": 0, "description": ""})
        tasks.append(Task(again, "Pickup of job", job.spot, end, again, None, job.pickup))
    elif collects and end:
        tasks.append(Task(job, "Job", job.spot, end, job, None, job.pickup))
    return tasks if len(tasks) == delivers + collects else []


def _tightness(given: Input, tasks: list[Task]) -> list[float]:
    """For each dimension, all that is carried over the least capacity; 0 if every vehicle could take it all at once."""
    found = []
    for n in range(max((len(task.amount) for task in tasks), default=0)):
        total = sum(task.amount[n] for task in tasks if n < len(task.amount))
        least = min((x.capacity[n] for x in given.vehicles if n < len(x.capacity)), default=total)
        found.append(total / max(least, 1e-9) if total > least else 0.0)
    return found


def kept_dimension(given: Input, tasks: list[Task], reading: Reading) -> int:
    """A parcel has one size, so of several amounts the tightest is kept."""
    tightness = _tightness(given, tasks)
    if len(tightness) < 2 or not reading.rules.vroom_tightest_amount:
        return 0
    options = {str(n + 1): f"number {n + 1}" for n in range(len(tightness))}
    basis = Basis.DOUBTFUL if sum(map(bool, tightness)) > 1 else Basis.HARMLESS
    guess = str(tightness.index(max(tightness)) + 1)
    kept = (
        int(reading.choose("amount", "the amount that is the size", guess, options, basis, "It is the tightest.")) - 1
    )
    for n, tight in enumerate(tightness):
        if n != kept:
            reading.leave_out(f'number {n + 1} of each "capacity"', constraint=tight > 0)
    return kept


def tell_the_rest(given: Input, reading: Reading) -> None:
    """Skills constrain only if some vehicle lacks one that is asked for."""
    asking: list[Shipment | Job] = [*given.shipments, *given.jobs]
    needed = {skill for task in asking for skill in task.skills}
    if needed or any(vehicle.skills for vehicle in given.vehicles):
        reading.leave_out('"skills"', constraint=any(not needed <= set(x.skills) for x in given.vehicles))
    vehicles = [x for x in given.vehicles if not (reading.rules.vroom_visits and takes_no_task(x))]
    parts: list[VroomObject] = [given, *vehicles, *given.shipments, *given.steps]
    extras = [extra for part in parts for extra in (part.model_extra or {}).items()]
    if reading.rules.needs_evidence:
        for key in dict.fromkeys(key for key, value in extras if _says_something(key, value)):
            _tell_of_key(key, reading)
    else:
        for key in dict.fromkeys(key for key, value in extras if value):
            reading.leave_out(shown(key), constraint=key in _CONSTRAINTS)


def _tell_of_key(key: str, reading: Reading) -> None:
    """One that is misspelt, or on the wrong object, was meant to constrain."""
    meant = "" if key in _KEYS else next((own for own in sorted(_KEYS) if _resembles(key, own)), "")
    if meant or (key in _KEYS and key not in _CONSTRAINTS):
        hint = f'is it "{meant}"?' if meant else _WHERE.get(key, "VROOM has it on another kind of object")
        reading.leave_out(f"{shown(key)} ({hint})", constraint=True)
    else:
        constraint = key in _CONSTRAINTS or names_a_constraint(key)
        reading.leave_out(shown(key), constraint=constraint, unknown=key not in _HARMLESS)


def _says_something(key: str, value: object) -> bool:
    """A limit of 0 is a limit, but a priority of 0 is none."""
    return value not in (None, "", [], {}) and not (key == "priority" and value == 0)


def _resembles(key: str, own: str) -> bool:
    return key not in _HARMLESS and len(own) > 3 and is_slip(plain(key), plain(own))
