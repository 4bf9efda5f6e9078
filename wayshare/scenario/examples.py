"""The example scenarios that ship with Wayshare."""

import json
from functools import cache
from typing import NamedTuple

from wayshare.roads.home import data_folder
from wayshare.scenario.loader import Scenario, load_scenario


class Example(NamedTuple):
    title: str
    file: str

    def open(self) -> Scenario:
        return load_scenario(data_folder() / "examples" / self.file)


@cache
def examples(*problems: str) -> tuple[Example, ...]:
    """In order of their file names; a visitor meets the first."""
    paths = [path for name in problems for path in sorted((data_folder() / "examples").glob(f"{name}-*.json"))]
    return tuple(Example(json.loads(path.read_bytes())["title"], path.name) for path in paths)
