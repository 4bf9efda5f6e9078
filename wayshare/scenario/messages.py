"""Pydantic's findings as sentences that name the item, the value and the remedy."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from wayshare.scenario.columns import columns
from wayshare.scenario.fields import ScenarioObject, shown

_WANTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "string_type": "text, in quotes",
    "string_unicode": "valid text",
    "bool_type": "true or false",
    "list_type": "a list, in [ ]",
    "dict_type": "an object, in {{ }}",
    "model_type": "an object, in {{ }}",
    "literal_error": "{expected}",
    "greater_than": "a number above {gt:g}",
    "greater_than_equal": "a number that is at least {ge:g}",
    "less_than": "a number below {lt:g}",
    "less_than_equal": "a number that is at most {le:,.10g}",
    "string_too_short": "at least one character",
    "string_too_long": "at most {max_length:,} characters",
    "too_short": "a list of at least {min_length}",
    "too_long": "a list of at most {max_length:,}",
}


def suggestion(word: str, known: Iterable[str]) -> str:
    """What to write in place of an unknown word."""
    options = list(known)
    close = get_close_matches(word.lower(), options, 1)
    return f'Did you mean "{close[0]}"?' if close else f"Use one of: {', '.join(options)}."


def item_name(model: type[ScenarioObject], item: Any, position: int) -> str:
    """'Carrier "Ann"', or 'Carrier number 3' if it has no id."""
    name = item.get("id") if isinstance(item, dict) else None
    label = shown(name) if isinstance(name, str) and name else f"number {position + 1}"
    return f"{model.noun.capitalize()} {label}"


def _owner(model: type[ScenarioObject], data: Any, path: list[Any]) -> tuple[str, type[ScenarioObject], list[Any]]:
    """The innermost object on an error's path: its name, its model, and the rest of the path."""
    name = "The scenario"
    while path and (column := columns(model).get(path[0])) and column.part and path[0] in data:
        if column.many and len(path) > 1:
            data = data[path[0]][path[1]]
            name = item_name(column.part, data, path[1])
            path = path[2:]
        elif not column.many:
            data = data[path[0]]
            name = f'"{path[0]}"'
            path = path[1:]
        else:
            break
        model = column.part
    return name, model, path


def explain(model: type[ScenarioObject], data: Any, error: Mapping[str, Any]) -> str:
    """One of the errors that validating `data` as `model` gave."""
    name, owner, path = _owner(model, data, list(error["loc"]))
    if error["type"] == "extra_forbidden":
        return f"{name} has an unknown key {shown(path[0])}. {suggestion(str(path[0]), columns(owner))}"
    if error["type"] == "missing":
        return f'{name} has no "{path[0]}". Add it.'
    subject = name
    if path:
        entry = "".join(f", entry {step + 1}," for step in path[1:] if isinstance(step, int))
        subject = f'"{path[0]}"{entry}' if owner is model and name == "The scenario" else f'{name}: "{path[0]}"{entry}'
    if error["type"] == "value_error":
        return f"{subject} {error['ctx']['error']}"
    wanted = _WANTED.get(error["type"])
    remedy = f"Give {wanted.format(**error.get('ctx', {}))}" if wanted else error["msg"]
    return f"{subject} is {shown(error['input'])}. {remedy}."


def explain_by_path(noun: str, error: Mapping[str, Any]) -> str:
    """For a file that a program wrote, whose items are found by position: 'In the plan, routes[0].id is missing.'"""
    where = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in error["loc"])[1:]
    fault = "is missing. Add it" if error["type"] == "missing" else f"is {shown(error['input'])}. {error['msg']}"
    return f"In the {noun}, {where} {fault}."
