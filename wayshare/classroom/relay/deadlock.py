"""Relay: the precedence graph of four legs, its earliest times, and the order of legs that makes a deadlock."""

from collections.abc import Iterator

from wayshare.classroom.lesson import Slider, Step, Topic, Values, number
from wayshare.classroom.relay.legs import Legs
from wayshare.classroom.sketch import DrawnPath, Sketch
from wayshare.solvers.core.wording import names_text

_TOWN = Sketch(
    {"a": 60 + 90j, "m": 210 + 50j, "b": 360 + 90j, "c": 360 + 220j, "n": 210 + 260j, "d": 60 + 220j},
    [("a", "m", 4), ("m", "b", 5), ("b", "c", 2), ("c", "n", 3), ("n", "d", 6), ("d", "a", 2)],
    beside={"n": 30j},
)
_GRAPH = Sketch({"P1": 90 + 60j, "P2": 330 + 60j, "Q1": 330 + 245j, "Q2": 90 + 245j}, [], beside={"Q1": 32j, "Q2": 32j})
_CARRIERS = {"Ann": "mn", "Bo": "nm"}
_PARCELS = {"P": "ab", "Q": "cd"}
_ORDERS = {"Ann": (("P2", "Q1"), ("Q1", "P2")), "Bo": (("P1", "Q2"), ("Q2", "P1"))}
_COLOURS = {"Ann": "cr-0", "Bo": "cr-1"}


def _tell(values: Values) -> Iterator[Step]:
    orders = {name: options[values[name]] for name, options in _ORDERS.items()}
    legs = Legs(_TOWN, _CARRIERS, _PARCELS, handoff=values["handoff"])
    names = legs.names
    ends = dict(zip(legs.names, legs.ends))
    timetable = legs.timetable([[names.index(leg) for leg in order] for order in orders.values()])
    by_parcel = [DrawnPath((f"{parcel}1", f"{parcel}2"), "cr-grey cr-dashed", f"parcel {parcel}") for parcel in "PQ"]
    arrows = by_parcel + [DrawnPath(order, _COLOURS[name], name) for name, order in orders.items()]
    shares = [DrawnPath(ends[leg], _COLOURS[name], f"{leg}: {name}") for name, order in orders.items() for leg in order]
    town = _TOWN.draw(
        "The legs", shares, notes={trip[0]: f"{name} starts" for name, trip in _CARRIERS.items()}, note="In minutes."
    )

    def graph(ways: list[DrawnPath], marked: list[str], notes: dict[str, str] | None = None) -> tuple[str, str]:
        return town, _GRAPH.draw("The precedence graph", ways, marked=marked, notes=notes, roads=False)

    yield Step(
        "Parcel P goes from a to b by the relay point m, and Q from c to d by n: four legs, shared by Ann and Bo. "
        "A parcel's second leg must wait for its first, so draw an arrow for each.",
        graph(by_parcel, []),
    )
    yield Step(
        "A carrier can do only one leg at a time, so each carrier's order adds an arrow too: "
        + " and ".join(f"{name} does {first} before {second}" for name, (first, second) in orders.items())
        + ".",
        graph(arrows, []),
    )
    if not timetable.placed.all():
        ring = [leg for leg, placed in zip(names, timetable.placed) if not placed]
        yield Step(
            f"Deadlock! The arrows form a cycle, {' → '.join([*ring, ring[0]])}: each leg waits for another, and no "
            "timetable exists, however much time there is. Change either carrier's order to undo it.",
            graph(
                [way._replace(style=way.style + " cr-wide") for way in arrows],
                ring,
                dict.fromkeys(ring, "waits"),
            ),
        )
        return
    order = [names[leg] for leg in timetable.order]
    starts = dict(zip(names, timetable.starts))
    for count, leg in enumerate(order, 1):
        before = [way.path[0] for way in arrows if way.path[1] == leg]
        why = f"waits for {names_text(before)}, and its carrier must get there" if before else "waits for no other leg"
        lead = "There is no cycle, so one pass along the arrows gives the earliest times. " if count == 1 else ""
        done = timetable.ends.max()
        end = f" All is delivered by minute {number(done)}. Now reorder the legs below: can you make a deadlock?"
        notes = {x: f"minute {number(starts[x])}" for x in order[:count]}
        yield Step(
            f"{lead}{leg} {why}: it starts at minute {number(starts[leg])}.{end if count == len(order) else ''}",
            graph(arrows, [leg], notes),
        )


_SLIDERS = tuple(
    Slider(name, f"{name}'s order", 0, choices=tuple(f"{a}, then {b}" for a, b in options))
    for name, options in _ORDERS.items()
)
TOPIC = Topic(
    "deadlock", "Precedence and deadlock", (*_SLIDERS, Slider("handoff", "Handoff (minutes)", 0, 0, 30)), _tell
)
