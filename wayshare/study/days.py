"""Many real days of one plan: how much arrives on time, as planned and repaired, and what the repairs cost."""

import secrets
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from wayshare.report.steps import currency_of, place
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan, Unit
from wayshare.solvers.core.run import check_limits
from wayshare.solvers.relay.day import simulator
from wayshare.solvers.relay.day.mishaps import drawn
from wayshare.solvers.relay.day.simulator import PartName, Simulator
from wayshare.solvers.relay.day.work import Task
from wayshare.solvers.relay.problem import Relay
from wayshare.study.spreading import spreading
from wayshare.study.work import Spread
from wayshare.workers.worker import Control, explain

USUAL_ABSENT = 0.1
USUAL_LATE = 5.0  # minutes
MOST_DAYS = 100_000

_MOST_LATE = 24 * 60  # minutes
_PLAYED_IN_A_RUN = 2_000_000  # days as planned x (carriers + parcels)
_REPAIRED_IN_A_RUN = 600  # likewise, of repaired days
_REPAIRED_IN_SECONDS = 6000  # likewise
_ENOUGH_DAYS = 200
_FRAGILE = 10  # handoffs that are named
_CHEAPER = 1 - 1e-9


@dataclass(frozen=True)
class Odds:
    """Each carrier is `absent` with this probability, and else sets out `late` by so many minutes on average."""

    absent: float = USUAL_ABSENT
    late: float = USUAL_LATE

    def __post_init__(self) -> None:
        if not 0 <= self.absent <= 1:
            raise InputError(f"The share who are absent is {self.absent!r}. Give one from 0 to 1: 0.2 is a fifth.")
        if not 0 <= self.late <= _MOST_LATE:
            raise InputError(f"The mean delay is {self.late!r}. Give a number of minutes from 0 to {_MOST_LATE:,}.")


class Handoff(NamedTuple):
    """`giver` and `taker` are carriers or lines, and `at` is where they meet."""

    parcel: str
    giver: str
    taker: str
    at: str


class Range(NamedTuple):
    """A mean over days. A tenth of the days are below `low`, and a tenth above `high`."""

    mean: float
    low: float
    high: float


def range_of(values: Sequence[float]) -> Range:
    low, high = np.quantile(values, [0.1, 0.9]).tolist()
    return Range(fmean(values), low, high)


@dataclass
class PartDays:
    """One part of the plan, day by day. The first two are the shares of all parcels that arrive on time.

    `failures` counts the days on which, as planned, each handoff was the first of its parcel's to fail.
    """

    as_planned: list[float] = field(default_factory=list)
    repaired: list[float] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)  # of the repaired days
    failures: Counter[Handoff] = field(default_factory=Counter)

    def extend(self, later: "PartDays") -> None:
        self.as_planned += later.as_planned
        self.repaired += later.repaired
        self.costs += later.costs
        self.failures.update(later.failures)


@dataclass(frozen=True, kw_only=True)
class Days:
    """What came of a plan on many days. All its `parts` have met the same absences and delays."""

    odds: Odds
    seed: int
    parcels: int
    served: int  # by the plan, on a perfect day
    unit: Unit
    currency: str
    planned: dict[PartName, float]  # each part's cost on a perfect day
    parts: dict[PartName, PartDays]

    @property
    def days(self) -> int:
        return len(self.parts["plan"].as_planned)

    @property
    def repaired_days(self) -> int:
        return len(self.parts["plan"].repaired)

    def wins(self, other: PartName) -> float:
        """The share of repaired days on which the plan has more parcels on time, or as many for less."""
        pairs = self._beside(other)
        return fmean(ours > theirs or (ours == theirs and a < b * _CHEAPER) for ours, a, theirs, b in pairs)

    def is_cheaper(self, other: PartName) -> float:
        """The share of repaired days on which the plan costs less for each parcel that is on time."""
        pairs = self._beside(other)
        return fmean(a * theirs < b * ours * _CHEAPER if theirs else ours > 0 for ours, a, theirs, b in pairs)

    def _beside(self, other: PartName) -> Iterable[tuple[float, float, float, float]]:
        ours = self.parts["plan"]
        theirs = self.parts[other]
        return zip(ours.repaired, ours.costs, theirs.repaired, theirs.costs)

    def fragile_handoffs(self) -> list[tuple[Handoff, float]]:
        """Those that fail most, each with its share of the days."""
        failures = self.parts["plan"].failures.most_common(_FRAGILE)
        return [(handoff, count / self.days) for handoff, count in failures if count]

    def to_dict(self) -> dict[str, Any]:
        """The contents of a file of days."""
        head = {"absent": self.odds.absent, "late": self.odds.late, "seed": self.seed, "unit": self.unit}
        counts = {"days": self.days, "repaired_days": self.repaired_days}
        return head | counts | {name: self._part(name) for name in self.parts}

    def _part(self, name: PartName) -> dict[str, Any]:
        part = self.parts[name]
        written: dict[str, Any] = {"as_planned": _figure("on_time", part.as_planned)}
        if part.repaired:
            written["repaired"] = _figure("on_time", part.repaired) | _figure("cost", part.costs)
        if name == "plan":
            written["fragile_handoffs"] = [x._asdict() | {"fails": share} for x, share in self.fragile_handoffs()]
        if name == "plan" and part.repaired:
            others = [other for other in self.parts if other != name]
            written["wins"] = {other: self.wins(other) for other in others}
            written["cheaper"] = {other: self.is_cheaper(other) for other in others}
        return written


