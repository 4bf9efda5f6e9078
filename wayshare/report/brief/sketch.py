"""A brief's one map, as SVG, so that it prints sharply and needs neither a script nor tiles."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from wayshare.report.brief.content import Point, Sketch
from wayshare.scenario.demand.density import metres_per_unit
from wayshare.solvers.core.wording import length_text, plural_of

_WIDTH = 1800
_HEIGHT = 1050
_MARGIN = 0.05
_LEAST_METRES = 500.0  # across
_MOST_STREETS = 40_000  # beyond which the minor ones would be a grey blot
_LABELLED_LOCKERS = 60


class _Frame:
    """From an area's points to the picture's, with the scheme's places in the middle."""

    def __init__(self, sketch: Sketch) -> None:
        self._metres = metres_per_unit(sketch.area)
        corners = [corner for line in (*sketch.rounds, *sketch.carried) for corner in line]
        points = np.array([*sketch.doors, *sketch.depots, *corners]) * self._metres
        self._middle = (points.min(axis=0) + points.max(axis=0)) / 2
        extent = np.ptp(points, axis=0).clip(_LEAST_METRES) * (1 + 2 * _MARGIN)
        self.per_metre = float(min(_HEIGHT / extent[0], _WIDTH / extent[1]))

    def place(self, point: Point) -> tuple[int, int]:
        north = point[0] * self._metres.item(0) - self._middle.item(0)
        east = point[1] * self._metres.item(1) - self._middle.item(1)
        return round(_WIDTH / 2 + east * self.per_metre), round(_HEIGHT / 2 - north * self.per_metre)

    def lines(self, lines: Iterable[Sequence[Point]]) -> list[str]:
        """As the pieces of a path. Those outside the picture, and those too short to see, are left out."""
        pieces = []
        for line in lines:
            corners = list(dict.fromkeys(map(self.place, line)))
            if len(corners) > 1 and any(0 <= x <= _WIDTH and 0 <= y <= _HEIGHT for x, y in corners):
                pieces.append("M" + " ".join(f"{x} {y}" for x, y in corners))
        return pieces


def _scale_bar(frame: _Frame) -> str:
    most = _WIDTH / 6 / frame.per_metre
    power = 10 ** math.floor(math.log10(most))
    metres = max(size * power for size in (1, 2, 5) if size * power <= most)
    bar = f'<path class="bar" d="M30 {_HEIGHT - 42}v12h{metres * frame.per_metre:.0f}v-12"/>'
    return f'{bar}<text class="bar" x="40" y="{_HEIGHT - 42}">{length_text(metres)}</text>'


def _marks(sketch: Sketch, rounds_colour: str) -> Iterator[str]:
    frame = _Frame(sketch)
    streets = sketch.area.drawing()
    for group in ("minor", "middle", "major"):
        pieces = frame.lines(streets[group])
        if group != "minor" or len(pieces) <= _MOST_STREETS:
            yield f'<path class="{group}" d="{"".join(pieces)}"/>'
    yield f'<path class="carried" stroke="{sketch.colour}" d="{"".join(frame.lines(sketch.carried))}"/>'
    yield f'<path class="round" stroke="{rounds_colour}" d="{"".join(frame.lines(sketch.rounds))}"/>'
    yield from (f'<circle class="door" cx="{x}" cy="{y}" r="6"/>' for x, y in map(frame.place, sketch.doors))
    for point, size in sketch.lockers:
        x, y = frame.place(point)
        is_labelled = len(sketch.lockers) <= _LABELLED_LOCKERS
        yield f'<circle class="locker" stroke="{sketch.colour}" cx="{x}" cy="{y}" r="{19 if is_labelled else 9}"/>'
        if is_labelled:
            yield f'<text class="locker" x="{x}" y="{y + 8}">{size}</text>'
    for x, y in map(frame.place, sketch.depots):
        yield f'<rect class="depot" x="{x - 15}" y="{y - 15}" width="30" height="30"/>'
    if sketch.area.geographic:
        yield _scale_bar(frame)


def sketch_html(sketch: Sketch) -> str:
    rounds_colour = "#555555" if sketch.carried or sketch.lockers else sketch.colour
    keys = ['<span><i class="depot"></i>depot</span>', '<span><i class="door"></i>a recipient</span>']
    if sketch.rounds:
        keys.append(f'<span><i style="background:{rounds_colour}"></i>{plural_of(sketch.vehicle)}</span>')
    if sketch.carried:
        keys.append(f'<span><i style="background:{sketch.colour}"></i>{sketch.carriers}, with parcels</span>')
    if sketch.lockers:
        keys.append(f'<span><i class="locker" style="border-color:{sketch.colour}"></i>a locker, and its boxes</span>')
    picture = f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="A map of the day">'
    marks = "".join(_marks(sketch, rounds_colour))
    return f'<figure class="map">{picture}{marks}</svg><figcaption class="key">{"".join(keys)}</figcaption></figure>'
