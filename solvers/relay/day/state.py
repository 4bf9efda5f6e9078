"""Where everything is, at one moment of a repaired day. It holds only what is known by then."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from wayshare.solvers.relay.day.work import Drive, Task, Work, end_window, handoff_window, is_within
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.problem import Carrier
from wayshare.solvers.relay.rules import Window

NOWHERE = -1  # in place of a junction: before an open start


class Status(Enum):
    EXPECTED = auto()  # it is yet to set out
    OVERDUE = auto()  # it should have set out, and nobody knows when it will
    OUT = auto()  # a van that is back at its depot stays so, as it may go again
    GONE = auto()
    ABSENT = auto()


class Move(NamedTuple):
    """A drive that has begun, from one junction to another."""

    start: int
    end: int
    depart: float
    drive: Drive
    aboard: tuple[int, ...]
    after: int  # how many tasks its carrier had done


@dataclass(eq=False, slots=True)
class Mover:
    """A carrier finishes the drive or the stop that it has begun. It is then `free`, at `junction`.

    `row` is that junction's in its table of distances. `latest` is later than the carrier's own if it set out late.
    """

    number: int
    carrier: Carrier
    sets_out: float  # when it should
    todo: list[Task]
    home: Drive | None
    row: int
    junction: int
    latest: float
    free: float = -math.inf
    status: Status = Status.EXPECTED
    aboard: list[int] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    done: list[Task] = field(default_factory=list)
    driven: float = 0.0

    @property
    def takes_work(self) -> bool:
        return self.status is Status.EXPECTED or self.status is Status.OUT


class State:
    """A parcel has done the first `progress` tasks of its journey."""

    def __init__(self, instance: Instance, work: Work) -> None:
        self.instance = instance
        self.problem = instance.problem
        self.now = -math.inf
        own = {task: copy.copy(task) for journey in work.journeys for task in journey}
        self.journeys = [[own[task] for task in journey] for journey in work.journeys]
        self.progress = [0] * len(self.journeys)
        self.movers: dict[int, Mover] = {}
        self.stranded = set[int]()  # the parcels whose journeys have been cut, and not repaired
        self.changed = set[int]()  # the carriers who have yet to hear of a change in their work
        for number, duty in work.duties.items():
            carrier = self.problem.carriers[number]
            junction = NOWHERE if carrier.open_start else carrier.origin
            todo = [own[task] for task in duty.tasks]
            row = instance.home(number)
            self.movers[number] = Mover(number, carrier, duty.sets_out, todo, duty.home, row, junction, carrier.latest)

    def ahead(self, parcel: int) -> list[Task]:
        return self.journeys[parcel][self.progress[parcel] :]

    def neighbour(self, task: Task, step: int) -> Task | None:
        """The task of the same parcel that comes after it (1), or before it (-1)."""
        journey = self.journeys[task.parcel]
        at = journey.index(task) + step
        return journey[at] if 0 <= at < len(journey) else None

    def is_next(self, task: Task) -> bool:
        """Whether all that the parcel does before it has begun."""
        return task in self.ahead(task.parcel)[:1]

    def ready_after(self, drop: Task | None) -> float:
        """When a parcel can be picked up again. If the drop is yet to come, that cannot be before now."""
        if not drop:
            return self.now
        return max(drop.start + drop.window.seconds + self.problem.handoff_seconds, self.now)

    def leaves(self, mover: Mover) -> float:
        """When it is expected to go on. One who is overdue is not known to be late until it sets out."""
        return max(mover.free, self.now) if mover.status is Status.OUT else mover.sets_out

    def is_in_hours(self, task: Task) -> bool:
        """Whether a task that is done has kept its own window, which `cut` may have lifted."""
        if task.ride:
            return True
        if task.is_end:
            window = end_window(self.instance, task.parcel, pick=task.pick)
        else:
            window = handoff_window(self.instance, task.parcel, task.place)
        return is_within(window, task.start)

    def handoffs(self) -> Iterator[tuple[Task, Task]]:
        """The drop and the pickup of each that has been made, or is still to be."""
        for journey in self.journeys:
            yield from zip(journey[1::2], journey[2::2])

    def cut(self, parcel: int, first: int) -> set[int]:
        """Cancel a journey from the leg of its task `first` on. Returns the carriers whose work has changed.

        A parcel that is aboard is still taken to where it was to be put down, however late.
        """
        journey = self.journeys[parcel]
        keep = first - first % 2
        self.stranded.add(parcel)
        changed = set()
        if keep < self.progress[parcel]:
            keep = self.progress[parcel] + self.progress[parcel] % 2
            for drop in journey[self.progress[parcel] : keep]:
                drop.window = Window(drop.window.opens, math.inf, drop.window.seconds)
                changed.add(drop.carrier)
                self.changed.add(drop.carrier)
        for task in journey[keep:]:
            if not task.ride:
                mover = self.movers[task.carrier]
                self.assign(mover, [other for other in mover.todo if other is not task])
                changed.add(task.carrier)
        del journey[keep:]
        return changed

    def assign(self, mover: Mover, tasks: list[Task]) -> None:
        """Give a carrier other work, by shortest ways, to be done as soon as it can."""
        row = mover.row
        junction = mover.junction
        for task in tasks:
            onward = self.instance.junctions.item(task.place)
            task.carrier = mover.number
            task.planned = -math.inf
            task.drive = None if junction in (onward, NOWHERE) else self._drive(mover, row, task.place)
            row = task.place
            junction = onward
        mover.todo = tasks
        self.changed.add(mover.number)
        is_home = mover.carrier.open_end or junction in (mover.carrier.destination, NOWHERE)
        mover.home = None if is_home else self._drive(mover, row, self.instance.home(mover.number))

    def _drive(self, mover: Mover, row: int, column: int) -> Drive:
        length = self.instance.distances_of(mover.number).item(row, column)
        return Drive(length, length / mover.carrier.speed)
