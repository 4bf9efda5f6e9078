"""A relay's two questions about real days. They are put to the scenario's own carriers, and what is drawn is the day.

Each first solves the scenario, and then plays its plans on many days. Both steps are spread as a sweep's runs are.
"""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean, linear_regression
from typing import NamedTuple

from wayshare.report.answers import Answer, Chart
from wayshare.report.view import amount_text
from wayshare.scenario.loader import Scenario
from wayshare.server.solving import usual_seconds
from wayshare.solvers.core import run as solving
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.wording import count_text
from wayshare.study import days_wording
from wayshare.study.background import Background
from wayshare.study.days import Days, Odds, Simulation, relay_of, usual_repaired_days
from wayshare.study.days_wording import share_text
from wayshare.study.work import Spread
from wayshare.workers.worker import Control, explain

_DAYS = 1000  # as planned
_FEWEST_REPAIRED = 20
_MARGINS = (0, 2, 5, 10, 15)  # minutes
_SMALL = 60  # carriers and parcels, up to which a plan takes a moment
_SECONDS_IF_SMALL = 1.0

_SHORT = {"plan": "Relays", "baseline": "No relays", "vans_only": "Vans"}


class _Margin(NamedTuple):
    seconds: float

    @property
    def id(self) -> str:
        return f"margin-{self.seconds:g}"


class _Solved(NamedTuple):
    margin: _Margin
    plan: Plan | None
    error: tuple[str, ...] = ()


def _with_margin(scenario: Scenario, margin: _Margin) -> Scenario:
    return replace(scenario, problem=replace(relay_of(scenario), margin_seconds=margin.seconds))


@dataclass(frozen=True)
class _Solving:
    """The scenario with each margin, as `Work`."""

    scenario: Scenario
    seconds: float
    seed: int
    iterations: int | None

    def outcome(self, run: _Margin, stop: threading.Event, control: Control | None) -> _Solved:
        problem = _with_margin(self.scenario, run).problem
        try:
            if control:
                control.warm_up(problem.name, partial(solving.warm_up, problem, "heuristic"))
            plan = solving.run(
                problem, "heuristic", time_limit=self.seconds, seed=self.seed, iterations=self.iterations, stop=stop
            )
        except Exception as error:
            return self.failure(run, explain(error))
        return _Solved(run, plan)

    def failure(self, run: _Margin, messages: Iterable[str]) -> _Solved:
        return _Solved(run, None, tuple(messages))


class _Conclusion(NamedTuple):
    sentence: str
    chart: Chart
    table: list[tuple[str, ...]]
    assumptions: list[str]


def _survives(by_margin: Mapping[float, Days]) -> _Conclusion:
    (days,) = by_margin.values()
    columns = {}
    for name, part in days.parts.items():
        columns[_SHORT[name]] = tuple(part.as_planned)
        if name != "vans_only":
            columns[f"{_SHORT[name]}, repaired"] = tuple(part.repaired)
    chart = Chart(
        title="Parcels on time",
        axis="As planned, and repaired",
        labels=tuple(columns),
        draws=tuple(columns.values()),
        is_curve=False,
    )
    return _Conclusion(days_wording.sentence(days), chart, days_wording.table(days), list(days_wording.notes(days)))


def _margin_sentence(by_minutes: Mapping[float, Days], on_time: list[float], cost: Callable[[float], str]) -> str:
    """A minute's worth is the slope of a line through the margins up to the best, which evens out the searches."""
    minutes = list(by_minutes)
    costs = [days.planned["plan"] for days in by_minutes.values()]
    parcels = next(iter(by_minutes.values())).parcels
    best = on_time.index(max(on_time))
    if not best:
        return f"No margin tried saves a parcel: with {minutes[0]:g} min, {share_text(on_time[0])} are on time."
    price = linear_regression(minutes[: best + 1], costs[: best + 1]).slope
    saved = linear_regression(minutes[: best + 1], on_time[: best + 1]).slope * parcels
    costs_words = f"costs {cost(price)}" if price > 0 and cost(price) != cost(0) else "costs nothing"
    return (
        f"Up to {minutes[best]:g} min, each minute of margin {costs_words} and saves {saved:.2g} of "
        f"{count_text(parcels, 'parcel')} a day. With {minutes[best]:g} min, the best tried, "
        f"{share_text(on_time[best])} are on time with no repair, against {share_text(on_time[0])} with "
        f"{minutes[0]:g} min."
    )


