"""What a question is, and the sentences by which a curve over the draws answers one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from wayshare.report.answers import Chart
from wayshare.scenario.fields import Document
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.wording import count_text
from wayshare.study.rows import Row
from wayshare.study.sweep import Sweep

_MOST_OF_THE_GAIN = 0.9
_NOTHING = 0.0005  # a saving that would be shown as 0%


@dataclass(frozen=True)
class Setup:
    """The scenario that a question is put to, the lists that each draw makes anew, and what was assumed for it."""

    document: Document
    counts: Mapping[str, int]
    assumptions: tuple[str, ...] = ()
    has_own_vans: bool = False


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A figure of each run that has one, for each of the `values` that has any. `amount` puts a value in words."""

    sweep: Sweep
    chart: Chart
    values: list[float]
    rows: list[list[Row]]
    figures: list[list[float]]
    amount: Callable[[float], str]
    quotes_prices: bool = True

    @property
    def means(self) -> list[float]:
        return [fmean(figures) for figures in self.figures]

    def at(self, position: int) -> str:
        return self.amount(self.values[position])

    def mean(self, position: int) -> str:
        return self.chart.text(self.means[position])

    def spread(self, position: int) -> str:
        return spread_text(self.figures[position], self.chart.text)

    def marked(self, position: int) -> Chart:
        return replace(self.chart, answer=self.chart.labels.index(value_text(self.values[position])))


Conclusion = tuple[str, Chart]


@dataclass(frozen=True, kw_only=True)
class Question:
    """`measure(sweep, rows)` gives the function that takes a row's figure, or None if the row cannot be compared."""

    key: str
    text: str
    setup: Callable[[Scenario], Setup]
    varies: str
    values: Callable[[Setup], Sequence[float]]
    amount: Callable[[float, Document], str]
    measure: Callable[[Sweep, Sequence[Row]], Callable[[Row], float | None]]
    title: str  # of the figure
    shares: bool = True
    conclude: Callable[[Curve], Conclusion]


def value_text(value: float) -> str:
    return f"{value:,.10g}"


def spread_text(figures: Sequence[float], text: Callable[[float], str]) -> str:
    """'(31% to 38% over 5 draws)'."""
    low = text(min(figures))
    high = text(max(figures))
    if len(figures) == 1:
        return "(in 1 draw)"
    return f"(in each of {len(figures)} draws)" if low == high else f"({low} to {high} over {len(figures)} draws)"


def counted(noun: str) -> Callable[[float, Document], str]:
    return lambda value, _: count_text(int(value), noun)


def _takes(curve: Curve, target: float, first: int) -> str:
    """What it takes, up to the figure at `first`. It is a range if the draws reach the target at different values."""
    reached: dict[int, int | None] = {}  # the first position, by the draw's seed
    for position, (rows, figures) in enumerate(zip(curve.rows, curve.figures)):
        for row, figure in zip(rows, figures):
            if reached.get(row.run.seed) is None:
                reached[row.run.seed] = position if figure >= target else None
    positions = [first, *(position for position in reached.values() if position is not None)]
    least = min(positions)
    figure_at = f"With {curve.at(first)} it is"
    if short := sum(position is None for position in reached.values()):
        fell_short = f"in {short} of {len(reached)} draws no number tried did"
        return f"It takes {curve.at(least)} or more: {fell_short}. {figure_at}"
    if least < max(positions):
        return f"It takes {value_text(curve.values[least])} to {curve.at(max(positions))}, by the draw. {figure_at}"
    return f"It takes {curve.at(first)}:" if first else f"It takes no more than {curve.at(0)}, the least tried:"


def reaches(curve: Curve, target: float, gain: str, detail: Callable[[int], str] = lambda _: "") -> Conclusion:
    """The first value at which the mean reaches a target. `gain` follows a figure, as in 'cheaper than by van'."""
    last = len(curve.values) - 1
    curve = replace(curve, chart=replace(curve.chart, target=target))
    first = next((position for position, mean in enumerate(curve.means) if mean >= target), None)
    if first is None:
        best = curve.means.index(max(curve.means))
        found = f"With {curve.at(best)}, the best of them, it is {curve.mean(best)} {gain} {curve.spread(best)}"
        return f"No number tried does. {found}, short of {curve.chart.text(target)}.{detail(best)}", curve.chart
    takes = _takes(curve, target, first)
    further = f" With {curve.at(last)} it is {curve.mean(last)}." if first < last else ""
    return f"{takes} {curve.mean(first)} {gain} {curve.spread(first)}.{detail(first)}{further}", curve.marked(first)


def levels_off(curve: Curve, gain: str) -> Conclusion:
    """The first value that brings most of what the best one does."""
    if (best := max(curve.means)) < _NOTHING:
        return f"No number tried saves anything: with {curve.at(-1)}, {curve.mean(-1)} {curve.spread(-1)}.", curve.chart
    first = next(position for position, mean in enumerate(curve.means) if mean >= _MOST_OF_THE_GAIN * best)
    found = f"{curve.mean(first)} {gain} {curve.spread(first)}"
    if first == len(curve.values) - 1:
        return f"The gain still grows at {curve.at(first)}, the most tried: {found}.", curve.marked(first)
    further = f"With {curve.at(-1)} it is {curve.mean(-1)}."
    return f"Most of the gain comes with {curve.at(first)}: {found}. {further}", curve.marked(first)
