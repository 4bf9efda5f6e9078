"""Relay: the search tree of three legs and two carriers, with each pruning on or off."""

import math
from collections.abc import Iterator, Sequence

from wayshare.classroom.lesson import Slider, Step, Topic, Values, number
from wayshare.classroom.pictures import amounts, drawing, stroke, tag, text
from wayshare.classroom.relay.legs import Legs
from wayshare.classroom.sketch import DrawnPath, Sketch
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.relay.paper.search_tree import Node, Pruning, Verdict, watch

_TOWN = Sketch(
    {"h": 40 + 160j, "a": 100 + 40j, "m": 210 + 160j, "b": 320 + 40j, "e": 380 + 160j, "u": 295 + 272j},
    [
        ("h", "a", 2),
        ("a", "m", 3),
        ("m", "b", 4),
        ("b", "e", 2),
        ("h", "m", 3),
        ("m", "e", 4),
        ("m", "u", 4),
        ("u", "e", 5),
    ],
)
_CARRIERS = {"Ann": "hm", "Bo": "me"}
_PARCELS = {"P": "ab", "Q": "ue"}
_KINDS = ("time", "cost", "order")
_HEIGHT = 300
_MARKS = {
    Verdict.CUT_BY_TIME: "✕ time",
    Verdict.CUT_BY_COST: "✕ cost",
    Verdict.CUT_BY_ORDER: "✕ order",
    Verdict.DEADLOCK: "deadlock",
    Verdict.BREAKS_A_LIMIT: "late",
    Verdict.NO_BETTER: "no better",
}


def _search(legs: Legs, switches: Sequence[int] = (1, 1, 1), upper: float = math.inf) -> list[Node]:
    """With the prunings as the paper has them, not sharpened."""
    time, cost, order = map(bool, switches)
    return list(watch(legs.model, Pruning(time, cost, order, sharpen=False), upper))


def _line(nodes: Sequence[Node], node: Node) -> list[Node]:
    """From the root's child down to a node."""
    return [*_line(nodes, nodes[node.parent - 1]), node] if node.parent else [node]


def _orders(nodes: Sequence[Node], node: Node) -> list[list[int]]:
    return [[x.leg for x in _line(nodes, node) if x.carrier == carrier] for carrier in range(len(_CARRIERS))]


def _tree(legs: Legs, nodes: Sequence[Node], node: Node | None, made: int, upper: float) -> str:
    """The root is on the left, and each node that has no children gets a row. The way to `node` is filled."""
    tips = [x.number for x in nodes if x.verdict != Verdict.GROWN]
    pitch = min(_HEIGHT / len(tips), 30)
    rows = {tip: (_HEIGHT - pitch * len(tips)) / 2 + pitch * (row + 0.5) for row, tip in enumerate(tips)}
    for parent in range(len(nodes), -1, -1):
        if below := [rows[x.number] for x in nodes if x.parent == parent]:
            rows[parent] = (below[0] + below[-1]) / 2
    at = {0: complex(8, rows[0])} | {x.number: complex(108 * len(_line(nodes, x)) - 34, rows[x.number]) for x in nodes}
    lit = _line(nodes, node) if node else []
    size = min(pitch / 1.45, 14)
    lines = []
    labels = []
    for x in nodes:
        start = at[x.parent] + (30 if x.parent else 0)
        end = at[x.number]
        shade = "" if x in lit else "cr-grey cr-thin" if x.number <= made else "cr-ghost cr-thin"
        lines.append(stroke([start, end - 32, end], shade))
        lines.append(stroke([end, end + 0.1], "cr-ghost cr-dot"))
        if x.number <= made:
            name = f"{list(_CARRIERS)[x.carrier]} {legs.names[x.leg]}"
            labels.append(tag(end, name, f"cr-{x.carrier}" + (" cr-filled" if x in lit else ""), size=size))
            mark = f"✓ best: {number(x.upper_bound)}" if x.verdict == Verdict.BEST_SO_FAR else _MARKS.get(x.verdict, "")
            labels.append(f'<g font-size="{size + 1:.1f}">{text(end + 38, mark, "cr-after")}</g>')
    return drawing(
        f"The search tree: {count_text(made, 'node')}", lines + labels, _HEIGHT, f"Upper bound: {number(upper)}."
    )


