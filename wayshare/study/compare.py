"""Two results of one problem side by side: their figures, what was changed, and who gains and who loses."""

from typing import Any, NamedTuple

from solvers.wording import names_text
from wayshare.report.describe import gain
from wayshare.report.view import Figure, Side
from wayshare.scenario.columns import columns, item_lists
from wayshare.scenario.fields import shown
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.loader import Scenario

_NO_EFFECT = ("format", "problem", "network", "title", "description")


class Change(NamedTuple):
    """A figure before and after. `who` is empty for a figure of the whole plan."""

    who: str
    before: Figure | None
    after: Figure | None

    @property
    def figure(self) -> Figure:
        figure = self.after or self.before
        assert figure, "a change has at least one side"
        return figure

    @property
    def gain(self) -> float:
        return gain(self.after, self.before) if self.before and self.after else 0.0


def figure_changes(before: Side, after: Side) -> list[Change]:
    old, new = ({figure.label: figure for figure in side.figures} for side in (before, after))
    return [Change("", old.get(label), new.get(label)) for label in new | old]


def personal_changes(before: Side, after: Side) -> list[Change]:
    """Each one's own figure: those who gain first, then those who lose, come or go, and the unchanged last."""
    old, new = ({story.id: story.figures[0] for story in side.stories if story.figures} for side in (before, after))
    changes = [Change(who, old.get(who), new.get(who)) for who in new | old]

    def order(change: Change) -> tuple[bool, bool, bool, float]:
        return change.gain <= 0, change.gain == 0, bool(change.before and change.after), -abs(change.gain)

    return sorted(changes, key=order)


def edits(before: Scenario, after: Scenario) -> list[str]:
    """What differs between two scenarios, in words."""
    model = kind_of(after.problem.name).model
    found = [] if before.area.key == after.area.key else ["Another map"]
    for key, column in columns(model).items():
        old, new = (scenario.document.get(key) for scenario in (before, after))
        old, new = (column.default if value is None else value for value in (old, new))
        if key in _NO_EFFECT or old == new:
            continue
        if key in item_lists(model):
            found += _item_edits(old or [], new or [])
        elif any(isinstance(value, dict | list) for value in (old, new)):
            found.append(f"{column.title} changed")
        else:
            found.append(f"{column.title}: {' → '.join('not set' if x is None else shown(x) for x in (old, new))}")
    return found


def _item_edits(before: list[Any], after: list[Any]) -> list[str]:
    old, new = ({item["id"]: item for item in items} for items in (before, after))
    names = {
        "added": [name for name in new if name not in old],
        "removed": [name for name in old if name not in new],
        "changed": [name for name in new if old.get(name, new[name]) != new[name]],
    }
    return [f"{names_text(found, most=4)} {verb}" for verb, found in names.items() if found]
