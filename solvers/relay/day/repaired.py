"""One day, event by event, on which what goes wrong is repaired as soon as it is known.

Only this module knows the day's mishaps, and it tells the state of each when its moment comes. So no repair can use
what is still unknown, and two days that are alike up to a moment are planned alike up to it.
"""

import heapq
import math
from collections import deque
from collections.abc import Callable, Iterable
from enum import IntEnum
from functools import partial
from itertools import count
from typing import NamedTuple

from wayshare.solvers.relay.day.forecast import Fault, home_without_waiting, patience, settle, start_of
from wayshare.solvers.relay.day.mishaps import Mishaps
from wayshare.solvers.relay.day.repair import repair
from wayshare.solvers.relay.day.state import NOWHERE, Move, Mover, State, Status
from wayshare.solvers.relay.day.work import ROUNDING, Drive, Task, Work
from wayshare.solvers.relay.instance import Instance

_LAST_LOOK = ROUNDING / 2  # seconds after the last moment for a parcel, so that all else at that moment comes first


class _Turn(IntEnum):
    """The order of events at one moment. An absence is known in time to ask those who would set out just then."""

    ABSENCE = 0
    SETTING_OUT = 1
    WORK = 2


class Incident(NamedTuple):
    """At `time` it became known that a parcel would not get on from a place, because of a carrier."""

    time: float
    parcel: int
    place: int
    carrier: int


