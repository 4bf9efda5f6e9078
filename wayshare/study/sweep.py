"""A sweep: every combination of some settings, on one scenario or on many random ones like it."""

import hashlib
import json
import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from wayshare.roads.area import Area
from wayshare.scenario.columns import columns
from wayshare.scenario.demand.density import Bounds
from wayshare.scenario.demand.drawing import box_around, demand_like, in_district
from wayshare.scenario.demand.settings import MOST_ITEMS, Demand
from wayshare.scenario.demand.town import Town
from wayshare.scenario.demand.uniform import Sampler
from wayshare.scenario.demand.zones import Zones
from wayshare.scenario.fields import Document, Holds, ScenarioModel, shown
from wayshare.scenario.kinds import Kind, Source, SweepParameter, kind_of, random_document
from wayshare.scenario.loader import Scenario, read_scenario
from wayshare.scenario.measures import applies
from wayshare.scenario.messages import suggestion
from wayshare.solvers.core import run as solving
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import Problem
from wayshare.solvers.core.settling import is_rough

Value = bool | float | str
MOST_RUNS = 100_000


class Run(NamedTuple):
    """`id` is a digest of all that decides the run's result, by which a table of results knows its own rows."""

    values: dict[str, Value]
    seed: int
    id: str


class Uniform(NamedTuple):
    """How a sweep of format 1 drew: evenly, inside `bounds`, among the junctions of the area as it was then read."""

    area: Area
    bounds: Bounds | None


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """`random` is the number of random scenarios, with seeds from `seed` up; 0 takes the document as it is.

    Runs with one seed share their random scenario, so they differ by the varied settings alone. It has new
    lists of the lengths in `counts`, drawn from `demand`, which is None if the sweep draws nothing.
    """

    document: Document
    area: Area
    folder: Path | None
    demand: Demand | Uniform | None
    counts: dict[str, int]
    vary: dict[str, tuple[Value, ...]]
    random: int
    method: str
    time_limit: float
    seed: int
    iterations: int | None
    longest: float = 0.0  # seconds up to which a run goes on for twice the time, while it has plainly not settled
    has_settled_column: bool = True  # a table that an earlier release began has none

    @property
    def kind(self) -> Kind:
        return kind_of(self.document["problem"])

    def __len__(self) -> int:
        return math.prod(map(len, self.vary.values())) * max(self.random, 1)

    def runs(self) -> Iterator[Run]:
        """Seed by seed, so that a sweep that is stopped early has covered all its values alike."""
        for seed, values in product(range(self.seed, self.seed + max(self.random, 1)), product(*self.vary.values())):
            chosen = dict(zip(self.vary, values))
            yield Run(chosen, seed, "r" + _digest(self._digest, chosen, seed)[:11])

    def scenario(self, run: Run) -> Scenario:
        document = self.document
        kind = self.kind
        parameters = {parameter.key: parameter for parameter in kind.sweep_parameters}
        lists = list(kind.usual_counts)
        if self.random:
            document = random_document(document, self._source(run.seed), self.counts)
        for key in sorted(run.values, key=lambda key: (key not in lists, key)):  # added items get the other settings
            value = run.values[key]
            if key not in parameters:
                document = document | {key: value}
                continue
            number = list(parameters).index(key) + 1
            source = self._source(number * 2**32 + run.seed)
            if key in lists:
                document = _grown(document, parameters[key], float(value), source)
            document = parameters[key].apply(document, float(value), source)
        return read_scenario(document, folder=self.folder, area=self.area)

    def solve(self, scenario: Scenario, run: Run, stop: threading.Event) -> Plan:
        limits: dict[str, Any] = {"seed": run.seed, "iterations": self.iterations, "stop": stop}
        return settled_run(scenario.problem, self.method, self.time_limit, self.longest, **limits)

    def lacked_time(self, plan: Plan) -> bool:
        return _lacked_time(plan, self.time_limit, self.iterations)

    def as_format_2(self) -> "Sweep":
        """The sweep as it was before drawn parcels could start at a depot."""
        return replace(self, demand=replace(self.demand, origins={})) if isinstance(self.demand, Demand) else self

    def as_format_1(self, area: Area) -> "Sweep":
        """The sweep that the same command made of a scenario of format 1, on the `area` as it was then read."""
        return replace(self, demand=Uniform(area, box_around(self.document, area)))

    def _source(self, seed: int) -> Source:
        if isinstance(self.demand, Uniform):
            return Sampler(self.demand.area, seed, self.demand.bounds)
        return Town(self.area, seed, self.demand or Demand())

    @cached_property
    def _digest(self) -> str:
        area = self.demand.area if isinstance(self.demand, Uniform) else self.area
        drawn = [self.demand.key, self.counts] if isinstance(self.demand, Demand) else []
        limits = self.method, self.time_limit, self.iterations
        return _digest(self.document, area.key, bool(self.random), *limits, *drawn)