def _figure(key: str, values: Sequence[float]) -> dict[str, Any]:
    mean, low, high = (round(value, 6) for value in range_of(values))
    return {key: mean, f"{key}_range": [low, high]}


class Batch(NamedTuple):
    """A run: some days, played in one of the two ways."""

    is_repaired: bool
    days: range

    @property
    def id(self) -> str:
        return f"{'repaired' if self.is_repaired else 'planned'}-{self.days.start}"


class Played(NamedTuple):
    batch: Batch
    parts: dict[PartName, PartDays]
    error: tuple[str, ...] = ()


_ready: dict[str, Simulator] = {}  # this process's last, by its work's token: measuring takes longer than a batch


@dataclass(frozen=True)
class DaysWork:
    """The days of one plan as `Work`."""

    scenario: Scenario
    plan: Plan
    odds: Odds
    seed: int
    token: str = field(default_factory=lambda: secrets.token_hex(8))

    def outcome(self, run: Batch, stop: threading.Event, control: Control | None) -> Played:
        problem = relay_of(self.scenario)
        try:
            if control:
                control.warm_up(problem.name, partial(simulator.warm_up, problem))
            if not (ready := _ready.get(self.token)):
                _ready.clear()
                ready = _ready[self.token] = Simulator(problem, self.plan)
            play = self._repaired if run.is_repaired else self._as_planned
            return Played(run, {name: play(ready, name, run.days, stop) for name in ready.work})
        except Exception as error:
            return self.failure(run, explain(error))

    def failure(self, run: Batch, messages: Iterable[str]) -> Played:
        return Played(run, {}, tuple(messages))

    def _as_planned(self, ready: Simulator, name: PartName, days: range, _stop: threading.Event) -> PartDays:
        played = ready.as_planned(name, drawn(ready.problem, self.odds.absent, 60 * self.odds.late, days, self.seed))
        shares = played.on_time.mean(axis=1).tolist() if ready.problem.parcels else [1.0] * len(days)
        failures = Counter({self._handoff(ready, drop, pickup): count for drop, pickup, count in played.failures})
        return PartDays(as_planned=shares, failures=failures)

    def _repaired(self, ready: Simulator, name: PartName, days: range, stop: threading.Event) -> PartDays:
        mishaps = drawn(ready.problem, self.odds.absent, 60 * self.odds.late, days, self.seed)
        outcomes = (ready.repaired(name, mishaps.day(row)) for row in range(len(days)) if not stop.is_set())
        parcels = len(ready.problem.parcels)
        part = PartDays()
        for outcome in outcomes:
            part.repaired.append(len(outcome.on_time) / parcels if parcels else 1.0)
            part.costs.append(outcome.cost)
        return part

    def _handoff(self, ready: Simulator, drop: Task, pickup: Task) -> Handoff:
        problem = ready.problem
        giver, taker = (task.ride.line if task.ride else problem.carriers[task.carrier].id for task in (drop, pickup))
        point = ready.instance.point_at(drop.place)
        junction = problem.network.ids[ready.instance.junctions.item(drop.place)]
        at = point.id if point else place(self.scenario.area, junction)
        return Handoff(problem.parcels[drop.parcel].id, giver, taker, at)


