"""The two functions of the public interface. Their imports are late, so that `import wayshare` is quick."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wayshare.solvers.core.plan import Plan

if TYPE_CHECKING:
    from wayshare.scenario.loader import Scenario

Source = Mapping[str, Any] | str | os.PathLike[str]


def solve(
    scenario: Source,
    *,
    graph: Any = None,
    weight: str = "length",
    method: str = "auto",
    time_limit: float = 10.0,
    seed: int = 0,
    iterations: int | None = None,
    options: Mapping[str, bool | int | float] | None = None,
) -> Plan:
    """Solve a scenario, given as a file's path or as its contents, and return the checked plan with its baseline.

    A NetworkX `graph`, with metres in the edge attribute `weight`, takes the place of the scenario's network;
    places are then its nodes, as strings. `options` are those of the method. Raises InputError on bad input.
    """
    from wayshare.solvers.core.run import run

    problem = _scenario(scenario, graph, weight).problem
    return run(problem, method, time_limit=time_limit, seed=seed, iterations=iterations, options=options)


def check(scenario: Source, plan: Plan | Source, *, graph: Any = None, weight: str = "length") -> None:
    """Raise InvalidPlan unless the plan and its baseline keep the scenario's rules and cost what they say."""
    from wayshare.scenario.format_1 import checked_scenario
    from wayshare.scenario.plan_file import load_plan, read_plan

    if not isinstance(plan, Plan):
        plan = load_plan(Path(plan)) if isinstance(plan, str | os.PathLike) else read_plan(_as_dict(plan))
    checked_scenario(lambda: _scenario(scenario, graph, weight), plan)


def _scenario(source: Source, graph: Any, weight: str) -> "Scenario":
    from wayshare.roads.sources import area_from_graph
    from wayshare.scenario.loader import load_scenario, read_scenario

    area = None if graph is None else area_from_graph(graph, weight)
    if isinstance(source, str | os.PathLike):
        return load_scenario(Path(source), area=area)
    return read_scenario(_as_dict(source), folder=Path.cwd(), area=area)


def _as_dict(source: Any) -> Any:
    return dict(source) if isinstance(source, Mapping) else source
