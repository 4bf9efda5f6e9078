"""From integer flows to moves that can be driven in time, if there are any."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.exact.flows import Flows
from wayshare.solvers.delegation.problem import Delegation

_MOST_BRANCHES = 3000  # of the depth-first search over orders


class Undecided(Exception):
    """There are too many orders in which the flows might be driven, or no time to try them."""


class _State(NamedTuple):
    """How often each flow is still to be used, where and when each vehicle is, and the moves so far."""

    left: list[int]
    place: list[int]
    time: list[float]
    moves: list[Move]


def sequence(problem: Delegation, flows: Flows, values: Floats, budget: Budget) -> list[Move] | None:
    """A plan that uses no more than these flows. None proves that no plan uses exactly them."""
    used = values > 0.5
    return _Sequencer(problem, flows.only(used)).search(np.rint(values[used]).astype(int).tolist(), budget)


class _Sequencer:
    """A step is a driver's flow followed by those of its riders. There is a choice only at a junction passed twice."""

    def __init__(self, problem: Delegation, flows: Flows) -> None:
        self._problem = problem
        self._vehicles = problem.vehicles
        self._tail = flows.tail.tolist()
        self._head = flows.head.tolist()
        self._length = flows.length.tolist()
        self._mover: list[int] = flows.movers.tolist()
        self._is_ride = flows.rides.tolist()
        self._leaving: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._aboard: dict[int, list[int]] = defaultdict(list)
        for flow, host_row in enumerate(flows.host_rows.tolist()):
            self._leaving[self._mover[flow], self._tail[flow]].append(flow)
            self._aboard[host_row].append(flow)

    def search(self, counts: list[int], budget: Budget) -> list[Move] | None:
        stack = [_State(counts, [v.origin for v in self._vehicles], [v.earliest for v in self._vehicles], [])]
        for _ in range(_MOST_BRANCHES):
            if not stack:
                return None
            state = stack.pop()
            while self._in_time(state):
                if self._is_done(state):
                    return state.moves
                steps = list(self._steps(state))
                if forced := next((step for step in steps if self._is_forced(state, step)), None):
                    self._take(state, forced)
                    continue
                for step in steps:
                    stack.append(_State(state.left[:], state.place[:], state.time[:], state.moves[:]))
                    self._take(stack[-1], step)
                break
            if stack and budget.spent:
                break
        raise Undecided

    def _in_time(self, state: _State) -> bool:
        return all(time <= vehicle.latest + TOLERANCE for time, vehicle in zip(state.time, self._vehicles))

    def _is_done(self, state: _State) -> bool:
        return all(place == vehicle.destination for place, vehicle in zip(state.place, self._vehicles)) and all(
            len({rider for move in state.moves if move.party[0] == host for rider in move.party[1:]})
            >= large.min_riders
            for host, large in enumerate(self._problem.large)
        )

    def _onward(self, state: _State, vehicle: int) -> list[int]:
        return [flow for flow in self._leaving[vehicle, state.place[vehicle]] if state.left[flow]]

    def _steps(self, state: _State) -> Iterator[tuple[int, ...]]:
        left = state.left
        larges = self._problem.large
        for driver in range(len(self._vehicles)):
            for flow in (flow for flow in self._onward(state, driver) if not self._is_ride[flow]):
                present = [r for r in self._aboard[flow] if left[r] and state.place[self._mover[r]] == self._tail[flow]]
                # A ride with as many uses left as its host has passes must be taken on each.
                needed = {ride for ride in self._aboard[flow] if left[ride] >= left[flow]}
                for count in range(len(needed), min(len(present), larges[driver].capacity if present else 0) + 1):
                    yield from ((flow, *rides) for rides in combinations(present, count) if needed.issubset(rides))

    def _is_forced(self, state: _State, step: tuple[int, ...]) -> bool:
        """Whether this is the next step of all who take it, whatever the others do."""
        nobody_optional = all(state.left[ride] in (0, state.left[step[0]]) for ride in self._aboard[step[0]])
        return nobody_optional and all(self._onward(state, self._mover[flow]) == [flow] for flow in step)

    def _take(self, state: _State, step: tuple[int, ...]) -> None:
        party = tuple(self._mover[flow] for flow in step)
        head = self._head[step[0]]
        length = self._length[step[0]]
        arrive = max(state.time[member] for member in party) + length / self._vehicles[party[0]].speed
        for flow, member in zip(step, party):
            state.left[flow] -= 1
            state.place[member] = head
            state.time[member] = arrive
        state.moves.append(Move(party, (self._tail[step[0]], head), length))
