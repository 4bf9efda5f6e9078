"""Each edition of what OpenStreetMap's tags mean. The rules of a reading say which applies."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from wayshare.files.rules import Rules
from wayshare.roads import barriers, format_1_tags, format_2_tags, tags
from wayshare.solvers.routing.modes import Mode

Tags = Mapping[str, str]


class Profile(NamedTuple):
    """The functions of `tags.py` and `barriers.py`. The defaults stand for what earlier editions did not know."""

    is_open: Callable[[Tags, Mode], bool]
    direction: Callable[[Tags, Mode], int]
    kmh: Callable[[Tags, Mode, str], float]
    allows_stops: Callable[[Tags], bool] = lambda _tags: True
    classed: Callable[[Tags], Tags] = lambda tags: tags
    barrier_stops: Callable[[Tags, Mode], bool] = lambda _tags, _mode: False


_EDITIONS = {
    1: Profile(format_1_tags.is_open, format_1_tags.direction, format_2_tags.kmh),
    2: Profile(format_2_tags.is_open, tags.direction, format_2_tags.kmh, format_2_tags.allows_stops),
    3: Profile(tags.is_open, tags.direction, tags.kmh, tags.allows_stops, tags.classed, barriers.stops),
}


def profile_of(rules: Rules) -> Profile:
    return _EDITIONS[rules.tags]
