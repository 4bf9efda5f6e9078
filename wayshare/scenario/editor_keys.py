"""Which of a scenario's keys, and which of their choices, an editor offers."""

from collections.abc import Sequence
from dataclasses import replace

from wayshare.scenario.columns import Column, columns
from wayshare.scenario.fields import Document, Item, ScenarioObject
from wayshare.scenario.measures import applies

MONEY_KEYS = ("per_hour", "fixed", "co2_g_per_km")
_RARE = ("open_start", "open_end", "pickup_seconds", "delivery_seconds", "pickup_windows", "delivery_windows")


def offered(document: Document, model: type[ScenarioObject], parts: Sequence[Document]) -> dict[str, Column]:
    """The columns for `parts`: the scenario itself, or one of its lists. A key that is set is always among them."""
    has_costs = bool(document.get("costs")) or document.get("objective") == "money"
    given = {key for part in parts for key, value in part.items() if value is not None}

    def wanted(key: str) -> bool:
        usual = key not in _RARE and (has_costs or key not in MONEY_KEYS)
        return key in given or (usual and applies(key, document, of_item=issubclass(model, Item)))

    return {key: _with_choices(document, column) for key, column in columns(model).items() if wanted(key)}


def _with_choices(document: Document, column: Column) -> Column:
    """A relay with a mode has neither the paper's rules nor its prices."""
    if not (column.choices and document.get("mode") and "carriers" in document):
        return column
    barred = {"paper", "profit"} - {document.get(column.key)}
    return replace(column, choices=tuple(choice for choice in column.choices if choice not in barred))
