"""The problems that a scenario can pose. Each has a folder, with its keys in `model.py`, and a `KIND` in `kind.py`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from wayshare.files.reading import Reading
from wayshare.roads.area import Area
from wayshare.scenario.demand.town import Town
from wayshare.scenario.demand.uniform import DRAWS, Sampler
from wayshare.scenario.fields import Document, ScenarioModel
from wayshare.solvers.core.problem import Problem

Source = Town | Sampler


@dataclass(frozen=True)
class SweepParameter:
    """What a sweep can vary. `apply(document, value, source)` returns a changed copy. `values` are worth a try.

    It is offered for the scenarios that it `fits`.
    """

    key: str
    title: str
    values: tuple[float, ...]
    apply: Callable[[Document, float, Source], Document]
    fits: Callable[[Document], bool] = lambda _document: True


@dataclass(frozen=True, kw_only=True)
class Kind:
    """All that the application knows of one problem's input.

    `build(model, area, folder)` makes the solvers' problem; `folder` is None where no file may be read.
    `draw(town, settings, counts)` gives the random lists that `counts` names, and the places that `settings` lacks.
    `trips` are the lists of `usual_counts` that are demand, first those who set out; the others are fixed places.
    A parameter's position in `sweep_parameters` seeds its draws, so new ones go last.
    `widen(document, area, folder)` adds to the area any further streets that the scenario brings.
    `read_files(document, folder, area)` writes out what its own kinds of files hold, with their readings and paths.
    """

    model: type[ScenarioModel]
    problem: type[Problem]
    build: Callable[[Any, Area, Path | None], Problem]
    draw: Callable[[Town, Document, Mapping[str, int]], Document]
    usual_counts: Mapping[str, int]
    usual_if_any: Mapping[str, int] = field(default_factory=dict)  # for a scenario that has some already
    new_items: Mapping[str, Document] = field(default_factory=dict)  # by list: what one that is added starts with
    trips: tuple[str, ...]
    usual_detour: float | None = None  # seconds
    mixes_modes: bool = False  # whether each of those who set out has a mode of their own
    timed: bool = True  # whether their times are drawn
    sweep_parameters: tuple[SweepParameter, ...]
    widen: Callable[[Document, Area, Path | None], Area] | None = None
    read_files: Callable[[Document, Path | None, Area], tuple[Document, list[Reading], list[Path]]] | None = None

    def parameters_for(self, document: Document) -> dict[str, SweepParameter]:
        return {parameter.key: parameter for parameter in self.sweep_parameters if parameter.fits(document)}


def kind_of(problem: str) -> Kind:
    kind: Kind = import_module(f"wayshare.scenario.{problem}.kind").KIND
    return kind


def random_document(document: Document, source: Source, counts: Mapping[str, int] | None = None) -> Document:
    """A scenario with this one's settings and random items.

    A town draws the lists in `counts`, or else all trips, as many as there are now. A uniform sampler draws every list.
    """
    kind = kind_of(document["problem"])
    now = {key: len(document.get(key) or ()) for key in kind.usual_counts}
    settings = {key: value for key, value in document.items() if key not in ("title", "description", "left_out")}
    if isinstance(source, Sampler):
        return settings | DRAWS[document["problem"]](source, settings, {**now, **(counts or {})})
    return settings | kind.draw(source, settings, counts or {key: now[key] for key in kind.trips})
