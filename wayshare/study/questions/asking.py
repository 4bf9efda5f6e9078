"""From a question and a scenario to a sweep, and from its rows to an answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from wayshare.report.answers import Answer, Chart
from wayshare.scenario.demand.settings import Demand
from wayshare.scenario.demand.zones import Zones
from wayshare.scenario.edits import lists_of
from wayshare.scenario.loader import Scenario, read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import clock_text, count_text, duration_text, names_text
from wayshare.study.questions import others, relay
from wayshare.study.questions.question import Curve, Question, Setup, value_text
from wayshare.study.rows import FAILED, Row
from wayshare.study.summary import is_telling
from wayshare.study.sweep import MOST_RUNS, Sweep, make_sweep, sweepable

QUESTIONS = {"relay": relay.QUESTIONS, **others.QUESTIONS}

# a run gets a second for so many items, and at most so many seconds
_ITEMS_A_SECOND = 80
_LONGEST_RUN = 8.0

_SHORTEST_RUN = {"delegation": 6}  # seconds, if not 1: it may meet at any junction, so even a few vehicles take long
_PATIENCE = 60.0  # seconds that a run may come to on a machine that is too slow for its own
_DRAWS = 5
_DRAWS_OF_LONG_RUNS = 3


@dataclass(frozen=True)
class Inquiry:
    """A question as it is put to one scenario."""

    question: Question
    setup: Setup
    sweep: Sweep

    def answer(self, rows: Sequence[Row], *, in_report: bool = False) -> Answer:
        """From the rows that there are so far. A report gets no advice, and no second price for its vans."""
        question = self.question
        sweep = self.sweep
        solved = [row for row in rows if is_telling(row)]
        measure = question.measure(sweep, solved)
        values = [float(value) for value in sweep.vary[question.varies]]
        measured = [(row, figure) for row in solved if (figure := measure(row)) is not None]
        found = {x: [pair for pair in measured if pair[0].run.values[question.varies] == x] for x in values}
        chart = Chart(
            title=question.title,
            axis=sweepable(sweep.document)[question.varies],
            labels=tuple(map(value_text, values)),
            draws=tuple(tuple(figure for _, figure in pairs) for pairs in found.values()),
            shares=question.shares,
        )
        sentence = "No run could be compared: the last assumptions say why." if rows else "No run has ended yet."
        if measured:
            curve = Curve(
                sweep=sweep,
                chart=chart,
                values=[value for value in values if found[value]],
                rows=[[row for row, _ in pairs] for pairs in found.values() if pairs],
                figures=[list(figures) for figures in chart.draws if figures],
                amount=lambda value: question.amount(value, sweep.document),
                quotes_prices=not (in_report and self.setup.has_own_vans),
            )
            sentence, chart = question.conclude(curve)
        if 0 < len(rows) < len(sweep):
            sentence = f"So far, after {len(rows)} of {len(sweep)} runs. {sentence}"
        said = (*self._drawn(), *self.setup.assumptions, *self._solved(rows, len(solved) - len(measured), in_report))
        return Answer(question.text, sentence, chart, said)

    def _drawn(self) -> Iterator[str]:
        sweep = self.sweep
        demand = self.sweep.demand
        varies = self.question.varies
        assert isinstance(demand, Demand)
        nouns = {key: model.noun for key, model in lists_of(sweep.document).items()}
        made = [f"the {nouns[key]}s" if key == varies else count_text(n, nouns[key]) for key, n in sweep.counts.items()]
        source = f'"{demand.zones.name}"' if demand.zones else "the map's streets and shops"
        if sweep.document.get("facilities") and not (demand.zones and demand.zones.flows):
            source = "the pairs of the scenario's facilities"
        yield f"The trips are invented: {count_text(sweep.random, 'random draw')} of {names_text(made)}, from {source}."
        if sweep.kind.timed:
            words = [f"set out from {clock_text(demand.first)} to {clock_text(demand.last)}"]
            if demand.detour is not None and varies != "detour_minutes":
                words.append(f"accept {duration_text(demand.detour)} of detour")
            shares = names_text([f"{share:g}% {mode.doing}" for mode, share in demand.shares.items()])
            yield f"They {names_text(words)}{f'; {shares}' if shares else ''}."

    def _solved(self, rows: Sequence[Row], unlike: int, in_report: bool) -> Iterator[str]:
        advice = "" if in_report else " More time may help."
        seconds = max([self.sweep.time_limit, *(round(row.seconds or 0) for row in rows)])
        yield f"Each run is the best plan found in up to {seconds:g} s, and is not proven."
        if unlike:
            yield f"Left out: {count_text(unlike, 'run')} that served too little to be compared."
        if unsettled := sum(row.settled is False for row in rows):
            yield f"Left out: {count_text(unsettled, 'run')} whose search had not settled.{advice}"
        if failed := [row for row in rows if row.status == FAILED]:
            yield f"Left out: {count_text(len(failed), 'run')} that failed. {failed[0].error[:300]}"


def usual_seconds(items: int, problem: str = "relay") -> float:
    """For one run of a scenario with so many items."""
    return min(max(round(items / _ITEMS_A_SECOND), _SHORTEST_RUN.get(problem, 1)), _LONGEST_RUN)


def pose(
    question: Question,
    scenario: Scenario,
    *,
    draws: int | None = None,
    seconds: float | None = None,
    most_seconds: float = _PATIENCE,
    most_runs: int = MOST_RUNS,
    zones: Zones | None = None,
    folder: Path | None = None,
    seed: int = 0,
    iterations: int | None = None,
) -> Inquiry:
    """Unless they are given, the `draws` and the `seconds` for a run follow the scenario's size, within the limits."""
    if draws is not None and draws < 1:
        raise InputError(f"The number of draws is {draws}. Give 1 or more.")
    setup = question.setup(scenario)
    values = list(dict.fromkeys(question.values(setup)))[-most_runs:]
    counts = {key: int(max(values)) if key == question.varies else count for key, count in setup.counts.items()}
    items = sum(counts.get(key) or len(setup.document.get(key) or ()) for key in lists_of(setup.document))
    usual = min(usual_seconds(items, scenario.problem.name), most_seconds)
    sweep = make_sweep(
        read_scenario(setup.document, folder=folder, area=scenario.area),
        {question.varies: values},
        folder=folder,
        random=draws or min(_DRAWS if usual < _LONGEST_RUN / 2 else _DRAWS_OF_LONG_RUNS, most_runs // len(values)),
        method="heuristic",
        time_limit=usual if seconds is None else seconds,
        seed=seed,
        iterations=iterations,
        most_runs=most_runs,
        zones=zones,
        counts=counts,
    )
    return Inquiry(question, setup, replace(sweep, longest=min(most_seconds, _PATIENCE)))
