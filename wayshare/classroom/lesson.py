"""What a lesson is. Each problem's page has a module here, named after it, that holds its `TOPICS`."""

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
class Slider:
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
class Topic:
    """One idea, told in steps that follow from the values of its sliders."""

    key: str
    title: str
    sliders: tuple[Slider, ...]
    tell: Callable[[Values], Iterator[Step]]

    def steps(self, **values: int) -> list[Step]:
        """A slider that is not given has its default, and one out of bounds its nearest bound."""
        held = {
            slider.key: min(max(values.get(slider.key, slider.default), slider.least), slider.most)
            for slider in self.sliders
        }
        return list(self.tell(held))


def parts_of(lesson: str) -> tuple[Topic, ...]:
    parts: tuple[Topic, ...] = import_module(f"wayshare.classroom.{lesson}").TOPICS
    return parts


def number(value: float) -> str:
    """As on a blackboard: '12', '7.5' or '∞'."""
    return "∞" if value == float("inf") else f"{round(value, 2) + 0.0:,g}".replace("-", "−")
