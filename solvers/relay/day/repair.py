"""Another way for a stranded parcel: the search solves what is left of the day around it, from the work in hand."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Ride
from wayshare.solvers.relay.day import neighbourhood
from wayshare.solvers.relay.day.forecast import Fault, forget_times, settle
from wayshare.solvers.relay.day.neighbourhood import Stranded
from wayshare.solvers.relay.day.remainder import Remainder, remainder
from wayshare.solvers.relay.day.state import Mover, State, Status
from wayshare.solvers.relay.day.work import Task, handoff_window, ride_tasks
from wayshare.solvers.relay.problem import Line
from wayshare.solvers.relay.search import heuristic
from wayshare.solvers.relay.solution import Solution, Stop, undelivered

_ITERATIONS = 15  # in which other legs may be moved to make room; the first only inserts the parcel


def _can_go_on(state: State, stranded: Stranded) -> bool:
    """Not once it has been put down for good, or outside a relay point's hours, or has changed hands too often."""
    parcel = stranded.parcel
    progress = state.progress[parcel]
    most = state.problem.max_handoffs
    if stranded.ready > state.problem.parcels[parcel].latest or (most is not None and progress // 2 > most):
        return False
    if stranded.holder or not progress:
        return True
    last = state.journeys[parcel][progress - 1]
    is_there = state.instance.junctions[last.place] == state.problem.parcels[parcel].destination
    return state.is_in_hours(last) and not is_there


def _hubs(state: State, stranded: Stranded, former: Collection[Task]) -> list[int]:
    if state.problem.rules == "free":
        return neighbourhood.hubs_for(state, stranded, {task.place for task in former})
    chain = state.instance.chains[stranded.parcel]
    if stranded.place not in chain:
        return []
    ahead = chain[max(chain.index(stranded.place), 1) : -1]
    return [place for place in ahead if stranded.holder or place != stranded.place]


def _solved(left: Remainder, *, relays: bool) -> Solution | None:
    """A solution that delivers every piece. The search may trade one for another, and is then asked only to insert.

    So it is where handoffs or seats on a run are counted, since the instance counts them for the stranded parcel alone.
    """
    problem = left.instance.problem
    may_move_others = len(left.pieces) > 1 and problem.max_handoffs is None and not problem.lines
    for iterations in (_ITERATIONS, 1) if may_move_others else (1,):
        budget = Budget(iterations=iterations)
        found = heuristic.search(left.instance, budget, relays=relays, start=left.start, effort=0, focus=[0])
        missing = undelivered(left.instance, found)
        if not missing or 0 in missing:
            return None if missing else found
    return None


class _Adoption:
    """Writes a solution of the remainder back into the day."""

    def __init__(self, state: State, left: Remainder) -> None:
        self._state = state
        self._left = left
        self._legs = defaultdict[int, dict[int, tuple[Task | None, Task, int]]](dict)  # by piece, and where each starts

    def take_route(self, mover: Mover, stops: Sequence[Stop]) -> bool:
        """Returns whether the route has changed."""
        tasks = []
        pickups = {}
        for stop in stops:
            task = self._task(stop)
            if stop.pick:
                pickups[stop.parcel] = stop.place, task
            elif task:
                start, pickup = pickups.pop(stop.parcel)
                self._legs[stop.parcel][start] = pickup, task, stop.place
            if task:
                tasks.append(task)
        if tasks == mover.todo:
            return False
        self._state.assign(mover, tasks)
        return True

    def take_ride(self, ride: Ride, piece: int, start: int, end: int) -> None:
        places = self._left.places
        whole = self._left.pieces[piece]
        on, off = ride_tasks(ride, whole.drop.parcel, places[start], places[end])
        on.is_end = bool(whole.pickup and whole.pickup.is_end and start == self._left.instance.origin[piece])
        off.is_end = bool(end == self._left.instance.destination[piece])
        self._legs[piece][start] = on, off, end

    def join_journeys(self) -> None:
        state = self._state
        for number, piece in enumerate(self._left.pieces):
            tasks = []
            place = self._left.instance.origin.item(number)
            while place in self._legs[number]:
                pickup, drop, place = self._legs[number].pop(place)
                tasks += [pickup, drop] if pickup else [drop]
            journey = state.journeys[piece.drop.parcel]
            if number == 0:
                journey[state.progress[piece.drop.parcel] :] = tasks
            else:
                at = journey.index(piece.pickup or piece.drop)
                journey[at : at + (2 if piece.pickup else 1)] = tasks

    def _task(self, stop: Stop) -> Task | None:
        """None for the pickup of a parcel that is aboard already."""
        instance = self._left.instance
        piece = self._left.pieces[stop.parcel]
        if stop.place == (instance.origin if stop.pick else instance.destination)[stop.parcel]:
            return piece.pickup if stop.pick else piece.drop
        parcel = piece.drop.parcel
        place = self._left.places[stop.place]
        return Task(parcel, stop.pick, place, handoff_window(self._state.instance, parcel, place))


def _adopt(
    state: State, left: Remainder, found: Solution, movers: Sequence[Mover], lines: Sequence[tuple[Line, list[int]]]
) -> list[Mover]:
    """Returns those whose work has changed."""
    parcel = left.pieces[0].drop.parcel
    former = {state.movers[task.carrier] for task in state.ahead(parcel) if not task.ride}
    changed = [mover for mover in state.movers.values() if mover in former and mover not in movers]
    for mover in changed:
        state.assign(mover, [task for task in mover.todo if task.parcel != parcel])
    adoption = _Adoption(state, left)
    changed += [mover for mover, stops in zip(movers, found.stops) if adoption.take_route(mover, stops)]
    for ride in found.rides:
        line, numbers = lines[ride.line]
        depart = line.runs[ride.run][ride.on].departs
        arrive = line.runs[ride.run][ride.off].arrives
        assert depart is not None and arrive is not None
        taken = Ride(state.problem.parcels[parcel].id, line.id, numbers[ride.run], ride.on, ride.off, depart, arrive)
        adoption.take_ride(taken, ride.parcel, ride.start, ride.end)
    adoption.join_journeys()
    state.stranded.discard(parcel)
    return changed


def _retime(state: State, changed: list[Mover]) -> list[Fault]:
    """Whoever has new work and is still at home is asked to set out just in time for it."""
    at_home = [mover for mover in changed if mover.status is Status.EXPECTED and mover.todo]
    for mover in changed:
        forget_times(mover)
    for mover in at_home:
        mover.sets_out = max(mover.carrier.earliest, state.now)
    faults = settle(state, (mover.number for mover in changed))
    for mover in (mover for mover in at_home if mover.todo):
        margin = 0.0 if mover.carrier.van else state.problem.margin_seconds
        mover.sets_out = max(mover.sets_out, mover.todo[0].start - mover.todo[0].travel - margin)
    return faults


def repair(state: State, parcel: int, former: Collection[Task], *, relays: bool) -> tuple[bool, list[Fault]]:
    """Give a parcel a new way to its goal, if one is found. `former` are the tasks that it was last given.

    Returns whether one was, and the faults of other parcels that have come to light.
    """
    stranded = neighbourhood.stranded(state, parcel)
    if not _can_go_on(state, stranded):
        return False, []
    movers = neighbourhood.carriers_for(state, stranded, {task.carrier for task in former})
    lines = neighbourhood.lines_for(state, stranded) if relays else []
    if not (movers or lines):
        return False, []
    faults = settle(state, (mover.number for mover in movers if mover.todo))
    hubs = _hubs(state, stranded, former) if relays else []
    left = remainder(state, stranded, movers, hubs, [line for line, _ in lines])
    if not (found := _solved(left, relays=relays)):
        return False, faults
    return True, faults + _retime(state, _adopt(state, left, found, movers, lines))
