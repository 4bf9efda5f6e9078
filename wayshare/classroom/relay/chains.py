"""Relay: why a chain of carriers breaks more often than one carrier does, and what a margin and a van are worth."""

from collections.abc import Iterator
from itertools import pairwise

from wayshare.classroom.lesson import Slider, Step, Topic, Values, number
from wayshare.classroom.pictures import Piece, bars
from wayshare.classroom.sketch import DrawnPath, Sketch
from wayshare.solvers.core.plan import Leg, Plan, Route
from wayshare.solvers.relay.day.mishaps import drawn
from wayshare.solvers.relay.day.simulator import Simulator
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint

_NAMES = ("Ann", "Bo", "Cleo", "Dev")
_TRIP = 24  # minutes, for the whole way
_WAITS = 5  # minutes for which a carrier can wait, and by which the parcel may be late
_DAYS = 2000
_MINUTE = 60


def _town(carriers: int) -> Sketch:
    stops = ["A", *"xyz"[: carriers - 1], "B"]
    places = {name: complex(40 + 340 * n / carriers, 95) for n, name in enumerate(stops)}
    return Sketch(places, [(a, b, _TRIP / carriers) for a, b in pairwise(stops)], height=190)


def _on_time(carriers: int, absent: float, late: float, margin: float) -> float:
    """The share of simulated days on which the parcel arrives, as planned. A unit of length takes a minute."""
    town = _town(carriers)
    stops = list(town.places)
    drive = _MINUTE * _TRIP / carriers
    spare = _MINUTE * margin
    people = []
    routes = []
    for n, (name, ends) in enumerate(zip(_NAMES, pairwise(stops))):
        depart = spare + n * (drive + spare)
        origin, destination = map(town.junction, ends)
        latest = depart + drive + _MINUTE * _WAITS
        people.append(Carrier(id=name, origin=origin, destination=destination, latest=latest, speed=1 / _MINUTE))
        routes.append(Route(name, (Leg(ends, depart, depart + drive, ("parcel",)),)))
    problem = Relay(
        network=town.network,
        carriers=tuple(people),
        parcels=(Parcel(id="parcel", origin=town.junction("A"), destination=town.junction("B"), latest=latest),),
        relay_points=tuple(RelayPoint(id=name, at=town.junction(name)) for name in stops[1:-1]),
        margin_seconds=spare,
    )
    simulator = Simulator(problem, Plan(status="feasible", cost=_TRIP, routes=tuple(routes)))
    mishaps = drawn(problem, absent, _MINUTE * late, range(_DAYS), seed=0)
    return float(simulator.as_planned("plan", mishaps).on_time.mean())


def _shares(title: str, shares: dict[str, float], note: str = "") -> str:
    rows = [(name, [Piece(share, "", "cr-4")], f"{share:.0%}") for name, share in shares.items()]
    return bars(title, rows, 1, note)


def _tell(values: Values) -> Iterator[Step]:
    count = values["carriers"]
    absent = values["absent"] / 100
    late = values["late"]
    margin = values["margin"]
    town = _town(count)
    stops = list(town.places)
    legs = [DrawnPath(ends, f"cr-{n}", name) for n, (name, ends) in enumerate(zip(_NAMES, pairwise(stops)))]
    chain = town.draw("The plan", legs, note="In minutes.")
    after_a_loss = [legs[0], *(leg._replace(style="cr-grey cr-dashed") for leg in legs[1:])]
    broken = town.draw("Bo does not come", after_a_loss, marked=[stops[1]], notes={stops[1]: "stranded"})
    comes = 1 - absent
    all_come = _shares("Days on which all come", {f"{n} in the chain": comes**n for n in range(1, count + 1)})
    played = f"Of {_DAYS:,} simulated days."
    alone = _on_time(1, absent, late, 0)
    tight = _on_time(count, absent, late, 0)
    padded = _on_time(count, absent, late, margin)
    shares = {"One carrier": alone, f"A chain of {count}": tight}

    yield Step(
        f"{count} carriers pass one parcel from A to B. On paper nobody makes a detour, and each sets out just as the "
        "parcel arrives. But the parcel needs every one of them: if Bo stays at home, it is stranded.",
        (chain, broken),
    )
    yield Step(
        f"Each comes on {comes:.0%} of days, whatever the others do. So the chances multiply: all {count} come on "
        f"{' × '.join([number(comes)] * count)} = {comes**count:.0%} of days.",
        (chain, all_come),
    )
    yield Step(
        f"Those who come set out {late} minutes late on average. The next carrier can wait {_WAITS} minutes, and the "
        f"parcel may be as late. Each handoff is one more chance to miss: one carrier is on time on {alone:.0%} of "
        f"days, and the chain on {tight:.0%}.",
        (chain, _shares("Days on time", shares, played)),
    )
    yield Step(
        f"Now everyone sets out {margin} minutes early, and each handoff gets as much slack. The chain is on time on "
        f"{padded:.0%} of days, and takes {margin * count} minutes longer. No margin gets it above {comes**count:.0%}: "
        "against absence, only someone who steps in helps. Try that in the example “A real day”.",
        (all_come, _shares("Days on time", shares | {"The chain, with a margin": padded}, played)),
    )


_SLIDERS = (
    Slider("carriers", "Carriers in the chain", 3, 2, len(_NAMES)),
    Slider("absent", "Absent (%)", 20, 0, 50, 5),
    Slider("late", "Late by (minutes)", 5, 0, 20),
    Slider("margin", "Margin (minutes)", 10, 0, 30),
)
TOPIC = Topic("chains", "Why chains break", _SLIDERS, _tell)
