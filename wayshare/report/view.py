"""What a plan says, as plain data. The page, the summary and every export are made from this alone.

Each problem has a module here, named after it, with a `LOOK` and a function `side(scenario, plan, is_baseline)`.
It may have `alternatives(scenario, plan, seconds)` too, which solves the scenario in other ways, to be shown beside it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.wording import duration_text, length_text

Unit = Literal["metres", "seconds", "count", "share", "money"]
Symbol = Literal["person", "parcel", "store", "van", "robot", "site", "maybe", "flag", "closed"]
Sign = Literal["handoff", "merge", "split", "board", "alight", "surplus", "shortage", "goal"]


def amount_text(value: float, unit: Unit) -> str:
    match unit:
        case "metres":
            return length_text(value)
        case "seconds":
            return duration_text(value)
        case "share":
            return f"{value:.0%}" if abs(value) >= 0.0995 else f"{value:.1%}"
        case "money":
            return f"{round(value, 2) + 0.0:,.2f}"
    return f"{value:,.0f}"


@dataclass(frozen=True, kw_only=True)
class Look:
    """A problem's words and symbols.

    `symbols` has one for each list that has places, and for each place of the scenario's own, such as a depot.
    `movers` are the lists whose items get a colour each. `signs` explain the events in the legend.
    With `hides_crowd_routes`, the routes of a crowd would hide each other, so only those that are followed are drawn.
    The markers of `covering` cover all others at their junctions, as a facility does the ends of its loads.
    """

    together: str  # "With relays"
    apart: str  # "Without relays"
    no_gain: str  # "Relays do not help here."
    cargo: str = ""  # what can be left unserved: "parcel"
    symbols: Mapping[str, Symbol]
    movers: tuple[str, ...]
    solid: str  # what a solid line means
    dashed: str = ""
    wide: str = ""
    signs: Mapping[Sign, str] = field(default_factory=dict)
    hides_crowd_routes: bool = False
    covering: tuple[str, ...] = ()


@dataclass(frozen=True)
class Figure:
    """One number about a plan. Code finds it by its `key`; the `label` is only ever shown.

    `of` makes it "3 of 4". `better` is the direction that counts as a gain.
    """

    key: str
    label: str
    value: float
    unit: Unit = "metres"
    better: Literal["less", "more", "neither"] = "less"
    of: int | None = None
    help: str = ""

    @property
    def text(self) -> str:
        return amount_text(self.value, self.unit) + ("" if self.of is None else f" of {self.of:,}")


def by_key(figures: Iterable[Figure]) -> dict[str, Figure]:
    return {figure.key: figure for figure in figures}


@dataclass(frozen=True)
class Line:
    """A leg on the map and the timeline. It has the colour of `mover`, and `width` counts those who share it.

    `length` is given where the area's roads may not tell it, as for a flight.
    """

    route: str
    leg: Leg
    mover: str
    text: str
    dashed: bool = False
    width: int = 1
    length: float | None = None
    number: int | None = None  # shown on the line while its route is followed


@dataclass(frozen=True)
class Event:
    """Something that gets a marker at a junction: `text` says who, what and when. `badge` replaces the sign's icon."""

    sign: Sign
    junction: str
    text: str
    who: tuple[str, ...] = ()
    time: float | None = None
    badge: str = ""


@dataclass(frozen=True)
class Step:
    """A line of an itinerary, in plain words."""

    time: float
    text: str


@dataclass(frozen=True)
class Itinerary:
    """The itinerary of one mover or item of cargo. `figures` are its own, such as its detour.

    The first figure is the one by which it gains or loses.
    """

    id: str
    noun: str
    steps: tuple[Step, ...]
    figures: tuple[Figure, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Side:
    """One way of making the trips. The first four `figures` are the headline.

    `objective` is the figure that the solver made best, after serving the most.
    `closed` are paths that some may not use.
    """

    title: str
    plan: Plan
    figures: tuple[Figure, ...]
    objective: Figure
    lines: tuple[Line, ...]
    events: tuple[Event, ...] = ()
    itineraries: tuple[Itinerary, ...] = ()
    closed: tuple[tuple[str, ...], ...] = ()
    proof: str = ""  # how sure the plan is, where the gap in cost alone would not tell

    @property
    def own_figures(self) -> dict[str, Figure]:
        """By id, the figure by which each mover or item of cargo gains or loses."""
        return {itinerary.id: itinerary.figures[0] for itinerary in self.itineraries if itinerary.figures}

    def own_figures_beside(self, other: "Side") -> dict[str, tuple[Figure, Figure]]:
        """Of those who have the same figure on both sides."""
        ours, theirs = self.own_figures, other.own_figures
        return {who: (ours[who], theirs[who]) for who in ours if who in theirs and ours[who].key == theirs[who].key}


@dataclass(frozen=True, kw_only=True)
class Report:
    """`verdict` says what cooperation brings, and `proof` how sure that is."""

    look: Look
    together: Side
    apart: Side
    alternatives: tuple[Side, ...] = ()
    verdict: str
    proof: str

    @property
    def plan(self) -> Plan:
        return self.together.plan

    @property
    def sides(self) -> tuple[Side, ...]:
        return self.together, self.apart, *self.alternatives

    @property
    def figure_pairs(self) -> list[tuple[Figure, Figure]]:
        """Each figure that both the plan and its baseline have."""
        theirs = by_key(self.apart.figures)
        return [(ours, theirs[ours.key]) for ours in self.together.figures if ours.key in theirs]

    @property
    def proven(self) -> bool:
        return self.together.plan.status == self.apart.plan.status == "optimal"
