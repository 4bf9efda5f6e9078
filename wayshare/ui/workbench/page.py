"""What a problem's page tells the workbench."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from wayshare.roads.area import Area
from wayshare.scenario.fields import Document
from wayshare.server.draft import Draft


@dataclass(frozen=True)
class Tool:
    """Adds an item to the list `key`, or sets the scenario's own place `key`. There is a prompt for each click.

    A click on a marker opens it, unless the marker is of a list in `joins`, or an item is half placed.
    A tool with a `finish` takes any number of clicks. From the second on, that draws the control which uses them.
    """

    key: str
    label: str
    icon: str
    prompts: tuple[str, ...]
    joins: tuple[str, ...] = ()
    finish: Callable[[Draft], None] | None = None

    def prompt(self, clicks: int) -> str:
        return self.prompts[min(clicks, len(self.prompts) - 1)]


def _untouched(_before: Document, after: Document, _area: Area) -> Document:
    return after


@dataclass(frozen=True, kw_only=True)
class Page:
    """`name` is the page's file and its main problem, as in `problems.py`.

    Settings has a control for each plain key of the scenario that is not in `own_settings`, then what `settings` draws.
    `beside_tools` draws a small control in the row of tools, and `panels` are further tabs under the maps.
    `scenery(draft)` adds to what the maps show.
    `tidy(before, after, area)` mends what an edit on the map or in a table entails, such as a name that others use.
    `lacks(document)` is a sentence if something must be placed before there is anything to solve.
    """

    name: str
    tagline: str
    tools: tuple[Tool, ...]
    own_settings: tuple[str, ...] = ()
    settings: Callable[[Draft], None] | None = None
    beside_tools: Callable[[Draft], None] | None = None
    panels: Mapping[str, Callable[[Draft], None]] = field(default_factory=dict)
    scenery: Callable[[Draft], dict[str, Any]] = lambda _draft: {}
    tidy: Callable[[Document, Document, Area], Document] = _untouched
    lacks: Callable[[Document], str | None] = lambda _document: None

    def edit(self, draft: Draft, document: Document) -> None:
        draft.change(self.tidy(draft.document, document, draft.area))
