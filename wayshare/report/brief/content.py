"""What a brief says and shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wayshare.roads.area import Area

Point = Sequence[float]  # as an area's


class Heading(NamedTuple):
    """Of a scheme's column. Several lead if they tie."""

    title: str
    colour: str
    leads: bool


class Cell(NamedTuple):
    text: str = ""
    detail: str = ""


class Row(NamedTuple):
    label: str
    cells: tuple[Cell, ...]


class Curve(NamedTuple):
    """A scheme's saving against vans to the door, as a share; None where it delivers less than they do."""

    title: str
    colour: str
    savings: tuple[float | None, ...]


@dataclass(frozen=True, kw_only=True)
class Panel:
    """One assumption from low to high. Each curve has a saving for each of the `values`, and some have `labels`."""

    title: str
    values: tuple[float, ...] = field(repr=False)
    own: float
    labels: Mapping[float, str]
    curves: tuple[Curve, ...] = field(repr=False)
    turns: tuple[float, ...]
    caption: str


@dataclass(frozen=True, kw_only=True)
class Sketch:
    """One scheme on the map: its vehicles' `rounds`, the ways that others have `carried` parcels, and its places."""

    title: str
    area: Area
    colour: str
    vehicle: str
    rounds: Sequence[Sequence[Point]]
    carried: Sequence[Sequence[Point]]
    carriers: str  # who that is: "the crowd"
    doors: Sequence[Point]
    depots: Sequence[Point]
    lockers: Sequence[tuple[Point, int]]  # with their sizes


class Premise(NamedTuple):
    """A figure that the brief rests on. If it is not the user's own, it is our default."""

    label: str
    text: str
    is_own: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class Brief:
    """The `verdict` is two or three sentences. Each row has a cell for each of the `headings`."""

    title: str
    description: str
    verdict: tuple[str, ...]
    cautions: tuple[str, ...]
    headings: tuple[Heading, ...]
    rows: tuple[Row, ...]
    panels: tuple[Panel, ...]
    sketch: Sketch
    premises: tuple[Premise, ...]
    method: str

    def __repr__(self) -> str:
        return f"<Brief {self.title!r}: {self.verdict[0]}>"
