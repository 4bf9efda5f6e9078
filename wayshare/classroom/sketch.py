"""A graph small enough to follow by eye: its picture, and the network that the solvers take."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from wayshare.classroom.lesson import number
from wayshare.classroom.pictures import arrow, drawing, stroke, tag, text
from wayshare.solvers.routing.network import Network

_RADIUS = 17
_CLEAR = 34.0  # between the middles of two labels


class DrawnPath(NamedTuple):
    """Arrows through some places. `style` is a colour, "cr-0" to "cr-5", and maybe "cr-dashed" or "cr-wide"."""

    path: Sequence[str]
    style: str
    label: str = ""


@dataclass(frozen=True)
class Sketch:
    """`places` are points of the drawing. `beside` says where a place's note goes, if not above it."""

    places: Mapping[str, complex]
    roads: Sequence[tuple[str, str, float]]
    beside: Mapping[str, complex] = field(default_factory=dict)
    height: float = 300

    @cached_property
    def network(self) -> Network:
        return Network.from_edges(self.roads)

    def junction(self, name: str) -> int:
        return self.network.index[name]

    def draw(
        self,
        title: str,
        ways: Iterable[DrawnPath] = (),
        *,
        notes: Mapping[str, str] | None = None,
        marked: Collection[str] = (),
        roads: bool = True,
        note: str = "",
    ) -> str:
        """`notes` stand beside their places, and `marked` places are filled."""
        drawn = self.roads if roads else ()
        arrows = list(self._arrows(ways, 15 if roads else 9))
        shapes = [stroke([self.places[a], self.places[b]], "cr-road") for a, b, _ in drawn]
        shapes += [shape for shape, _ in arrows]
        shapes += [
            tag((self.places[a] + self.places[b]) / 2, number(size), "cr-length", size=14) for a, b, size in drawn
        ]
        shapes += [label for _, label in arrows]
        for name, at in self.places.items():
            circle = f'<circle cx="{at.real:g}" cy="{at.imag:g}" r="{_RADIUS}"/>'
            shapes.append(f'<g class="cr-place{(" cr-marked" if name in marked else "")}">{circle}{text(at, name)}</g>')
        for name, words in (notes or {}).items():
            shapes.append(text(self.places[name] + self.beside.get(name, -30j), words, "cr-note"))
        return drawing(title, shapes, self.height, note)

    def _arrows(self, ways: Iterable[DrawnPath], swing: float) -> Iterator[tuple[str, str]]:
        """Each arrow keeps to the right of its road, further out than those before it. Labels keep off each other."""
        lanes = Counter[tuple[str, str]]()
        taken = list[complex]()
        for way in ways:
            for a, b in pairwise(way.path):
                start = self.places[a]
                end = self.places[b]
                shape, along = arrow(start, end, way.style, bend=swing + 19 * lanes[a, b])
                lanes[a, b] += 1
                spots = [point + (end - start) / abs(end - start) * 1j * (swing - 6) for point in along]
                at = max(spots, key=lambda spot: min([_CLEAR, *(abs(spot - other) for other in taken)]))
                taken += [at] if way.label else []
                yield shape, tag(at, way.label, way.style, size=14) if way.label else ""
