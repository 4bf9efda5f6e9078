"""Each edition of what OpenStreetMap's tags mean. The rules of a reading say which applies."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from wayshare.files.rules import Rules
from wayshare.roads import format_1_tags, tags
from wayshare.solvers.routing.modes import Mode

Tags = Mapping[str, str]


class Profile(NamedTuple):
    is_open: Callable[[Tags, Mode], bool]
    direction: Callable[[Tags, Mode], int]
    allows_stops: Callable[[Tags], bool]


_EDITIONS = {
    1: Profile(format_1_tags.is_open, format_1_tags.direction, lambda _: True),
    2: Profile(tags.is_open, tags.direction, tags.allows_stops),
    3: Profile(tags.is_open, tags.direction, tags.allows_stops),
}


def profile_of(rules: Rules) -> Profile:
    return _EDITIONS[rules.tags]
