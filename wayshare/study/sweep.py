"""A sweep: every combination of some settings, on one scenario or on many random ones like it."""

import hashlib
import json
import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from wayshare.roads.area import Area
from wayshare.scenario.columns import columns, item_lists, keys_holding
from wayshare.scenario.fields import Document, Holds, ScenarioModel, shown
from wayshare.scenario.kinds import Kind, SweepParameter, kind_of, random_document
from wayshare.scenario.loader import Scenario, read_scenario
from wayshare.scenario.messages import suggestion
from wayshare.scenario.places import junction_of
from wayshare.scenario.sampler import Bounds, Sampler
from wayshare.solvers.core import run as solving
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan

Value = bool | float | str
MOST_RUNS = 100_000
_MOST_ITEMS = 10_000
_FEWEST_FOR_BOUNDS = 4


class Run(NamedTuple):
    """`id` is a digest of all that decides the run's result, by which a table of results knows its own rows."""

    values: dict[str, Value]
    seed: int
    id: str


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """`random` is the number of random scenarios, with seeds from `seed` up; 0 takes the document as it is.

    Runs with one seed share their random scenario, so they differ by the varied settings alone.
    """

    document: Document
    area: Area
    folder: Path | None
    bounds: Bounds | None  # where random places fall
    vary: dict[str, tuple[Value, ...]]
    random: int
    method: str
    time_limit: float
    seed: int
    iterations: int | None
    former_key: str = ""  # takes the place of the area's key, in a table that was begun when its file read otherwise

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
        document, kind = self.document, self.kind
        parameters, lists = {parameter.key: parameter for parameter in kind.sweep_parameters}, list(kind.usual_counts)
        if self.random:
            document = random_document(document, Sampler(self.area, run.seed, self.bounds))
        for key in sorted(run.values, key=lambda key: (key not in lists, key)):  # added items get the other settings
            value = run.values[key]
            if key not in parameters:
                document = document | {key: value}
                continue
            number = list(parameters).index(key) + 1
            sampler = Sampler(self.area, number * 2**32 + run.seed, self.bounds)
            if key in lists:
                document = _grown(document, parameters[key], float(value), sampler)
            document = parameters[key].apply(document, float(value), sampler)
        return read_scenario(document, folder=self.folder, area=self.area)

    def solve(self, scenario: Scenario, run: Run, stop: threading.Event) -> Plan:
        limits: dict[str, Any] = {"time_limit": self.time_limit, "seed": run.seed, "iterations": self.iterations}
        return solving.run(scenario.problem, self.method, stop=stop, **limits)

    @cached_property
    def _digest(self) -> str:
        key = self.former_key or self.area.key
        return _digest(self.document, key, bool(self.random), self.method, self.time_limit, self.iterations)


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _grown(document: Document, parameter: SweepParameter, count: float, sampler: Sampler) -> Document:
    """Lengthen a list by the same doublings whatever the count, so that a larger count only adds to a smaller."""
    size = 8
    while len(document.get(parameter.key) or ()) < count <= _MOST_ITEMS:
        if size > len(document.get(parameter.key) or ()):
            document = parameter.apply(document, min(size, _MOST_ITEMS), sampler)
        if size > _MOST_ITEMS:
            break
        size *= 2
    return document


def sweepable(kind: Kind) -> dict[str, str]:
    """Titles by key: the problem's sweep parameters, and then any other plain setting of its scenarios."""
    plain = (Holds.NUMBER, Holds.WHOLE, Holds.FLAG, Holds.CHOICE)
    titles = {parameter.key: parameter.title for parameter in kind.sweep_parameters}
    for key, column in columns(kind.model).items():
        if column.holds in plain and key not in ScenarioModel.model_fields:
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
) -> Sweep:
    """Refuses what would fail every run. A value that a scenario cannot take fails its own runs only."""
    kind = kind_of(scenario.problem.name)
    solving.method_options(scenario.problem, method, {})
    solving.check_limits(time_limit, seed, iterations)
    titles, numeric = sweepable(kind), {parameter.key for parameter in kind.sweep_parameters}
    for key, values in vary.items():
        if key not in titles:
            name = scenario.problem.name
            raise InputError(f"A {name} scenario has no setting {shown(key)} to vary. {suggestion(key, titles)}")
        if not values:
            raise InputError(f'"{key}" has no values to try. Give one or more.')
        if key in numeric and (words := [value for value in values if isinstance(value, str | bool)]):
            raise InputError(f'"{key}" cannot be {shown(words[0])}. Give numbers, such as 1,2,3.')
    if random < 0:
        raise InputError(f"The number of random scenarios is {random}. Give 1 or more, or leave it out.")
    distinct = {key: tuple(dict.fromkeys(values)) for key, values in vary.items()}
    if (runs := math.prod(map(len, distinct.values())) * max(random, 1)) > most_runs:
        raise InputError(f"That makes {runs:,} runs, and the most is {most_runs:,}. Try fewer values or scenarios.")
    return Sweep(
        document={key: value for key, value in scenario.document.items() if key != "network"},
        area=scenario.area,
        folder=folder,
        bounds=_neighbourhood(scenario, kind),
        vary=distinct,
        random=random,
        method=method,
        time_limit=float(time_limit),
        seed=seed,
        iterations=iterations,
    )


def _neighbourhood(scenario: Scenario, kind: Kind) -> Bounds | None:
    """The box around a scenario's places, so that random trips are about as long as its own."""
    junctions = {
        junction_of(scenario.area, item[key])
        for name, model in item_lists(kind.model).items()
        for item in scenario.document.get(name) or ()
        for key in keys_holding(model, Holds.PLACE)
        if item.get(key) is not None
    }
    if len(junctions) < _FEWEST_FOR_BOUNDS or not scenario.area.has_coordinates:
        return None
    points = scenario.area.points[list(junctions)]
    (south, west), (north, east) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return south, west, north, east