def relay_of(scenario: Scenario) -> Relay:
    if not isinstance(scenario.problem, Relay):
        raise InputError(f'Real days are simulated for the problem "relay", and this is "{scenario.problem.name}".')
    return scenario.problem


def usual_repaired_days(problem: Relay, fewest: int) -> int:
    """As many as take a few seconds, unless that is too few."""
    return min(max(_REPAIRED_IN_SECONDS // (len(problem.carriers) + len(problem.parcels)), fewest), _ENOUGH_DAYS)


class Simulation:
    """Days that are played batch by batch. It can be stopped, and can then go on."""

    def __init__(
        self, scenario: Scenario, plan: Plan, odds: Odds, *, days: int, repaired_days: int | None = None, seed: int = 0
    ) -> None:
        problem = relay_of(scenario)
        repaired_days = days if repaired_days is None else repaired_days
        check_limits(0, seed)
        if not 1 <= days <= MOST_DAYS:
            raise InputError(f"The number of days is {days!r}. Give a whole number from 1 to {MOST_DAYS:,}.")
        if not 0 <= repaired_days <= days:
            raise InputError(f"The number of repaired days is {repaired_days!r}. Give one from 0 to {days:,}.")
        self._work = DaysWork(scenario, plan, odds, seed)
        self._played: dict[Batch, Played] = {}
        size = len(problem.carriers) + len(problem.parcels) + 1
        self.batches = [
            *(Batch(False, some) for some in _in_batches(days, _PLAYED_IN_A_RUN // size)),
            *(Batch(True, some) for some in _in_batches(repaired_days, _REPAIRED_IN_A_RUN // size)),
        ]

    @property
    def done(self) -> int:
        return len(self._played)

    def go_on(self, spread: Spread, on_batch: Callable[[], object] = lambda: None) -> None:
        for played in spread(self._work, [batch for batch in self.batches if batch not in self._played]):
            if played.error:
                raise InputError(*played.error)
            self._played[played.batch] = played
            on_batch()
        _ready.pop(self._work.token, None)

    def so_far(self) -> Days | None:
        """None until some days have been played as planned."""
        work = self._work
        planned = simulator.parts_of(work.plan)
        parts = {name: PartDays() for name in planned}
        for played in filter(None, map(self._played.get, self.batches)):
            for name, part in played.parts.items():
                parts[name].extend(part)
        if not parts["plan"].as_planned:
            return None
        return Days(
            odds=work.odds,
            seed=work.seed,
            parcels=len(relay_of(work.scenario).parcels),
            served=len(relay_of(work.scenario).parcels) - work.plan.unserved_count,
            unit=work.scenario.problem.unit,
            currency=currency_of(work.scenario),
            planned={name: part.cost for name, part in planned.items()},
            parts=parts,
        )


def _in_batches(days: int, most: int) -> list[range]:
    return [range(days)[first : first + max(most, 1)] for first in range(0, days, max(most, 1))]


def simulate(
    scenario: Scenario,
    plan: Plan,
    *,
    absent: float = USUAL_ABSENT,
    late: float = USUAL_LATE,
    days: int = 100,
    repaired_days: int | None = None,
    seed: int = 0,
    workers: int | None = 0,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[int, int], object] = lambda _done, _total: None,
) -> Days:
    """Play a checked plan on `days` days as planned, and repair the first `repaired_days` of them: by default all.

    Each carrier is `absent` with that probability, and else sets out late by `late` minutes on average. The days are
    played in this process, or on so many `workers` (None is one a core), or on the Dask `scheduler`; the result is the
    same. Setting `stop` keeps the days so far. `on_progress` is told how many runs are done, and of how many.
    """
    simulation = Simulation(scenario, plan, Odds(absent, late), days=days, repaired_days=repaired_days, seed=seed)
    with spreading(stop or threading.Event(), workers, scheduler) as spread:
        simulation.go_on(spread, lambda: on_progress(simulation.done, len(simulation.batches)))
    if not (played := simulation.so_far()):
        raise InputError("It was stopped before any day had been played. Start it again.")
    return played