def _lacked_time(plan: Plan, seconds: float, iterations: int | None) -> bool:
    """A run that did all the `iterations` that were asked for did not, however few they were."""
    was_timed = iterations is None or plan.seconds > seconds / 2
    return was_timed and any(is_rough(part) for part in (plan, plan.baseline, plan.vans_only) if part)


def settled_run(problem: Problem, method: str, seconds: float, longest: float, **options: Any) -> Plan:
    """Solve, and go on for twice the time while the search has plainly not settled, up to `longest` seconds."""
    plan = solving.run(problem, method, time_limit=seconds, **options)
    first = seconds
    while _lacked_time(plan, first, options["iterations"]) and 0 < 2 * seconds <= longest:
        if options["stop"].is_set():
            break
        seconds *= 2
        options["start"] = plan
        plan = solving.run(problem, method, time_limit=seconds, **options)
    return plan


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _grown(document: Document, parameter: SweepParameter, count: float, source: Source) -> Document:
    """Lengthen a list by the same doublings whatever the count, so that a larger count only adds to a smaller."""
    size = 8
    while len(document.get(parameter.key) or ()) < count <= MOST_ITEMS:
        if size > len(document.get(parameter.key) or ()):
            document = parameter.apply(document, min(size, MOST_ITEMS), source)
        if size > MOST_ITEMS:
            break
        size *= 2
    return document


def sweepable(document: Document) -> dict[str, str]:
    """Titles by key: the sweep parameters that fit a scenario, and then its other plain settings."""
    kind = kind_of(document["problem"])
    plain = (Holds.NUMBER, Holds.WHOLE, Holds.FLAG, Holds.CHOICE)
    titles = {key: parameter.title for key, parameter in kind.parameters_for(document).items()}
    for key, column in columns(kind.model).items():
        own = key not in ScenarioModel.model_fields or (key == "mode" and document.get("mode"))
        if column.holds in plain and own and applies(key, document):
            titles.setdefault(key, column.title)
    return titles


def parse_value(text: str) -> Value:
    """A number, true or false, or else the text itself."""
    word = text.strip()
    try:
        number = float(word)
    except ValueError:
        return {"true": True, "false": False}.get(word.lower(), word)
    return word if not math.isfinite(number) else int(number) if number.is_integer() and abs(number) < 1e15 else number


def make_sweep(
    scenario: Scenario,
    vary: Mapping[str, Sequence[Value]],
    *,
    folder: Path | None = None,
    random: int = 0,
    method: str = "auto",
    time_limit: float = 10.0,
    seed: int = 0,
    iterations: int | None = None,
    most_runs: int = MOST_RUNS,
    zones: Zones | None = None,
    counts: Mapping[str, int] | None = None,
) -> Sweep:
    """Refuses what would fail every run. A value that a scenario cannot take fails its own runs only.

    Random scenarios draw the lists in `counts`, or else all trips, from `zones` or else from what the map tells.
    """
    kind = kind_of(scenario.problem.name)
    area = scenario.area
    document = {key: value for key, value in scenario.document.items() if key != "network"}
    solving.method_options(scenario.problem, method, {})
    solving.check_limits(time_limit, seed, iterations)
    titles = sweepable(document)
    numeric = {parameter.key for parameter in kind.sweep_parameters}
    for key, values in vary.items():
        if key not in titles:
            which = f"This {scenario.problem.name}" if key in numeric else f"A {scenario.problem.name}"
            raise InputError(f"{which} scenario has no setting {shown(key)} to vary. {suggestion(key, titles)}")
        if not values:
            raise InputError(f'"{key}" has no values to try. Give one or more.')
        if key in numeric and (words := [value for value in values if isinstance(value, str | bool)]):
            raise InputError(f'"{key}" cannot be {shown(words[0])}. Give numbers, such as 1,2,3.')
    if random < 0:
        raise InputError(f"The number of random scenarios is {random}. Give 1 or more, or leave it out.")
    distinct = {key: tuple(dict.fromkeys(values)) for key, values in vary.items()}
    if (runs := math.prod(map(len, distinct.values())) * max(random, 1)) > most_runs:
        raise InputError(f"That makes {runs:,} runs, and the most is {most_runs:,}. Try fewer values or scenarios.")
    counts = dict(counts or {key: len(document.get(key) or ()) for key in kind.trips})
    demand = None
    if random or vary.keys() & kind.usual_counts.keys():
        demand = demand_like(document, area, zones)
        demand = demand if demand.bounds else in_district(demand, document, area, counts)
    return Sweep(
        document=document,
        area=area,
        folder=folder,
        demand=demand,
        counts=counts,
        vary=distinct,
        random=random,
        method=method,
        time_limit=float(time_limit),
        seed=seed,
        iterations=iterations,
    )
