"""The words for a way to cooperate that would pay, and for the limits in its way."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import clock_text, names_text


class Obstacle(NamedTuple):
    """Two clauses: what is in the way, and what to do about it."""

    fact: str
    remedy: str


def too_late(
    who: str, time: float, limit: float, setting: str | None = None, verb: str = "arrive"
) -> Iterator[Obstacle]:
    """`setting` words where the limit is set, if that is not in their own `latest`."""
    if time > limit + TOLERANCE:
        minutes = 60 * -(-(time - TOLERANCE) // 60)
        exact = bool(limit % 60)
        fact = f"{who} would {verb} at {clock_text(minutes)}, after {clock_text(limit, exact=exact)}"
        setting = setting or f'the "latest" of {who}'
        yield Obstacle(fact, f"move {setting} to {clock_text(minutes)}")


def facts(offer: str, obstacles: Sequence[Obstacle]) -> str:
    if not obstacles:
        return f"{offer}, which this plan misses."
    *others, last = (obstacle.fact for obstacle in obstacles)
    return f"{offer}, but {''.join(f'{fact}; ' for fact in others)}{'and ' if others else ''}{last}."


def blocked(offer: str, obstacles: Sequence[Obstacle]) -> str:
    """'Ann and Bo would save 2 min by merging, but "seats" is 1. Raise "seats".'"""
    remedies = list(dict.fromkeys(obstacle.remedy for obstacle in obstacles))
    remedy = names_text(remedies, most=len(remedies)) or 'solve with the method "auto" and more time'
    return f"{facts(offer, obstacles)} {remedy[0].upper()}{remedy[1:]}."
