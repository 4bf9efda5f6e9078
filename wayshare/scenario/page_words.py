"""Messages in the words of the page.

A message is written once, for someone who has a file: it names each key in quotes. On the page, a quoted key or choice
becomes the label of its control, and a remedy that needs JSON or a command is left out.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from wayshare.roads.area import Area
from wayshare.scenario.cells import choice_text
from wayshare.scenario.columns import columns
from wayshare.scenario.edits import items_of
from wayshare.scenario.fields import Document, Holds, ScenarioObject
from wayshare.scenario.kinds import kind_of

_NO_CONTROL = ("format", "problem", "network", "title", "description", "defaults", "calendar", "left_out")
_UNIT = re.compile(r" \([^()]*\)$")

# A quoted word. Group 1 is set where it is the user's own: a header, a sheet or a junction.
_QUOTED = re.compile(r'((?<!no )\b(?:[Cc]olumns?|unit of|sheet|junction|no key) (?:"[^"]*" and )?)?"([^"]*)"')

_REMEDIES = {
    r",? or by `[^`]*`": "",
    r" In a JSON network,[^.]*\.": "",
    r'Give one of its ids, or \{"lat"[^}]*\}': "Give a street, a crossing, or latitude and longitude",
    r", or seconds from midnight": "",
    r"Give a list, in \[ \]": "Give times such as 08:00-09:00, 12:00-13:00",
    r"\b(the|another) objective\b": r"\1 aim",
}


class AboutAFile(str):
    """A message about a JSON file that the user must mend in an editor. It keeps the file's keys."""


@dataclass(frozen=True)
class PageWords:
    """`labels` has the page's word for each key and choice."""

    labels: Mapping[str, str]

    def __call__(self, message: str) -> str:
        if isinstance(message, AboutAFile):
            return message
        for pattern, words in _REMEDIES.items():
            message = re.sub(pattern, words, message)
        return _QUOTED.sub(self._label, message)

    def _label(self, found: re.Match[str]) -> str:
        return found[0] if found[1] else f'"{self.labels.get(found[2], found[2])}"'


def page_words(document: Document, area: Area) -> PageWords:
    """For the messages about a scenario, which need not be sound. An item's name is never taken for a key."""
    labels = dict[str, str]()
    for key, label in _labels(kind_of(document["problem"]).model):
        labels.setdefault(key, label)
    if "max_distance" in labels:
        labels["max_distance"] = f"{'km' if area.geographic else 'm'} per truck"
        labels["max_driving_seconds"] = "min per truck"
    if "alpha" in labels:
        labels["alpha"] = "Discount"
    names = {item.get("id") for item in items_of(document)}
    return PageWords({key: label for key, label in labels.items() if key not in names})


def _labels(model: type[ScenarioObject]) -> Iterator[tuple[str, str]]:
    """Those of a model first, and then those of the objects in it."""
    shown = [column for key, column in columns(model).items() if key not in _NO_CONTROL]
    for column in shown:
        yield column.key, _UNIT.sub("", column.title)
        yield from ((choice, choice_text(choice)) for choice in column.choices)
        if column.holds is Holds.PLACE:
            yield f"{column.key}_lat", f"{column.title}, latitude"
            yield f"{column.key}_lon", f"{column.title}, longitude"
    for column in shown:
        if column.part:
            yield from _labels(column.part)
