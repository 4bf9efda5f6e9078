"""Two results of one problem side by side: what was changed, and who gains and who loses."""

from typing import Any

from wayshare.report.view import Side, gain
from wayshare.scenario.cells import choice_text
from wayshare.scenario.columns import columns, item_lists
from wayshare.scenario.fields import shown
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.wording import names_text

_NO_EFFECT = ("format", "problem", "network", "title", "description", "priced_as")


def winners_and_losers(before: Side, after: Side) -> tuple[list[str], list[str]]:
    """Of those who are in both, by each one's own figure; the largest changes first."""
    gains = {who: gain(*pair) for who, pair in after.own_figures_beside(before).items()}
    ranked = sorted(gains, key=lambda who: -abs(gains[who]))
    return [who for who in ranked if gains[who] > 0], [who for who in ranked if gains[who] < 0]


def edits(before: Scenario, after: Scenario) -> list[str]:
    """What differs between two scenarios, in words."""
    model = kind_of(after.problem.name).model
    found = [] if before.area.key == after.area.key else ["Another map"]
    if before.problem.name != after.problem.name:
        return [*found, f"Problem: {before.problem.name} → {after.problem.name}"]
    for key, column in columns(model).items():
        old, new = (scenario.document.get(key) for scenario in (before, after))
        old, new = (column.default if value is None else value for value in (old, new))
        if key in _NO_EFFECT or old == new:
            continue
        if key in item_lists(model):
            found += _item_edits(old or [], new or [])
        elif key == "defaults":
            found.append("Costs changed")
        elif any(isinstance(value, dict | list) for value in (old, new)):
            found.append(f"{column.title} changed")
        else:
            found.append(f"{column.title}: {' → '.join(_value_text(x) for x in (old, new))}")
    return list(dict.fromkeys(found))


def _value_text(value: Any) -> str:
    if value is None:
        return "not set"
    return choice_text(value) if isinstance(value, str) else shown(value)


def _item_edits(before: list[Any], after: list[Any]) -> list[str]:
    old, new = ({item["id"]: item for item in items} for items in (before, after))
    names = {
        "added": [name for name in new if name not in old],
        "removed": [name for name in old if name not in new],
        "changed": [name for name in new if old.get(name, new[name]) != new[name]],
    }
    return [f"{names_text(found, most=4)} {verb}" for verb, found in names.items() if found]
