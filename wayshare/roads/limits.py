"""How large a network may be. All are far above real use: greater Porto has 50,000 junctions and 120,000 edges."""

from wayshare.files.limits import MAX_EDGES, MAX_JUNCTIONS
from wayshare.solvers.core.errors import InputError

MAX_POINTS = 5_000_000  # junctions and bends together, before a map is simplified
MAX_SHOPS = 100_000
MAX_XML_TAGS = 6_000_000  # in GraphML, which is held whole in memory
LONGEST_ROAD = 1e12
LARGEST_COORDINATE = 1e12


def refuse_above(most: int, count: int, things: str) -> None:
    if count > most:
        raise InputError(f"The network has more than {most:,} {things}, which is the limit. Cut out a smaller area.")


def refuse_network(junctions: int, edges: int) -> None:
    refuse_above(MAX_JUNCTIONS, junctions, "junctions")
    refuse_above(MAX_EDGES, edges, "edges")


def refuse_points(count: int) -> None:
    refuse_above(MAX_POINTS, count, "points along its roads")
