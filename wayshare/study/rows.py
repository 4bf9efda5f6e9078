"""One run of a sweep, solved, as a row of figures."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from wayshare.report.describe import look_of
from wayshare.scenario.edits import lists_of
from wayshare.scenario.loader import Scenario
from wayshare.scenario.rates import is_in_money
from wayshare.solvers.core.plan import Plan, Unit
from wayshare.solvers.core.run import warm_up
from wayshare.study.sweep import Run, Sweep, Value
from wayshare.workers.worker import Control, explain

FAILED = "failed"
COLUMNS = (
    *("seed", "cost", "baseline_cost", "unserved", "baseline_unserved", "status", "seconds"),
    *("baseline_status", "cargo", "error", "run"),
)
# Sweeps with a mode or money have more, before "error".
_WITH_UNITS = ("unit",)
_WITH_VANS = ("handoffs", "vans_only_cost", "vans_only_unserved", "co2_kg", "baseline_co2_kg", "vans_only_co2_kg")


@dataclass(frozen=True)
class Row:
    """`cargo` counts the parcels or loads, served or not. A run that failed has only its `error`."""

    run: Run
    status: str = FAILED
    error: str = ""
    cost: float | None = None
    baseline_cost: float | None = None
    unserved: int | None = None
    baseline_unserved: int | None = None
    seconds: float | None = None
    baseline_status: str | None = None
    cargo: int | None = None
    unit: Unit | None = None
    routes: int | None = None
    handoffs: int | None = None
    vans_only_cost: float | None = None
    vans_only_unserved: int | None = None
    co2_kg: float | None = None
    baseline_co2_kg: float | None = None
    vans_only_co2_kg: float | None = None
    settled: bool | None = None  # False if a part lacked time so plainly that the run is not compared

    def cells(self, sweep: Sweep) -> list[Value | None]:
        """Under the sweep's `header`."""
        named: dict[str, Any] = vars(self) | {"seed": self.run.seed, "run": self.run.id}
        return [*self.run.values.values(), *(named[name] for name in _columns(sweep))]


def _columns(sweep: Sweep) -> list[str]:
    document = sweep.document
    units = document.get("mode") or is_in_money(document) or "money" in sweep.vary.get("objective", ())
    return [
        *COLUMNS[:-2],
        *(_WITH_UNITS if units else ()),
        *(_WITH_VANS if document.get("vans") else ()),
        *(["settled"] if sweep.has_settled_column else []),
        *COLUMNS[-2:],
    ]


def header(sweep: Sweep) -> list[str]:
    return [*sweep.vary, *_columns(sweep)]


def failed(run: Run, messages: Iterable[str]) -> Row:
    return Row(run, error=" ".join(" ".join(messages).split())[:2000])


def solve_run(
    sweep: Sweep,
    run: Run,
    stop: threading.Event,
    control: Control | None = None,
) -> tuple[Row, Plan | None]:
    """Whatever goes wrong becomes the row's `error`."""
    try:
        scenario = sweep.scenario(run)
        if control:
            control.warm_up(scenario.problem.name, partial(warm_up, scenario.problem, sweep.method))
        plan = sweep.solve(scenario, run, stop)
    except Exception as error:
        return failed(run, explain(error)), None
    assert plan.baseline, "a checked plan has a baseline"
    return Row(
        run,
        status=plan.status,
        cost=round(plan.cost, 3),
        baseline_cost=round(plan.baseline.cost, 3),
        unserved=plan.unserved_count,
        baseline_unserved=plan.baseline.unserved_count,
        seconds=round(plan.seconds, 4),
        baseline_status=plan.baseline.status,
        cargo=cargo_of(scenario),
        unit=plan.unit,
        routes=len(plan.routes),
        handoffs=_handoffs(plan),
        vans_only_cost=round(plan.vans_only.cost, 3) if plan.vans_only else None,
        vans_only_unserved=plan.vans_only.unserved_count if plan.vans_only else None,
        co2_kg=_co2(plan),
        baseline_co2_kg=_co2(plan.baseline),
        vans_only_co2_kg=_co2(plan.vans_only),
        settled=not sweep.lacked_time(plan),
    ), plan


@dataclass(frozen=True)
class SweepWork:
    """A sweep as `Work`."""

    sweep: Sweep
    keeps_plans: bool = False

    def outcome(self, run: Run, stop: threading.Event, control: Control | None) -> tuple[Row, Plan | None]:
        row, plan = solve_run(self.sweep, run, stop, control)
        return row, plan if self.keeps_plans else None

    def failure(self, run: Run, messages: Iterable[str]) -> tuple[Row, None]:
        return failed(run, messages), None


def _co2(part: Plan | None) -> float | None:
    return round(part.stats["co2_kg"], 3) if part and "co2_kg" in part.stats else None


def _handoffs(plan: Plan) -> int:
    """Each pickup of a parcel after its first."""
    picked = [stop.parcel for route in plan.routes for stop in route.stops if stop.pickup]
    return len(picked) - len(set(picked))


def cargo_of(scenario: Scenario) -> int:
    """How much could be left unserved: all that has a destination and does not move by itself."""
    look = look_of(scenario.problem.name)
    lists = lists_of(scenario.document)
    carried = [key for key, model in lists.items() if "destination" in model.model_fields and key not in look.movers]
    counts = [item.get("count") for key in carried for item in scenario.document.get(key) or ()]
    return sum(1 if count is None else count for count in counts) if look.cargo else 0