class RepairedDay:
    """Call `play` once, and then read `state` and `incidents`."""

    def __init__(self, instance: Instance, work: Work, mishaps: Mishaps, *, relays: bool) -> None:
        self.state = State(instance, work)
        self.incidents: list[Incident] = []
        self._absent = mishaps.absent[0].tolist()
        self._late = mishaps.late[0].tolist()
        self._relays = relays
        self._events: list[tuple[float, _Turn, int, Callable[[], None]]] = []
        self._numbers = count()
        self._awaited: dict[int, int] = {}  # for each carrier, the one event of its own that still holds
        self._last_given = [list(journey) for journey in self.state.journeys]
        self._hopes: dict[int, list[int]] = {}  # stranded parcels that a carrier could still take, if it is late too

    def play(self) -> None:
        state = self.state
        for mover in state.movers.values():
            self._wake(mover)
        for parcel in range(len(state.journeys)):
            self._expect_runs(parcel)
        while self._events:
            time, _, _, event = heapq.heappop(self._events)
            state.now = max(state.now, time)
            event()
            if not self._events:
                self._end_a_deadlock()

    def _at(self, time: float, turn: _Turn, event: Callable[[], None]) -> None:
        if time < math.inf:
            heapq.heappush(self._events, (time, turn, next(self._numbers), event))

    def _next_for(self, mover: Mover, time: float, turn: _Turn, action: Callable[[Mover], None]) -> None:
        """A carrier's next event takes the place of the one that it was waiting for."""
        ticket = self._awaited[mover.number] = next(self._numbers)
        self._at(time, turn, lambda: action(mover) if self._awaited[mover.number] == ticket else None)

    def _wake(self, mover: Mover) -> None:
        if mover.status is Status.OUT:
            self._next_for(mover, self.state.leaves(mover), _Turn.WORK, self._go_on)
        elif mover.status is Status.EXPECTED and self._absent[mover.number]:
            self._next_for(mover, mover.sets_out, _Turn.ABSENCE, self._stay_away)
        elif mover.status is Status.EXPECTED:
            self._next_for(mover, mover.sets_out, _Turn.SETTING_OUT, self._be_due)

    def _expect_runs(self, parcel: int) -> None:
        for task in self.state.ahead(parcel):
            if task.ride and task.pick:
                self._at(task.start + _LAST_LOOK, _Turn.WORK, partial(self._board, task))

    # Setting out

    def _stay_away(self, mover: Mover) -> None:
        mover.status = Status.ABSENT
        self._fail([Fault(task, lacks_parcel=False) for task in mover.todo if task.pick], mover.number)

    def _be_due(self, mover: Mover) -> None:
        if delay := self._late[mover.number]:
            mover.status = Status.OVERDUE
            self._next_for(mover, mover.sets_out + delay, _Turn.SETTING_OUT, self._set_out_late)
        else:
            mover.status = Status.OUT
            mover.free = mover.sets_out
            self._wake(mover)

    def _set_out_late(self, mover: Mover) -> None:
        """It still does its work, even if it will then be home after its `latest`."""
        state = self.state
        mover.status = Status.OUT
        mover.free = state.now
        allowed = mover.latest + self._late[mover.number]
        mover.latest = max(mover.latest, min(home_without_waiting(state, mover), allowed))
        self._mend(settle(state, [mover.number]), mover.number, retried=self._hopes.pop(mover.number, ()))
        self._wake(mover)

    # Work

    def _go_on(self, mover: Mover) -> None:
        state = self.state
        if not mover.todo:
            self._go_home(mover)
            return
        task = mover.todo[0]
        if task.drive:
            self._drive(mover, task.drive, task.place, state.instance.junctions.item(task.place))
            task.drive = None
            self._wake(mover)
            return
        ready = state.now
        if task.pick and not task.is_end:
            ready = state.ready_after(state.neighbour(task, -1)) if state.is_next(task) else math.inf
        if ready > state.now:
            gives_up = max(patience(mover)[0], task.planned, mover.free) + _LAST_LOOK
            if ready == math.inf and state.now < gives_up:
                self._next_for(mover, gives_up, _Turn.WORK, self._go_on)
                return
            if ready > gives_up + _LAST_LOOK:
                self._miss(task)
                return
        start = start_of(task, ready)
        if start > task.window.closes + ROUNDING:
            self._fail([Fault(task, lacks_parcel=False)], mover.number)
        elif start > state.now:
            self._next_for(mover, start, _Turn.WORK, self._go_on)
        else:
            self._do(mover, task, start)

    def _drive(self, mover: Mover, drive: Drive, row: int, junction: int) -> None:
        depart = self.state.leaves(mover)
        mover.moves.append(Move(mover.junction, junction, depart, drive, tuple(sorted(mover.aboard)), len(mover.done)))
        mover.driven += drive.length
        mover.free = depart + drive.seconds
        mover.row = row
        mover.junction = junction

    def _go_home(self, mover: Mover) -> None:
        carrier = mover.carrier
        if mover.home:
            self._drive(mover, mover.home, self.state.instance.home(mover.number), carrier.destination)
            mover.home = None
        has_depot = carrier.origin == carrier.destination and not (carrier.open_start or carrier.open_end)
        if not has_depot:
            mover.status = Status.GONE

    def _do(self, mover: Mover, task: Task, start: float) -> None:
        state = self.state
        task.start = start
        mover.free = start + task.window.seconds
        mover.row = task.place
        if mover.junction == NOWHERE:
            mover.junction = state.instance.junctions.item(task.place)
        mover.done.append(mover.todo.pop(0))
        (mover.aboard.append if task.pick else mover.aboard.remove)(task.parcel)
        state.progress[task.parcel] += 1
        self._wake(mover)
        self._tell_the_next(task.parcel)

    def _board(self, task: Task) -> None:
        state = self.state
        if task not in state.ahead(task.parcel):
            return
        drop = state.neighbour(task, -1)
        is_ready = not drop or state.ready_after(drop) <= task.start + ROUNDING
        if state.is_next(task) and is_ready:
            state.progress[task.parcel] += 2
            self._tell_the_next(task.parcel)
        else:
            self._miss(task)

    def _tell_the_next(self, parcel: int) -> None:
        for task in self.state.ahead(parcel)[:1]:
            if task.pick and not task.ride and (mover := self.state.movers[task.carrier]).status is Status.OUT:
                self._wake(mover)

    def _end_a_deadlock(self) -> None:
        """Nothing more will happen, so whoever still waits for a parcel, with no limit, would do so for ever."""
        waiting = next((mover for mover in self.state.movers.values() if mover.todo), None)
        if waiting:
            self._miss(waiting.todo[0])

    # Repairs

    def _miss(self, pickup: Task) -> None:
        """The fault is that of the last carrier before it who is still awaited."""
        before = self.state.journeys[pickup.parcel][: self.state.journeys[pickup.parcel].index(pickup)]
        carriers = [task.carrier for task in before if not task.ride]
        overdue = [number for number in carriers if self.state.movers[number].status is Status.OVERDUE]
        self._fail([Fault(pickup, lacks_parcel=True)], (overdue or carriers or [pickup.carrier])[-1])

    def _fail(self, faults: list[Fault], culprit: int) -> None:
        state = self.state
        changed = set()
        for task, _ in faults:
            if task in state.journeys[task.parcel]:
                changed |= state.cut(task.parcel, state.journeys[task.parcel].index(task))
        self._mend(faults + settle(state, changed), culprit)

    def _mend(self, faults: list[Fault], culprit: int, retried: Iterable[int] = ()) -> None:
        """Seek a new way for each parcel, once. One that gets none is not taken any further than it must be.

        But if it would only miss a carrier who is yet to set out, it is taken to their meeting: they may be late too.
        """
        state = self.state
        waiting = deque(faults)
        tried = set[int]()
        for parcel in retried:
            if parcel in state.stranded:
                waiting += self._repair(parcel)[1]
        while waiting:
            task, lacks_parcel = waiting.popleft()
            parcel = task.parcel
            if parcel not in state.stranded:
                continue  # it had two faults, and has been repaired
            self.incidents.append(Incident(state.now, parcel, task.place, culprit))
            if parcel not in tried:
                tried.add(parcel)
                is_repaired, further = self._repair(parcel)
                waiting += further
                if is_repaired:
                    continue
            taker = state.movers.get(task.carrier)
            if lacks_parcel and taker and taker.status in (Status.EXPECTED, Status.OVERDUE):
                self._hopes.setdefault(taker.number, []).append(parcel)
            else:
                progress = state.progress[parcel]
                waiting += settle(state, state.cut(parcel, progress + progress % 2))
        for number in sorted(state.changed):
            self._wake(state.movers[number])
        state.changed.clear()

    def _repair(self, parcel: int) -> tuple[bool, list[Fault]]:
        is_repaired, faults = repair(self.state, parcel, self._last_given[parcel], relays=self._relays)
        if is_repaired:
            self._last_given[parcel] = list(self.state.journeys[parcel])
            self._expect_runs(parcel)
        return is_repaired, faults
