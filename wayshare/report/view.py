"""What a plan says, as plain data. The page, the summary and every export are made from this alone.

Each problem has a module here, named after it, with a `PRESENTATION` and `side(scenario, plan, is_baseline)`.
It may have `alternatives(scenario, plan, seconds)` too, which solves the scenario in other ways, to be shown beside it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from wayshare.report.answers import Answer
from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.wording import duration_text, length_text
from wayshare.solvers.routing.modes import Mode

Unit = Literal["metres", "seconds", "count", "share", "money", "kg"]
Better = Literal["less", "more", "neither"]
Symbol = Literal[
    "person", "car", "bike", "walker", "parcel", "store", "van", "robot", "site", "maybe", "flag", "closed"
]
Sign = Literal["handoff", "merge", "split", "board", "alight", "surplus", "shortage", "goal", "stranded", "stand-in"]

_CURRENCY_SIGNS = {"EUR": "€", "GBP": "£", "USD": "$", "JPY": "¥", "INR": "₹"}


def money_text(value: float, currency: str = "") -> str:
    """'€2.10', '2.10 SEK' or '2.10'."""
    sign = _CURRENCY_SIGNS.get(currency, currency)
    number = f"{abs(value):,.2f}"
    text = sign + number if sign in _CURRENCY_SIGNS.values() else f"{number} {sign}".strip()
    return ("-" if round(value, 2) < 0 else "") + text


def amount_text(value: float, unit: Unit, currency: str = "") -> str:
    match unit:
        case "metres":
            return length_text(value)
        case "seconds":
            return duration_text(value)
        case "share":
            return f"{value:.0%}" if abs(value) >= 0.0995 else f"{value:.1%}"
        case "money":
            return money_text(value, currency)
        case "kg":
            return f"{round(value * 1000)} g" if abs(value) < 0.9995 else f"{value:,.{2 if value < 9.995 else 1}f} kg"
    return f"{value:,.0f}"


def percent_text(share: float) -> str:
    """'12%', '−3.5%' or '0%'."""
    size = amount_text(abs(share), "share").replace(".0%", "%")
    return f"−{size}" if share < 0 and size != "0%" else size


class Counts(NamedTuple):
    """How many move on a leg, by kind. `marked` is what the problem is about, `hired` goes by van alone, and
    `riding` is on a bus or a tram.
    """

    hired: int = 0
    plain: int = 0
    marked: int = 0
    riding: int = 0


@dataclass(frozen=True)
class Flow:
    """What an overview's map counts along the streets, with the words for each kind of `Counts`."""

    noun: str  # "parcel"
    plain: str  # "with one carrier"
    marked: str  # "by relay"
    hired: str = ""
    riding: str = ""


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """A problem's words and symbols.

    `symbols` has one for each list that has places, and for each place of the scenario's own, such as a depot.
    `movers` are the lists whose items get a colour each. `signs` explain the events in the legend.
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
    flow: Flow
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
    better: Better = "less"
    of: int | None = None
    help: str = ""
    currency: str = ""

    @property
    def text(self) -> str:
        return amount_text(self.value, self.unit, self.currency) + ("" if self.of is None else f" of {self.of:,}")

    def is_like(self, other: "Figure") -> bool:
        """Whether one can be taken from the other. A cost is metres in one scenario, and seconds in another."""
        return (self.key, self.unit, self.currency) == (other.key, other.unit, other.currency)

    def change_text(self, change: float) -> str:
        """The size of a change in this figure. That of a share is in points."""
        size = amount_text(abs(change), self.unit, self.currency)
        return size.replace("%", " points") if self.unit == "share" else size

    def signed_change(self, other: "Figure") -> str:
        """'+3 min' or '−12 points' beside another; "" if neither is better, or the change is too small to show."""
        size = self.change_text(gain(self, other))
        return "" if size == self.change_text(0) else ("+" if self.value > other.value else "−") + size


def gain(ours: Figure, theirs: Figure) -> float:
    """By how much one figure is better than another; 0 if they differ by rounding alone, or cannot be ranked."""
    if (ours.unit, ours.currency) != (theirs.unit, theirs.currency):
        return 0.0
    change = {"less": -1, "more": 1, "neither": 0}[ours.better] * (ours.value - theirs.value)
    return change if abs(change) > 1e-6 + 1e-9 * abs(ours.value) else 0.0


def by_key(figures: Iterable[Figure]) -> dict[str, Figure]:
    return {figure.key: figure for figure in figures}


@dataclass(frozen=True)
class Line:
    """A leg on the map and the timeline. It has the colour of `mover`, and `width` counts those who share it.

    `length` is given, in metres, where the route's roads may not tell it, as for a flight.
    It is drawn along the streets of its `mode`, which is its route's unless it is given.
    `flow` is how many it moves of the look's `Flow`, and `trips` how much traffic it makes.
    A stretch of a timetabled `run` keeps to no streets, and has its own `points`.
    """

    route: str
    leg: Leg
    mover: str
    text: str
    dashed: bool = False
    width: int = 1
    length: float | None = None
    number: int | None = None  # shown on the line while its route is followed
    mode: Mode | None = None
    flow: Counts = field(default_factory=Counts)
    trips: int = 1
    run: int | None = None
    points: tuple[tuple[float, ...], ...] = ()


class Vehicle(NamedTuple):
    """A run of one of the scenario's lines. `passing` has the number of each call, and when it is there."""

    line: str
    run: int
    passing: tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class CargoStop:
    """A stop on a route, at which `cargo` is picked up or dropped. It may take no time."""

    route: str
    junction: str
    start: float
    end: float
    text: str
    cargo: tuple[str, ...] = ()


