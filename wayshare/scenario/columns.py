"""What a model's fields hold, so that editors and table readers need no code for each problem."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from wayshare.scenario.fields import Holds, Item, ScenarioObject

_PLAIN = {str: Holds.TEXT, float: Holds.NUMBER, int: Holds.WHOLE, bool: Holds.FLAG}


@dataclass(frozen=True)
class Column:
    """`default` is None where there is none, or it means no limit. `part` is the model of a nested object or list."""

    key: str
    title: str
    help: str
    holds: Holds
    required: bool
    default: Any
    least: float | None
    most: float | None
    choices: tuple[str, ...]
    part: type[ScenarioObject] | None
    many: bool


def _unwrap(annotation: Any) -> Iterator[Any]:
    """The types and markers in an annotation, without `| None`, `Annotated` and `Field` around them."""
    if get_origin(annotation) in (Union, UnionType, Annotated):
        for inner in get_args(annotation):
            yield from _unwrap(inner)
    elif isinstance(annotation, FieldInfo):
        yield from annotation.metadata
    elif annotation is not NoneType:
        yield annotation


def _column(key: str, field: FieldInfo) -> Column:
    kind, *marks = _unwrap(field.annotation)
    marks += field.metadata
    many = get_origin(kind) is list
    choice = get_origin(kind) is Literal
    inner = get_args(kind)[0] if many else kind
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    plain = Holds.CHOICE if choice else _PLAIN.get(kind, Holds.OTHER)

    def limits(*names: str) -> list[float]:
        return [getattr(mark, name) for mark in marks for name in names if hasattr(mark, name)]

    return Column(
        key=key,
        title=field.title or key.replace("_", " ").capitalize(),
        help=field.description or "",
        holds=next((mark for mark in marks if isinstance(mark, Holds)), plain),
        required=field.is_required(),
        default=None if default == math.inf else default,
        least=max(limits("ge", "gt"), default=None),
        most=min(limits("le", "lt"), default=None),
        choices=get_args(kind) if choice else (),
        part=inner
        if get_origin(inner) is None and isinstance(inner, type) and issubclass(inner, ScenarioObject)
        else None,
        many=many,
    )


@cache
def columns(model: type[ScenarioObject]) -> dict[str, Column]:
    """A model's fields by key, in order."""
    return {key: _column(key, field) for key, field in model.model_fields.items()}


def item_lists(model: type[ScenarioObject]) -> dict[str, type[Item]]:
    """A scenario's lists of things with ids, by key: carriers, parcels and so on."""
    return {key: c.part for key, c in columns(model).items() if c.many and c.part and issubclass(c.part, Item)}


def keys_holding(model: type[ScenarioObject], holds: Holds) -> list[str]:
    return [key for key, column in columns(model).items() if column.holds is holds]
