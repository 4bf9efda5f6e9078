"""What a lesson is. Each problem's page has a module here, named after it, that holds its `PARTS`."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import NamedTuple

Values = Mapping[str, int]


class Step(NamedTuple):
    """`pictures` are HTML, to stand side by side; see `pictures.py`."""

    text: str
    pictures: tuple[str, ...]


@dataclass(frozen=True)
class Dial:
    """A whole number that a student may change. Its bounds keep the lesson quick, and its pictures legible.

    A `switch` is 0 or 1. With `choices`, the number is a position among them.
    """

    key: str
    label: str
    default: int
    least: int = 0
    most: int = 1
    step: int = 1
    switch: bool = False
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Part:
    """One idea, told in steps that follow from the values of its dials."""

    key: str
    title: str
    dials: tuple[Dial, ...]
    tell: Callable[[Values], Iterator[Step]]

    def steps(self, **values: int) -> list[Step]:
        """A dial that is not given has its default, and one out of bounds its nearest bound."""
        held = {dial.key: min(max(values.get(dial.key, dial.default), dial.least), dial.most) for dial in self.dials}
        return list(self.tell(held))


def parts_of(lesson: str) -> tuple[Part, ...]:
    parts: tuple[Part, ...] = import_module(f"wayshare.classroom.{lesson}").PARTS
    return parts


def number(value: float) -> str:
    """As on a blackboard: '12', '7.5' or '∞'."""
    return "∞" if value == float("inf") else f"{round(value, 2) + 0.0:,g}".replace("-", "−")
