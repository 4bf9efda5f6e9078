"""The two functions of the public interface. Their imports are late, so that `import wayshare` is quick."""

import os
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wayshare.solvers.core.plan import Plan

if TYPE_CHECKING:
    from wayshare.scenario.loader import Scenario
    from wayshare.scenario.places import Placing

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
    start: Plan | Source | None = None,
) -> Plan:
    """Solve a scenario, given as a file's path or as its contents, and return the checked plan with its baseline.

    A NetworkX `graph` takes the place of the scenario's network, and its nodes serve as places. The edge attribute
    `weight` holds metres, or seconds if it is named as a time; a scenario with a mode takes the edges' "travel_time".
    `options` are those of the method. The search begins from as much of the plan `start` as still fits the scenario.
    Raises InputError on bad input, and warns of each guess at a file that could change the answer, and of each
    constraint that was left out.
    """
    from wayshare.scenario.plan_reading import recorded
    from wayshare.solvers.core.run import run

    loaded = _scenario(scenario, graph, weight, warn=True)
    in_hand = None if start is None else _plan(start)
    plan = run(
        loaded.problem, method, time_limit=time_limit, seed=seed, iterations=iterations, options=options, start=in_hand
    )
    return recorded(loaded, plan)


def check(scenario: Source, plan: Plan | Source, *, graph: Any = None, weight: str = "length") -> None:
    """Raise InvalidPlan unless the plan and its baseline keep the scenario's rules and cost what they say."""
    from wayshare.scenario.plan_reading import AS_RECORDED, checked_scenario

    plan = _plan(plan)
    for notice in checked_scenario(partial(_scenario, scenario, graph, weight), plan).notices:
        if notice.startswith(AS_RECORDED):
            warnings.warn(notice, stacklevel=2)


def _plan(source: Plan | Source) -> Plan:
    from wayshare.scenario.plan_file import load_plan, read_plan

    if isinstance(source, Plan):
        return source
    return load_plan(Path(source)) if isinstance(source, str | os.PathLike) else read_plan(_as_dict(source))


def _scenario(
    source: Source, graph: Any, weight: str, *, warn: bool = False, placing: "Placing | None" = None
) -> "Scenario":
    from wayshare.files.json_file import parse_json, read_bytes
    from wayshare.files.rules import TODAY
    from wayshare.scenario.loader import read_scenario
    from wayshare.scenario.on_graph import on_graph

    if isinstance(source, str | os.PathLike):
        path = Path(source)
        document = parse_json(read_bytes(path), path.name)
        folder = path.parent
    else:
        document = _as_dict(source)
        folder = Path.cwd()
    rules = placing.rules if placing else TODAY
    document, area, doubts = (document, None, []) if graph is None else on_graph(document, graph, weight, rules)
    scenario = read_scenario(document, folder=folder, area=area, placing=placing)
    if warn:
        for line in (*doubts, *(line for reading in scenario.readings for line in reading.warnings())):
            warnings.warn(line, stacklevel=3)
    return scenario


def _as_dict(source: Any) -> Any:
    return dict(source) if isinstance(source, Mapping) else source
