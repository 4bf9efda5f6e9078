"""Delegation: three ways to make the same trips, the sizes of two programs, and a cycle that cheats."""

from collections.abc import Iterator
from itertools import product

from wayshare.classroom.lesson import Slider, Step, Topic, Values, number
from wayshare.classroom.pictures import amounts, table
from wayshare.classroom.sketch import DrawnPath, Sketch
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.run import run
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.solvers.delegation.paper.programs import Drawing, PaperProgram
from wayshare.solvers.delegation.problem import Delegation, Large, Vehicle
from wayshare.solvers.platoon.paper.size import full_size
from wayshare.solvers.platoon.problem import Platoon

_SMALL = "stuv"


def _problem(sketch: Sketch, larges: list[tuple[str, str]], smalls: list[tuple[str, str]], seats: int) -> Delegation:
    at = sketch.junction
    return Delegation(
        network=sketch.network,
        large=tuple(
            Large(id="L" + "'" * n, origin=at(a), destination=at(b), speed=1, capacity=seats)
            for n, (a, b) in enumerate(larges)
        ),
        small=tuple(
            Vehicle(id=_SMALL[n % 4] * (1 + n // 4), origin=at(a), destination=at(b), speed=1)
            for n, (a, b) in enumerate(smalls)
        ),
        rules="paper",
    )


def _as_platoon(problem: Delegation, eta: float = 0.9) -> Platoon:
    return Platoon(network=problem.network, vehicles=problem.vehicles, speed=1, eta=eta)


def _ways(plan: Plan) -> list[DrawnPath]:
    """Those who travel together share one wide arrow."""
    ways = []
    for route in plan.routes:
        for leg in route.legs:
            if plan.problem == "platoon":
                label = "+".join(sorted(leg.riders))
            else:
                label = f"{', '.join(leg.riders)} in {route.id}" if leg.riders else route.id
            ways.append(DrawnPath(leg.path, "cr-3 cr-wide" if len(label) > 1 else f"cr-{'Lst'.index(label)}", label))
    return ways


def _three_ways(values: Values) -> Iterator[Step]:
    places = {"A": 24 + 150j, "M": 135 + 150j, "N": 285 + 150j, "B": 396 + 150j}
    places |= {"C": 70 + 28j, "D": 350 + 28j, "E": 70 + 256j, "F": 350 + 256j}
    spurs = [(a, b, 2) for a, b in ("CM", "ND", "EM", "NF")]
    direct = [("C", "D", values["direct"]), ("E", "F", 13)]
    sketch = Sketch(places, [("A", "M", 3), ("M", "N", 10), ("N", "B", 3), *spurs, *direct])
    problem = _problem(sketch, [("A", "B")], [("C", "D"), ("E", "F")], values["seats"])
    eta = values["eta"] / 100
    platoon = run(_as_platoon(problem, eta), "exact")
    delegation = run(problem, "ip-na")
    assert delegation.baseline
    plans = {"Alone": delegation.baseline, "Platoon": platoon, "Delegation": delegation}
    alone = plans["Alone"].cost
    riders = sorted({name for leg in delegation.routes[0].legs for name in leg.riders})
    saving = f"Here that saves {number(alone - platoon.cost)}."
    texts = [
        "A large vehicle L goes from A to B, and two small ones, s and t, make trips of their own. Alone, each takes "
        f"its shortest way, and they drive {number(alone)} in all.",
        f"In a platoon they drive in a row, and each follower pays only {eta:.0%}, for the lesser drag. "
        + (saving if platoon.cost < alone - 1e-9 else "Here that is too little to be worth a detour."),
        f"With delegation a small vehicle rides inside the large one, and pays nothing. L carries "
        f"{names_text(riders) or 'nobody'}, which saves {number(alone - delegation.cost)}. Its seats are the limit.",
    ]
    for shown, (words, (title, plan)) in enumerate(zip(texts, plans.items()), 1):
        costs = [(name, plan.cost) for name, plan in plans.items()][:shown]
        yield Step(words, (sketch.draw(title, _ways(plan)), amounts("Cost", costs, alone)))


def _grid(side: int) -> Sketch:
    pitch = 240 / (side - 1)
    places = {str(1 + x + side * y): complex(90 + x * pitch, 30 + y * pitch) for y, x in product(range(side), repeat=2)}
    pairs = product(places.items(), repeat=2)
    roads = [(a, b, 1) for (a, p), (b, q) in pairs if int(a) < int(b) and abs(abs(p - q) - pitch) < 1e-6]
    return Sketch(places, roads)


def _sizes(values: Values) -> Iterator[Step]:
    sketch = _grid(values["side"])
    larges = values["larges"]
    seats = values["seats"]
    smalls = larges * seats
    arcs = 2 * len(sketch.roads)

    def sizes(fleet: int) -> dict[str, dict[str, int]]:
        trip = [("1", str(len(sketch.places)))]
        problem = _problem(sketch, trip * fleet, trip * fleet * seats, seats)
        programs = {method.upper(): PaperProgram(problem, method).size for method in ("ip-na", "ip-a")}
        return programs | {"Platoon": full_size(_as_platoon(problem))}

    def chart(what: str, *names: str) -> str:
        return amounts(what.capitalize(), [(name, size[name][what]) for name in names], size["IP-NA"][what])

    size = sizes(larges)
    vehicles = [f"L{n + 1}" for n in range(larges)]
    each = [["Vehicles", "How many", "Variables f"]]
    each += [[name, str(count), f"{count * arcs:,}"] for name, count in (("large", larges), ("small", smalls))]
    yield Step(
        f"Both programs start alike. Each vehicle has a yes-or-no variable f for each road and direction: does it pass "
        f"there? On this grid that is {arcs} each.",
        (sketch.draw("The network"), table("The routes", each)),
    )
    named = [["", *vehicles, "drives"], *([f"s{n + 1}", *"μ" * larges, "φ"] for n in range(smalls))]
    yield Step(
        "IP-NA is not anonymous. On every road it asks which small vehicle rides in which large one (μ), and which "
        f"drives itself (φ): {smalls} × {larges + 1} more variables a road.",
        (table("IP-NA, on one road", named), chart("variables", "IP-NA")),
    )
    counted = [["", "ride in any"], ["how many small ones", "z"]]
    yield Step(
        "IP-A is anonymous. The cost depends only on how many ride, so one whole number z a road is enough: at most "
        "the seats that pass there, and at most the small vehicles that do.",
        (table("IP-A, on one road", counted), chart("variables", "IP-NA", "IP-A")),
    )
    ratios = [f"{size['IP-NA'][what] / size['IP-A'][what]:.1f}" for what in ("variables", "constraints")]
    yield Step(
        f"Both have the same optimum, but IP-NA has {ratios[0]} times the variables and {ratios[1]} times the "
        "constraints. In return it knows who rides in what. The platoon program is anonymous too.",
        (chart("variables", *size), chart("constraints", *size)),
    )
    fleets = {f"{fleet} large, {fleet * seats} small": sizes(fleet) for fleet in (1, 2, 4, 8)}
    yield Step(
        "Double the fleet and IP-A about doubles. IP-NA has a variable for every pair of vehicles, so its growth "
        "tends to fourfold.",
        tuple(
            table(
                what.capitalize(),
                [["", *size], *([x, *(f"{p[what]:,}" for p in s.values())] for x, s in fleets.items())],
            )
            for what in ("variables", "constraints")
        ),
    )


def _detached(arcs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Those of the large vehicle's arcs that it cannot reach from A."""
    reached = {"A"}
    for _ in arcs:
        reached |= {head for tail, head in arcs if tail in reached}
    return [arc for arc in arcs if arc[0] not in reached]


def _cycle(values: Values) -> Iterator[Step]:
    far = values["far"]
    smalls = values["smalls"]
    sketch = Sketch(
        {"A": 80 + 240j, "B": 340 + 240j, "X": 80 + 70j, "Y": 340 + 70j},
        [("A", "B", 4), ("A", "X", far), ("X", "Y", 6), ("Y", "B", far)],
        beside={"A": -40, "B": 40, "X": -44, "Y": 44},
    )
    problem = _problem(sketch, [("A", "B")], [("X", "Y")] * smalls, values["seats"])
    loose, sound = (PaperProgram(problem, "ip-na", mtz=mtz).draw(Budget()) for mtz in (False, True))
    assert loose and sound

    def picture(title: str, drawing: Drawing, notes: dict[str, str] | None = None) -> str:
        ways = [DrawnPath(arc, "cr-0 cr-wide", "L") for arc in drawing.arcs["L"]]
        for arc in dict.fromkeys(arc for small in problem.small for arc in drawing.arcs[small.id]):
            ways.append(
                DrawnPath(arc, "cr-1 cr-dashed", ", ".join(x.id for x in problem.small if arc in drawing.arcs[x.id]))
            )
        return sketch.draw(
            f"{title}: {number(drawing.cost)}",
            ways,
            notes=notes,
            note="A small vehicle that passes with L rides in it, if there is a seat.",
        )

    stray = _detached(loose.arcs["L"])
    route = dict(sound.arcs["L"])
    balance = [["L at", "Arrives", "Leaves"]]
    balance += [[name, *(str(sum(arc[end] == name for arc in loose.arcs["L"])) for end in (1, 0))] for name in "ABXY"]
    counts = table("All that the program checks", balance, marked={(row, n) for row in (3, 4) for n in (1, 2) if stray})
    yield Step(
        f"L goes from A to B, and {count_text(smalls, 'small vehicle')} from X to Y. The program describes a route "
        "only by counting: L leaves A once, arrives at B once, and leaves any other place as often as it arrives.",
        (
            sketch.draw(
                "The trips",
                [DrawnPath("AB", "cr-0 cr-wide", "L"), DrawnPath("XY", "cr-1 cr-dashed", ", ".join(_SMALL[:smalls]))],
            ),
        ),
    )
    cheat = (
        "The solver finds a cheat: L also drives X–Y–X, and carries the small ones there. The counts are all right, "
        "but L never gets to that cycle."
    )
    honest = (
        "With these numbers a cycle gains nothing, and the answer is a real route. Add small vehicles and seats, "
        "or move X and Y further off."
    )
    yield Step(cheat if stray else honest, (picture("Without cycle removal", loose), counts))
    order = ["A"]
    while order[-1] != "B":
        order.append(route[order[-1]])
    yield Step(
        "Miller, Tucker and Zemlin's constraints give L's places numbers that must rise along each road it drives. A "
        f"cycle would need X < Y < X. The true optimum is {number(sound.cost)}.",
        (
            picture("Without cycle removal", loose, {"X": "X < Y", "Y": "Y < X"} if stray else None),
            picture("With MTZ", sound, {name: f"#{n}" for n, name in enumerate(order, 1)}),
        ),
    )


TOPICS = (
    Topic(
        "ways",
        "Alone, platoon, delegation",
        (
            Slider("eta", "A follower pays (%)", 70, 0, 100, 5),
            Slider("seats", "Seats in L", 2, 1, 2),
            Slider("direct", "Road C–D", 12, 1, 20),
        ),
        _three_ways,
    ),
    Topic(
        "sizes",
        "IP-NA beside IP-A",
        (
            Slider("larges", "Large vehicles", 2, 1, 3),
            Slider("seats", "Small ones for each", 2, 1, 3),
            Slider("side", "Side of the grid", 3, 2, 4),
        ),
        _sizes,
    ),
    Topic(
        "cycle",
        "The detached cycle",
        (
            Slider("smalls", "Small vehicles", 3, 1, 4),
            Slider("seats", "Seats in L", 3, 1, 4),
            Slider("far", "Roads A–X and Y–B", 12, 1, 30),
        ),
        _cycle,
    ),
)