def _fate(node: Node, legs: Legs) -> str:
    lower = number(node.lower_bound)
    upper = number(node.upper_bound)
    return {
        Verdict.CUT_BY_TIME: f"Cut by time: Ann would be late even with {legs.names[node.leg]} as her only leg.",
        Verdict.CUT_BY_COST: f"Cut by cost: any plan from here costs at least {lower}, and the upper bound is {upper}.",
        Verdict.CUT_BY_ORDER: "Cut by order: P2 before P1 closes a cycle in the precedence graph.",
        Verdict.DEADLOCK: "All legs are given out, and only now does the deadlock show.",
        Verdict.BREAKS_A_LIMIT: "All legs are given out, but by the timetable Ann is late.",
        Verdict.NO_BETTER: f"That is a whole plan, but at {lower} it does not beat {upper}.",
        Verdict.BEST_SO_FAR: f"That is a whole plan, and the best so far: the upper bound falls to {upper}.",
    }[node.verdict]


def _tell(values: Values) -> Iterator[Step]:
    legs, whole = (Legs(_TOWN, _CARRIERS, _PARCELS, points=k, latest=[values["latest"]]) for k in (1, 0))
    no_relay = _search(whole)[-1].upper_bound
    start = no_relay if values["bound"] else math.inf
    nodes = _search(legs, [values[kind] for kind in _KINDS], start)
    wishes = [DrawnPath(ends, "cr-grey", name) for name, ends in zip(legs.names, legs.ends)]
    key = "A is Ann, and B is Bo. Dashed: no parcel."
    bound = (
        f"The upper bound starts at {number(start)}, the best without relays."
        if values["bound"]
        else "There is no upper bound yet."
    )
    yield Step(
        f"Ann must be at m by minute {values['latest']}; Bo has time. The search gives out the legs P1, P2 and Q depth "
        f"first: Ann's in her order, then Bo's. {bound}",
        (_TOWN.draw("The legs", [*legs.ways([[], []]), *wishes], note=key), _tree(legs, nodes, None, 0, start)),
    )
    for node in nodes:
        if node.verdict != Verdict.GROWN:
            orders = _orders(nodes, node)
            shares = [
                f"{name} takes {', then '.join(legs.names[leg] for leg in order) or 'nothing'}"
                for name, order in list(zip(_CARRIERS, orders))[: node.carrier + 1]
            ]
            pictures = (
                _TOWN.draw("This branch", legs.ways(orders), note=key),
                _tree(legs, nodes, node, node.number, node.upper_bound),
            )
            yield Step(f"{'; '.join(shares)}. {_fate(node, legs)}", pictures)
    choices = {
        "No pruning": (0, 0, 0),
        "Time alone": (1, 0, 0),
        "Cost alone": (0, 1, 0),
        "Order alone": (0, 0, 1),
        "All three": (1, 1, 1),
    }
    counts = [(name, len(_search(legs, on, start))) for name, on in choices.items()]
    best = next((node for node in nodes[::-1] if node.verdict == Verdict.BEST_SO_FAR), None)
    yield Step(
        f"The optimum is {number(nodes[-1].upper_bound)}, against {number(no_relay)} without relays, and it took "
        f"{len(nodes)} of the whole tree's {counts[0][1]} nodes. Switch a pruning below: the work changes, but never "
        "the answer.",
        (amounts("Nodes made", counts, counts[0][1]), _tree(legs, nodes, best, len(nodes), nodes[-1].upper_bound)),
    )


_SLIDERS = (
    *(Slider(kind, f"{kind.capitalize()} pruning", 1, switch=True) for kind in _KINDS),
    Slider("bound", "Starting bound", 1, switch=True),
    Slider("latest", "Ann's deadline (minute)", 14, 3, 30),
)
TOPIC = Topic("tree", "The search tree", _SLIDERS, _tell)