def _margin_pays(by_margin: Mapping[float, Days]) -> _Conclusion:
    by_minutes = {seconds / 60: days for seconds, days in by_margin.items()}
    first = next(iter(by_minutes.values()))
    cost = partial(amount_text, unit=first.unit, currency=first.currency)
    draws = tuple(tuple(days.parts["plan"].as_planned) for days in by_minutes.values())
    on_time = [fmean(shares) for shares in draws]
    chart = Chart(
        title="Parcels on time with relays, as planned",
        axis="Margin (min)",
        labels=tuple(f"{minutes:g}" for minutes in by_minutes),
        draws=draws,
        answer=on_time.index(max(on_time)),
    )
    table: list[tuple[str, ...]] = [("Margin", "Cost as planned", "Parcels in the plan", "On time, on average")]
    for (minutes, days), share in zip(by_minutes.items(), on_time):
        table.append(
            (f"{minutes:g} min", cost(days.planned["plan"]), f"{days.served:,}", f"{share * days.parcels:.1f}")
        )
    assumptions = [
        "Carriers set out so much earlier, and each handoff gets as much slack. That helps against delays, and not "
        "against absence. What they then have no time for goes to others, or to a van. Margin is under Settings.",
        days_wording.odds_text(first.odds),
        f"Each plan meets the same {count_text(first.days, 'day')}, and nobody steps in.",
    ]
    if len({days.served for days in by_minutes.values()}) > 1:
        assumptions.append("Some margins leave more parcels out of the plan, and so its cost buys less.")
    return _Conclusion(_margin_sentence(by_minutes, on_time, cost), chart, table, assumptions)


@dataclass(frozen=True)
class DayQuestion:
    """With no `margins`, it is about the scenario as it is, and its days are repaired too."""

    key: str
    text: str
    margins: tuple[float, ...]  # minutes
    conclude: Callable[[Mapping[float, Days]], _Conclusion]


DAY_QUESTIONS = {
    "relay": (
        DayQuestion("day", "Does it survive a real day?", (), _survives),
        DayQuestion("margin", "What does a margin buy?", _MARGINS, _margin_pays),
    )
}


class DayInquiry(Background):
    """A question as it is put to one scenario. `draws` are the days that are repaired.

    A plan `in_hand` for the scenario is taken as it is, unless margins are compared: those all get the same search.
    """

    def __init__(
        self,
        question: DayQuestion,
        scenario: Scenario,
        odds: Odds,
        *,
        in_hand: Plan | None = None,
        draws: int | None = None,
        seconds: float | None = None,
        most_seconds: float = 60.0,
        seed: int = 0,
        iterations: int | None = None,
    ) -> None:
        super().__init__()
        problem = relay_of(scenario)
        if not problem.parcels:
            raise InputError("The scenario has no parcels, so nothing can go wrong. Add some first.")
        if draws is not None and draws < 1:
            raise InputError(f"The number of draws is {draws}. Give 1 or more.")
        size = len(problem.carriers) + len(problem.parcels)
        usual = min(_SECONDS_IF_SMALL if size <= _SMALL else usual_seconds(scenario.document), most_seconds)
        self.question = question
        self._solving = _Solving(scenario, usual if seconds is None else seconds, seed, iterations)
        solving.check_limits(self._solving.seconds, seed, iterations)
        self._odds = odds
        self._repaired = 0 if question.margins else draws or usual_repaired_days(problem, _FEWEST_REPAIRED)
        self._margins = [_Margin(60.0 * minutes) for minutes in question.margins] or [_Margin(problem.margin_seconds)]
        self._simulations: dict[_Margin, Simulation] = {}
        self._is_solved_here = bool(question.margins) or not in_hand
        if in_hand and not question.margins:
            self._take(self._margins[0], in_hand)
        self.terms = odds, self._repaired, self._solving.seconds  # if these are the same, so is what is asked

    @property
    def progress(self) -> float:
        """From 0 to 1. Solving counts as half."""
        played = sum(simulation.done / len(simulation.batches) for simulation in list(self._simulations.values()))
        return (len(self._simulations) + played) / (2 * len(self._margins))

    def _take(self, margin: _Margin, plan: Plan) -> None:
        self._simulations[margin] = Simulation(
            _with_margin(self._solving.scenario, margin),
            plan,
            self._odds,
            days=max(_DAYS, self._repaired),
            repaired_days=self._repaired,
            seed=self._solving.seed,
        )

    def go_on(self, spread: Spread) -> None:
        for solved in spread(self._solving, [margin for margin in self._margins if margin not in self._simulations]):
            if not solved.plan:
                raise InputError(*solved.error)
            self._take(solved.margin, solved.plan)
        for simulation in self._simulations.values():
            simulation.go_on(spread)

    def answer(self) -> Answer | None:
        """From the days so far; None before there are any."""
        simulations = ((margin, self._simulations.get(margin)) for margin in self._margins)
        by_margin = {margin.seconds: days for margin, own in simulations if own and (days := own.so_far())}
        if not by_margin:
            return None
        sentence, chart, table, assumptions = self.question.conclude(by_margin)
        if self._is_solved_here:
            assumptions.append(f"A plan is the best found in up to {self._solving.seconds:g} s, and is not proven.")
        so_far = "" if self.progress == 1 else "So far. "
        return Answer(
            self.question.text, so_far + sentence, replace(chart, draw="day"), tuple(assumptions), tuple(table)
        )
