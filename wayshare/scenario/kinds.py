"""The problems that a scenario can pose. Each has a folder, with its keys in `model.py`, and a `KIND` in `kind.py`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from wayshare.roads.area import Area
from wayshare.scenario.fields import Document, ScenarioModel
from wayshare.scenario.sampler import Sampler
from wayshare.solvers.core.problem import Problem


@dataclass(frozen=True)
class SweepParameter:
    """What a sweep can vary. `apply(document, value, sampler)` returns a changed copy. `values` are worth a try."""

    key: str
    title: str
    values: tuple[float, ...]
    apply: Callable[[Document, float, Sampler], Document]


@dataclass(frozen=True, kw_only=True)
class Kind:
    """All that the application knows of one problem's input.

    `build(model, area, folder)` makes the solvers' problem; `folder` is None where no file may be read.
    `draw(sampler, settings, counts)` gives random lists and places, to replace those in the document `settings`;
    `counts` has a length for each list in `usual_counts`.
    `widen(document, area, folder)` adds to the area any further streets that the scenario brings.
    """

    model: type[ScenarioModel]
    problem: type[Problem]
    build: Callable[[Any, Area, Path | None], Problem]
    draw: Callable[[Sampler, Document, Mapping[str, int]], Document]
    usual_counts: Mapping[str, int]
    sweep_parameters: tuple[SweepParameter, ...]
    widen: Callable[[Document, Area, Path | None], Area] | None = None


def kind_of(problem: str) -> Kind:
    kind: Kind = import_module(f"wayshare.scenario.{problem}.kind").KIND
    return kind


def random_document(document: Document, sampler: Sampler, counts: Mapping[str, int] | None = None) -> Document:
    """A scenario with this one's settings and random items: as many as `counts` says, or else as it has now."""
    kind = kind_of(document["problem"])
    now = {key: len(document.get(key) or ()) for key in kind.usual_counts}
    settings = {key: value for key, value in document.items() if key not in ("title", "description")}
    return settings | kind.draw(sampler, settings, {**now, **(counts or {})})
