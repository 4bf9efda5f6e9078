"""A sweep's rows, gathered by the values of its settings."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from wayshare.scenario.fields import Document
from wayshare.scenario.rates import currency_of
from wayshare.study.rows import FAILED, Row
from wayshare.study.sweep import Value


class Spread(NamedTuple):
    mean: float
    low: float
    high: float


def currency(document: Document) -> str:
    return currency_of(document)


def is_telling(row: Row) -> bool:
    """Whether it was solved, and had the time to tell something about its scenario."""
    return row.status != FAILED and row.settled is not False


def like_for_like(row: Row) -> bool:
    """Whether both sides served as much, without which their costs say nothing about a saving."""
    return is_telling(row) and row.unserved == row.baseline_unserved


def cost(row: Row, baseline: bool) -> float | None:
    """None unless it may be compared with the other side's."""
    return (row.baseline_cost if baseline else row.cost) if like_for_like(row) else None


def served(row: Row, baseline: bool) -> float | None:
    """The share of the cargo that is served; None if there is no cargo."""
    left = row.baseline_unserved if baseline else row.unserved
    return 1 - left / row.cargo if is_telling(row) and row.cargo and left is not None else None


def saving(row: Row, baseline: bool = False) -> float | None:
    """As a share of the cost without cooperation, which has no saving of its own."""
    together = cost(row, False)
    apart = cost(row, True)
    return None if baseline or together is None or not apart else 1 - together / apart


Measure = Callable[[Row, bool], float | None]


@dataclass(frozen=True)
class Group:
    """The runs that have the same values, and differ by their seeds."""

    values: dict[str, Value]
    rows: list[Row]

    def spread(self, measure: Measure, *, baseline: bool = False) -> Spread | None:
        """Over the runs that have this measure; None if none has."""
        found = [value for row in self.rows if (value := measure(row, baseline)) is not None]
        return Spread(fmean(found), min(found), max(found)) if found else None

    @property
    def compared(self) -> int:
        return sum(map(like_for_like, self.rows))

    @property
    def proven(self) -> int:
        return sum(row.status == row.baseline_status == "optimal" for row in self.rows)


def groups(rows: Iterable[Row]) -> list[Group]:
    found: dict[tuple[tuple[str, Value], ...], list[Row]] = defaultdict(list)
    for row in rows:
        found[tuple(row.run.values.items())].append(row)
    return [Group(dict(values), members) for values, members in found.items()]
