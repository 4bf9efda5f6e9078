"""Reading a city from OpenStreetMap XML, beside OSMnx on the same file. Map files named as arguments are timed too."""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import osmium

from benchmarks.common import in_child, print_table
from wayshare.solvers.routing.modes import Mode

BENDS = 3  # in each street between two junctions


def write_city(path: Path, side: int) -> None:
    """A grid of bending streets, every third of them one-way."""
    step = BENDS + 1
    random = np.random.default_rng(0)
    span = (side - 1) * step + 1
    rows = [[(line * step, along) for along in range(span)] for line in range(side)]
    streets = [*rows, *([point[::-1] for point in row] for row in rows)]
    with osmium.SimpleWriter(path) as writer:
        for row, column in sorted({point for street in streets for point in street}):
            lat, lon = (np.array([row, column]) + random.uniform(-0.2, 0.2, 2)) * 0.0003 + (41, -8)
            writer.add_node(osmium.osm.mutable.Node(id=row * span + column + 1, location=(lon, lat)))
        for number, street in enumerate(streets, 1):
            tags = {"highway": "residential", "oneway": "no" if number % 3 else "yes"}
            nodes = [row * span + column + 1 for row, column in street]
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))


def by_wayshare(path: Path, modes: tuple[Mode, ...] = ()) -> tuple[int, float]:
    start = time.process_time()
    from wayshare.roads.readers.any_file import read_area

    return len(read_area(path, modes).network), time.process_time() - start


def by_osmnx(path: Path) -> tuple[int, float]:
    start = time.process_time()
    import osmnx as ox

    graph = ox.truncate.largest_component(ox.graph_from_xml(path, retain_all=True), strongly=True)
    return len(graph), time.process_time() - start


def rows(folder: Path) -> Iterator[list[object]]:
    for side in (40, 120):
        write_city(path := folder / f"grid-{side}.osm", side)
        (junctions, seconds), megabytes = in_child(by_wayshare, path)
        (peer_junctions, peer_seconds), peer_megabytes = in_child(by_osmnx, path)
        ratios = seconds / peer_seconds, megabytes / peer_megabytes
        yield [path.name, junctions, seconds, megabytes, peer_junctions, *ratios]
    write_city(large := folder / "grid-250.osm.pbf", 250)
    for path in [large, *map(Path, sys.argv[1:])]:
        for name, modes in ((path.name, ()), (f"{path.name}, three modes", tuple(Mode))):
            (junctions, seconds), megabytes = in_child(by_wayshare, path, modes)
            yield [name, junctions, seconds, megabytes, "", "", ""]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        head = ["file", "junctions", "CPU s", "peak MB", "OSMnx's junctions", "time / OSMnx", "memory / OSMnx"]
        print_table("Reading a map, imports included", head, rows(Path(scratch)))
