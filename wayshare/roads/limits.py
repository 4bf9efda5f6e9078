"""How large a network may be. All are far above real use: greater Porto has 50,000 junctions and 120,000 edges."""

from solvers.errors import InputError

MOST_JUNCTIONS = 1_000_000
MOST_EDGES = 3_000_000
MOST_POINTS = 5_000_000  # junctions and bends together, before a map is simplified
MOST_SHOPS = 100_000
LONGEST_ROAD = 1e12
LARGEST_COORDINATE = 1e12


def refuse_above(most: int, count: int, things: str) -> None:
    if count > most:
        raise InputError(f"The network has more than {most:,} {things}, which is the limit. Cut out a smaller area.")