@dataclass(frozen=True)
class Holding:
    """A place where parcels change hands. At its fullest, first at `time`, it holds `fullest` of them."""

    name: str
    junction: str
    handoffs: int
    fullest: int
    time: float


@dataclass(frozen=True)
class Event:
    """Something that gets a marker at a junction: `text` says who, what and when. `badge` replaces the sign's icon.

    In an overview, the sizes of the events at a junction add up to the area of its disc.
    """

    sign: Sign
    junction: str
    text: str
    who: tuple[str, ...] = ()
    time: float | None = None
    badge: str = ""
    size: int = 1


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
    `closed` are paths that some may not use, and `absent` are the movers who have no part in this way.
    `reasons` say in the page's words why each id is not served. A side with a `look` is drawn as another problem is.
    """

    title: str
    plan: Plan
    figures: tuple[Figure, ...]
    objective: Figure
    lines: tuple[Line, ...]
    vehicles: tuple[Vehicle, ...] = ()
    cargo_stops: tuple[CargoStop, ...] = ()
    events: tuple[Event, ...] = ()
    itineraries: tuple[Itinerary, ...] = ()
    holdings: tuple[Holding, ...] = ()
    closed: tuple[tuple[str, ...], ...] = ()
    absent: tuple[str, ...] = ()
    reasons: Mapping[str, str] = field(default_factory=dict)
    look: Presentation | None = None
    proof: str = ""  # how sure the plan is, where the gap in cost alone would not tell

    @property
    def serves_first(self) -> bool:
        """Whether serving more comes before the objective. Only for profit is cargo declined."""
        return self.objective.key != "profit"

    @property
    def own_figures(self) -> dict[str, Figure]:
        """By id, the figure by which each mover or item of cargo gains or loses."""
        return {itinerary.id: itinerary.figures[0] for itinerary in self.itineraries if itinerary.figures}

    def own_figures_beside(self, other: "Side") -> dict[str, tuple[Figure, Figure]]:
        """Of those who have the same figure on both sides."""
        ours = self.own_figures
        theirs = other.own_figures
        return {who: (ours[who], theirs[who]) for who in ours if who in theirs and ours[who].is_like(theirs[who])}


@dataclass(frozen=True, kw_only=True)
class Report:
    """`verdict` says what cooperation brings, `proof` how sure that is, and `worse_off` who loses by it."""

    presentation: Presentation
    together: Side
    apart: Side
    vans_only: Side | None = None
    alternatives: tuple[Side, ...] = ()
    verdict: str
    why: str = ""  # where cooperation does not help: the cause, and what would change that
    proof: str
    left_out: str = ""  # the constraints of the user's files that the plan does not keep to
    worse_off: str = ""
    answers: tuple[Answer, ...] = ()  # to What-if's questions about the scenario
    assumptions: str = ""  # the rates behind its money and CO2
    credit: str = ""  # whose timetables its lines keep

    @property
    def standing(self) -> str:
        """How sure the plan is, and of which problem."""
        return f"{self.proof} {self.left_out}".strip()

    @property
    def notes(self) -> list[str]:
        return [note for note in (self.worse_off, self.assumptions, self.credit) if note]

    @property
    def plan(self) -> Plan:
        return self.together.plan

    @property
    def parts(self) -> tuple[Side, ...]:
        """The sides that a plan file holds."""
        return self.together, self.apart, *([self.vans_only] if self.vans_only else [])

    @property
    def sides(self) -> tuple[Side, ...]:
        return *self.parts, *self.alternatives

    @property
    def figure_rows(self) -> list[tuple[Figure, ...]]:
        """Each figure that all the `parts` have."""
        found = [by_key(side.figures) for side in self.parts]
        return [tuple(own[key] for own in found) for key in found[0] if all(key in own for own in found)]

    @property
    def proven(self) -> bool:
        return all(side.plan.status == "optimal" for side in self.parts)
