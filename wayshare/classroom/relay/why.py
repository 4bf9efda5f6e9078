"""Relay: the papers' Figure 1, where a relay shares out a detour, and need not shorten the total."""

from collections.abc import Iterator

from wayshare.classroom.lesson import Slider, Step, Topic, Values, number
from wayshare.classroom.pictures import Piece, bars, table
from wayshare.classroom.relay.legs import Legs
from wayshare.classroom.sketch import DrawnPath, Sketch

_PLACES = {"xs": 50 + 40j, "xd": 210 + 40j, "ns": 50 + 150j, "m": 210 + 150j, "nd": 370 + 150j}
_PLACES |= {"ys": 210 + 260j, "yd": 370 + 260j}
_KEY = "Solid: with the parcel. Dashed: without."


def _verdict(total: tuple[float, float], largest: tuple[float, float]) -> str:
    """Each pair is the relay's figure, and the best without one."""
    totals, detours = (f"{number(ours)} against {number(theirs)}" for ours, theirs in (total, largest))
    shorter = total[0] < total[1]
    fairer = largest[0] < largest[1]
    if shorter and fairer:
        return (
            f"With these roads the relay wins on both counts: in total, {totals}, and in the largest detour, {detours}."
        )
    if fairer:
        return (
            f"The relay does not shorten the total: {totals}. What it cuts is the largest detour, {detours}. "
            "That matters when carriers are volunteers: each will accept only a small one."
        )
    return f"With these roads the relay does not cut the largest detour: {detours}. The total is {totals}."


def _tell(values: Values) -> Iterator[Step]:
    roads = [("xs", "xd", 4), ("xs", "ns", 3), ("ns", "m", 3), ("m", "nd", 3), ("ys", "yd", 4)]
    roads += [("m", "xd", values["m_xd"]), ("ys", "m", values["ys_m"]), ("nd", "yd", values["nd_yd"])]
    sketch = Sketch(_PLACES, roads)
    legs = Legs(sketch, {"x": ("xs", "xd"), "y": ("ys", "yd")}, {"n": ("ns", "nd")})
    plans: dict[str, list[list[int]]] = {"x alone": [[0, 1], []], "y alone": [[], [0, 1]], "Relay": [[0], [1]]}
    detours = {name: (legs.timetable(orders).driven - legs.own).tolist() for name, orders in plans.items()}
    totals = {name: sum(both) + legs.own.sum() for name, both in detours.items()}

    def chart(both: list[float]) -> str:
        rows = [
            (name, [Piece(own, "own", "cr-grey"), Piece(detour, f"+{number(detour)}", f"cr-{n}")], number(own + detour))
            for n, (name, own, detour) in enumerate(zip("xy", legs.own, both))
        ]
        full = max(legs.own) + max(map(max, detours.values()))
        return bars("Own trip and detour", rows, full, f"In total: {number(sum(both) + legs.own.sum())}.")

    wish = DrawnPath(("ns", "m", "nd"), "cr-grey", "n")
    yield Step(
        "Carrier x is going from xs to xd, and y from ys to yd. The parcel n must get from ns to nd, and may change "
        "hands at m. Who should take it?",
        (sketch.draw("Figure 1 of the relay papers", [*legs.ways([[], []]), wish]), chart([0, 0])),
    )
    texts = [
        f"If x takes it all the way, x has a detour of {number(detours['x alone'][0])}, and y has none.",
        f"If y takes it all the way, y has a detour of {number(detours['y alone'][1])}.",
        "In a relay, x leaves it at m and y takes it on. "
        f"Their detours are {' and '.join(map(number, detours['Relay']))}.",
    ]
    for words, (name, orders) in zip(texts, plans.items()):
        picture = sketch.draw(name, legs.ways(orders), note=_KEY)
        yield Step(words, (picture, chart(detours[name])))
    figures = [(totals[name], max(detours[name])) for name in plans]
    rows = [["", "Total", "Largest detour"], *([name, *map(number, pair)] for name, pair in zip(plans, figures))]
    columns = list(zip(*figures))
    best = {(row + 1, n + 1) for n, column in enumerate(columns) for row in range(3) if column[row] == min(column)}
    yield Step(
        _verdict(*((column[2], min(column[:2])) for column in columns)),
        (picture, table("Which is best?", rows, marked=best, note="The least of each column is boxed.")),
    )


_SLIDERS = (
    Slider("m_xd", "Road m–xd", 4, 1, 9),
    Slider("ys_m", "Road ys–m", 4, 1, 9),
    Slider("nd_yd", "Road nd–yd", 5, 1, 9),
)
TOPIC = Topic("why", "Why relay?", _SLIDERS, _tell)
