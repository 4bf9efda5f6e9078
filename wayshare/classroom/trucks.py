"""Trucks: `euler-split` on the six facilities of Emura and Sakai's example, with a few more loads."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, combinations

from wayshare.classroom.lesson import Slider, Step, Topic, Values, number
from wayshare.classroom.pictures import Piece, bars, table
from wayshare.classroom.sketch import DrawnPath, Sketch
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.solvers.trucks.instance import Instance, Route, build
from wayshare.solvers.trucks.paper.euler_split import Steps, euler_split, loaded_hauls
from wayshare.solvers.trucks.problem import TOURS, Load, Trucks

_DISTANCES = (2, 2, 4, 4, 6, 3, 2, 4, 5, 4, 2, 5, 3, 2, 2)
_SKETCH = Sketch(
    {"1": 34 + 150j, "2": 130 + 46j, "3": 130 + 254j, "4": 290 + 46j, "5": 290 + 254j, "6": 386 + 150j},
    [(a, b, size) for (a, b), size in zip(combinations("123456", 2), _DISTANCES)],
    beside={"1": -32j - 8, "3": 31j, "5": 31j, "6": -32j + 8},
)
_PAIRS = ("12", "24", "25", "31", "43", "46", "52", "53", "65")
_KEY = "Solid: loaded. Dashed: empty. The depot is 1."


class _Walkthrough:
    def __init__(self, values: Values) -> None:
        counts = dict.fromkeys(_PAIRS, 1) | {"26": values["two_to_six"], "51": values["five_to_one"]}
        at = _SKETCH.junction
        loads = [Load(id=k, origin=at(k[0]), destination=at(k[1]), count=n) for k, n in counts.items() if n]
        problem = Trucks(
            network=_SKETCH.network, depot=at("1"), loads=tuple(loads), speed=1, max_distance=values["range"]
        )
        self.instance: Instance = build(problem)
        self.made: Steps = euler_split(self.instance, 1, Budget(seed=values["tour"]))
        self.names = _SKETCH.network.names(self.instance.junctions)
        self.reach = values["range"]
        self.loaded = [self.way(x.start, x.end, "cr-grey") for x in loaded_hauls(self.instance) for _ in range(x.times)]

    def way(self, start: int, end: int, style: str, label: str = "") -> DrawnPath:
        return DrawnPath((self.names[start], self.names[end]), style, label)

    def draw(self, title: str, ways: Sequence[DrawnPath], notes: dict[str, str] | None = None) -> str:
        return _SKETCH.draw(title, ways, notes=notes, marked={"1"}, roads=False, note=_KEY)

    def balance(self) -> Iterator[Step]:
        instance = self.instance
        surplus = dict(sorted(zip(self.names, self.made.surplus)))
        listed = [
            [name] + [number(instance.distance[self.names.index(name), self.names.index(b)]) for b in surplus]
            for name in surplus
        ]
        yield Step(
            f"{instance.truckloads} full truckloads must move between six facilities, {number(instance.loaded)} km in "
            "all. That much is fixed; what a planner can cut is the driving with an empty truck.",
            (self.draw("The loads", self.loaded), table("Distances in km", [["", *surplus], *listed])),
        )
        signs = {name: f"+{trucks}" if trucks > 0 else number(trucks) for name, trucks in surplus.items() if trucks}
        rows = [["Facility", "Arrive", "Leave", "Imbalance"]]
        for name in surplus:
            arrive, leave = (sum(way.path[end] == name for way in self.loaded) for end in (1, 0))
            rows.append([name, str(arrive), str(leave), signs.get(name, "0")])
        marked = {(row, 3) for row, name in enumerate(surplus, 1) if name in signs}
        yield Step(
            "Count the loaded trucks that arrive at each facility, less those that leave. Where that imbalance is "
            "positive trucks pile up, and where it is negative they are lacking.",
            (self.draw("Imbalance", self.loaded, signs), table("Loaded trucks", rows, marked=marked)),
        )
        yield self.transport(surplus, signs)

    def transport(self, surplus: dict[str, int], signs: dict[str, str]) -> Step:
        spare, short = ([name for name in surplus if surplus[name] * sign > 0] for sign in (1, -1))
        sent = {(self.names[haul.start], self.names[haul.end]): haul.times for haul in self.made.empty_hauls}
        rows = [["", *(f"to {name} ({signs[name]})" for name in short)]]
        marked = set()
        total = 0.0
        for a in spare:
            rows.append([f"from {a} ({signs[a]})"])
            for b in short:
                distance = self.instance.distance[self.names.index(a), self.names.index(b)]
                times = sent.get((a, b), 0)
                marked |= {(len(rows) - 1, len(rows[-1]))} if times else set()
                rows[-1].append((f"{times} × " if times else "") + f"{number(distance)} km")
                total += times * distance
        empty = [DrawnPath(pair, "cr-1 cr-dashed") for pair, times in sent.items() for _ in range(times)]
        return Step(
            "Sending the spare trucks to where they are lacking is a transport problem. Its cheapest answer is "
            f"{count_text(len(empty), 'empty haul')} of {number(total)} km in all, and no plan can do with less.",
            (
                self.draw("Empty hauls", self.loaded + empty, signs),
                table("The transport problem", rows, marked=marked, note="The boxed hauls are chosen."),
            ),
        )

    def tour(self) -> Iterator[Step]:
        """Drawn in three stretches, so that the eye can keep up."""
        hauls = self.made.tour
        driven = list(accumulate(self.instance.distance[haul.start, haul.end] for haul in hauls))
        texts = [
            "Now every facility is left as often as it is entered, so there is an Euler tour: one round from the "
            "depot that drives every haul once. This one is drawn at random.",
            "The truck drives on, and never uses a haul twice. Other random choices give other tours, all as long.",
            f"The tour closes at the depot after {number(driven[-1])} km, which one truck could do if it had no "
            f"limit. Ours have a range of {self.reach} km.",
        ]
        for third, words in enumerate(texts):
            first = len(hauls) * third // 3
            last = len(hauls) * (third + 1) // 3
            ways = []
            rows = [["Haul", "From", "To", "Truck", "km so far"]]
            for n, haul in enumerate(hauls):
                colour = "cr-grey" if n < first else "cr-0" if n < last else "cr-ghost cr-thin"
                style = colour + (" cr-dashed" if haul.load is None else "")
                ways.append(self.way(haul.start, haul.end, style, _ordinal(n + 1) if first <= n < last else ""))
                if first <= n < last:
                    rows.append(
                        [ways[-1].label, *ways[-1].path, "empty" if haul.load is None else "loaded", number(driven[n])]
                    )
            yield Step(words, (self.draw("An Euler tour", ways), table("In this order", rows)))

    def loop_ways(self, loop: Route, style: str, label: str) -> list[DrawnPath]:
        ways = []
        place = 0
        for load in loop:
            origin = self.instance.origin.item(load)
            destination = self.instance.destination.item(load)
            ways += [self.way(place, origin, f"{style} cr-dashed", label)] if place != origin else []
            ways.append(self.way(origin, destination, style, label))
            place = destination
        return ways + ([self.way(place, 0, f"{style} cr-dashed", label)] if place != 0 else [])

    def piece(self, loops: Sequence[Route], n: int) -> Piece:
        length = self.instance.driven([loops[n]])
        return Piece(length, f"{_letter(n)}: {number(length)}", f"cr-{n % 6}")

    def show_loops(self, title: str, loops: Sequence[Route]) -> tuple[str, str]:
        pieces = [self.piece(loops, n) for n in range(len(loops))]
        ways = [self.loop_ways(loop, pieces[n].style, _letter(n)) for n, loop in enumerate(loops)]
        rows = [
            ("→".join(["1", *(way.path[1] for way in own)]), [piece], "too long" if piece.size > self.reach else "")
            for own, piece in zip(ways, pieces)
        ]
        full = max(self.reach, *(piece.size for piece in pieces))
        return self.draw(title, list(chain(*ways))), bars(
            "Their lengths in km", rows, full, f"The range is {self.reach} km."
        )

    def loops(self) -> Iterator[Step]:
        loops = self.made.loops
        short = self.made.short_loops
        long = [_letter(n) for n, loop in enumerate(loops) if self.instance.driven([loop]) > self.reach]
        verdict = f"Too long for a truck: {names_text(long)}." if long else "Each is within a truck's range."
        yield Step(
            f"Cut the tour wherever it passes the depot, which gives {count_text(len(loops), 'loop')}. {verdict}",
            self.show_loops("Loops", loops),
        )
        if long:
            extra = self.instance.driven(short) - self.instance.driven(loops)
            yield Step(
                "Split what is too long: the truck turns home while it still can, and a new loop takes the rest. "
                f"That makes {len(short)} loops, at the price of {number(extra)} km more empty driving.",
                self.show_loops("Shorter loops", short),
            )

    def packing(self) -> Iterator[Step]:
        loops = self.made.short_loops
        trucks = self.made.packing
        pieces = [self.piece(loops, n) for n in range(len(loops))]
        order = sorted(range(len(loops)), key=lambda n: -pieces[n].size)
        for count, loop in enumerate(order, 1):
            held = [own for truck in trucks if (own := [pieces[n] for n in truck if n in order[:count]])]
            rows = [
                (f"Truck {n}", own, f"{number(sum(x.size for x in own))} of {self.reach} km")
                for n, own in enumerate(held, 1)
            ]
            truck = next(n for n, own in enumerate(trucks) if loop in own)
            fate = "starts" if trucks[truck][0] == loop else "still fits in"
            lead = "Pack the loops into trucks, longest first, each into the first with room. " if count == 1 else ""
            ways = self.loop_ways(loops[loop], pieces[loop].style, "")
            pictures = self.draw(f"Loop {_letter(loop)}", ways), bars("Packing", rows, self.reach)
            yield Step(
                f"{lead}Loop {_letter(loop)}, of {number(pieces[loop].size)} km, {fate} truck {truck + 1}.", pictures
            )

    def outcome(self) -> Step:
        instance = self.instance
        alone = [[haul.load or 0] for haul in loaded_hauls(instance) for _ in range(haul.times)]
        best = euler_split(instance, TOURS, Budget())
        plans = {"A round trip for each load": alone, "This tour": self.made.routes, "The paper's method": best.routes}
        rows = [
            (
                name,
                [Piece(instance.loaded, "loaded", "cr-grey"), Piece(empty, number(empty), "cr-4")],
                f"{count_text(len(routes), 'truck')}, {number(instance.loaded + empty)} km",
            )
            for name, routes in plans.items()
            for empty in [instance.driven(routes) - instance.loaded]
        ]
        ways = [way for n, own in enumerate(best.routes) for way in self.loop_ways(own, f"cr-{n % 6}", f"T{n + 1}")]
        return Step(
            f"This tour needs {rows[1][2]}. Much depends on the tour, so the paper draws up to {TOURS} and keeps "
            f"a good one: {rows[2][2]}. Try another tour, or another range.",
            (
                self.draw("The trucks of the paper's method", ways),
                bars("Loaded and empty km", rows, instance.driven(alone)),
            ),
        )


def _letter(position: int) -> str:
    return chr(ord("A") + position)


def _ordinal(count: int) -> str:
    return f"{count}{({1: 'st', 2: 'nd', 3: 'rd'}).get(count, 'th')}"


def _tell(values: Values) -> Iterator[Step]:
    walkthrough = _Walkthrough(values)
    for steps in (walkthrough.balance(), walkthrough.tour(), walkthrough.loops(), walkthrough.packing()):
        yield from steps
    yield walkthrough.outcome()


_SLIDERS = (
    Slider("two_to_six", "Loads from 2 to 6", 1, 0, 2),
    Slider("five_to_one", "Loads from 5 to 1", 1, 0, 2),
    Slider("range", "Range of a truck (km)", 22, 13, 60),
    Slider("tour", "Random tour number", 2, 1, 99),
)
TOPICS = (Topic("euler", "From loads to trucks", _SLIDERS, _tell),)
