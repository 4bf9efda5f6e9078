"""Confluence: the DP beside the greedy, on a graph where the best first merge is not part of the best plan."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from wayshare.classroom.lesson import Slider, Step, Topic, Values, number
from wayshare.classroom.pictures import amounts, table
from wayshare.classroom.sketch import DrawnPath, Sketch
from wayshare.solvers.confluence.instance import build
from wayshare.solvers.confluence.paper.dp import Row, dp
from wayshare.solvers.confluence.paper.greedy import Merge, greedy
from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.confluence.solution import Result, Solution, alone, plan_of
from wayshare.solvers.core.budget import Budget

_PEOPLE = "ABC"  # each starts at the place of that name


def _sketch(values: Values) -> Sketch:
    return Sketch(
        {"A": 46 + 50j, "B": 46 + 250j, "C": 250 + 262j, "p": 128 + 150j, "q": 250 + 130j, "T": 384 + 60j},
        [
            ("A", "p", 4),
            ("B", "p", 4),
            ("A", "q", 7),
            ("p", "q", values["p_q"]),
            ("B", "C", values["b_c"]),
            ("C", "q", 4),
            ("q", "T", 5),
            ("A", "T", values["a_t"]),
        ],
        beside={"B": 31j, "C": 42 + 0j, "p": -44 + 0j, "q": 34 + 22j},
    )


def _group(members: Sequence[int]) -> str:
    return "".join(_PEOPLE[member] for member in sorted(members))


class _Walkthrough:
    def __init__(self, values: Values) -> None:
        self.sketch = sketch = _sketch(values)
        self.extra = extra = values["extra"] / 100
        self.problem = Confluence(
            network=sketch.network,
            travellers=tuple(Traveller(id=name, origin=sketch.junction(name)) for name in _PEOPLE),
            destination=sketch.junction("T"),
            speed=1,
            alpha=tuple((1 + extra * (size - 1)) / size for size in (1, 2, 3)),
        )
        self.instance = build(self.problem)
        self.rows: list[Row] = []
        self.merges: list[Merge] = []
        self.best = dp(self.instance, Budget(), self.rows.append).solution
        self.greedy = greedy(self.instance, Budget(), self.merges.append).solution
        self.alone = alone(self.instance)

    def plan(self, title: str, solution: Solution) -> str:
        legs = [route.legs[0] for route in plan_of(self.problem, self.instance, Result(solution)).routes]
        ways = [
            DrawnPath(
                leg.path,
                "cr-3 cr-wide" if len(leg.riders) > 1 else f"cr-{_PEOPLE.index(leg.riders[0])}",
                "".join(leg.riders),
            )
            for leg in legs
        ]
        return self.sketch.draw(f"{title}: {number(solution.cost)}", ways, marked={"T"})

    def table(self, filled: int, marked: Sequence[tuple[str, str]]) -> str:
        """The first rows of the DP, with some cells, given by group and place, boxed."""
        places = list(self.sketch.places)
        groups = [_group(row.members) for row in self.rows]
        rows = [
            [group, *(number(row.moved[self.sketch.junction(place)]) if n < filled else "" for place in places)]
            for n, (group, row) in enumerate(zip(groups, self.rows))
        ]
        boxed = {(groups.index(group) + 1, places.index(place) + 1) for group, place in marked}
        return table("The DP's table", [["", *places], *rows], marked=boxed)

    def at(self, members: Sequence[int], place: str) -> float:
        return next(row.moved.item(self.sketch.junction(place)) for row in self.rows if row.members == list(members))

    def meeting_place(self, row: Row) -> str:
        """Where the group had best form, if it is to end at T."""
        onward = row.merged + self.instance.rate(row.members) * self.instance.to_destination
        return min("TABCpq", key=lambda place: round(onward[self.sketch.junction(place)], 9))

    def row_step(self, filled: int) -> Step:
        row = self.rows[filled - 1]
        group = _group(row.members)
        total = number(self.at(row.members, "T"))
        if len(row.members) == 1:
            words = (
                "The DP has a row for each subset: the least it costs to have that group at each place. "
                if filled == 1
                else ""
            ) + f"For {group} alone, the row holds the shortest distances, such as {total} to T."
            marked = [(group, "T")]
            place = group
        else:
            place = self.meeting_place(row)
            splits = [([one], [x for x in row.members if x != one]) for one in row.members]
            one, rest = min(splits, key=lambda split: self.at(split[0], place) + self.at(split[1], place))
            parts = f"{_group(one)} and {_group(rest)}"
            how = "add the rows of its two members" if len(rest) == 1 else "take the best of three splits at each place"
            words = (
                f"For {group}, {how}, then let the group move on. To end at T it is best that {parts} meet at {place}, "
                f"for {number(self.at(one, place))} + {number(self.at(rest, place))}, which makes {total} at T."
            )
            marked = [(_group(one), place), (_group(rest), place), (group, "T")]
        notes = {name: number(self.at(row.members, name)) for name in self.sketch.places}
        return Step(
            words,
            (
                self.sketch.draw(f"The cost of {group} at each place", notes=notes, marked={place}),
                self.table(filled, marked),
            ),
        )

    def greedy_steps(self) -> Iterator[Step]:
        weighed = {_group(a + b): gain for merge in self.merges[:1] for a, b, _, gain in merge.gains}
        gains = [(pair, weighed.get(pair, 0.0)) for pair in map("".join, combinations(_PEOPLE, 2))]
        chart = amounts("What each pair gains by merging", gains, max(gain for _, gain in gains))
        best = self.plan("The DP's plan", self.best)
        yield Step(
            "The greedy keeps no table. It starts with everyone alone, and asks only which pair would gain most by "
            "merging now and going on to T together.",
            (self.plan("The greedy's start", self.alone), chart),
        )
        for count, merge in enumerate(self.merges, 1):
            place = self.sketch.network.ids[merge.junction]
            pair = f"{_group(merge.first)} and {_group(merge.second)}"
            lead = "The pair that gains most is" if count == 1 else "That merge is never undone. Next come"
            yield Step(
                f"{lead} {pair}, who merge at {place} and gain {number(merge.gain)}.",
                (self.plan(f"The greedy after merge {count}", merge.solution), best),
            )
        lost = self.greedy.cost - self.best.cost
        if lost > 1e-9:
            verdict = (
                f"No further merge gains, and the greedy has lost by {number(lost)}, or {lost / self.best.cost:.0%}: "
                "it fixed its first merge without a thought for the third traveller. "
                "In return, it needs no table of 2ⁿ rows."
            )
        else:
            verdict = (
                "No further merge gains, and with these numbers the greedy is as good as the DP. It is not always."
            )
        yield Step(verdict, (self.plan("The greedy's plan", self.greedy), best))

    def steps(self) -> Iterator[Step]:
        fare = (
            f"a group pays {self.extra:.0%} more for each extra member"
            if self.extra
            else "a group pays no more than one person"
        )
        yield Step(
            f"A, B and C are all going to T, which alone costs them {number(self.alone.cost)}. "
            f"They may merge on the way, and {fare}. Who should meet whom, and where?",
            (self.plan("Everyone alone", self.alone), self.table(0, [])),
        )
        yield from map(self.row_step, range(1, len(self.rows) + 1))
        yield Step(
            f"The last row at T is the optimum, {number(self.best.cost)}. Following the choices back gives the plan.",
            (self.plan("The DP's plan", self.best), self.table(len(self.rows), [(_PEOPLE, "T")])),
        )
        yield from self.greedy_steps()


_SLIDERS = (
    Slider("a_t", "Road A–T", 9, 1, 20),
    Slider("b_c", "Road B–C", 7, 1, 20),
    Slider("p_q", "Road p–q", 4, 1, 20),
    Slider("extra", "Each extra member (%)", 0, 0, 100, 10),
)
TOPICS = (Topic("dp", "The DP beside the greedy", _SLIDERS, lambda values: _Walkthrough(values).steps()),)
