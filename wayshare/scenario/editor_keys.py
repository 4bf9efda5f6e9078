"""Which of a scenario's keys, and which of their choices, an editor offers."""

from collections.abc import Sequence
from dataclasses import replace

from wayshare.scenario.columns import Column, columns
from wayshare.scenario.defaults import has_defaults, usual_van
from wayshare.scenario.fields import Document, Item, ScenarioObject
from wayshare.scenario.measures import applies
from wayshare.scenario.rates import has_costs, is_in_money

MONEY_KEYS = ("per_hour", "fixed", "per_parcel", "co2_g_per_km")
_RARE = (
    "open_start",
    "open_end",
    "pickup_seconds",
    "delivery_seconds",
    "pickup_windows",
    "delivery_windows",
    "priced_as",
    "willing_percent",
)


def offered(document: Document, model: type[ScenarioObject], parts: Sequence[Document]) -> dict[str, Column]:
    """The columns for `parts`: the scenario itself, or one of its lists. A key that is set is always among them."""
    is_priced = has_costs(document) or is_in_money(document)
    given = {key for part in parts for key, value in part.items() if value is not None}

    def wanted(key: str) -> bool:
        usual = key not in _RARE and (is_priced or key not in MONEY_KEYS)
        return key in given or (usual and applies(key, document, of_item=issubclass(model, Item)))

    shown = {key: _with_choices(document, column) for key, column in columns(model).items() if wanted(key)}
    if model.noun == "van" and has_defaults(document):
        shown |= {key: replace(shown[key], default=value) for key, value in usual_van(document).items()}
    return shown


def _with_choices(document: Document, column: Column) -> Column:
    """A relay with a mode has neither the paper's rules nor its prices, and one with vans no aim but money."""
    if column.key == "objective" and document.get("vans") and is_in_money(document):
        return replace(column, choices=("money",))
    if not (column.choices and document.get("mode") and "carriers" in document):
        return column
    barred = {"paper", "profit"} - {document.get(column.key)}
    return replace(column, choices=tuple(choice for choice in column.choices if choice not in barred))
