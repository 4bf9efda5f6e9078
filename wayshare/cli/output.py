"""Writing a command's result to a file."""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from wayshare.files.writing import unwritten, write_whole
from wayshare.solvers.core.errors import InputError

if TYPE_CHECKING:
    from wayshare.roads.area import Area
    from wayshare.scenario.loader import Scenario
    from wayshare.solvers.core.plan import Plan

INTERRUPTED = 130  # the exit status after Ctrl-C


def check_writable(path: Path, *inputs: Path) -> None:
    """Refuse an output that cannot be written or would replace an input, before any work is spent on it."""
    if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f'"{path}" cannot be written. Name a file in a folder that exists and that you may write to.')
    if any(path.resolve() == source.resolve() for source in inputs):
        raise InputError(f'"{path}" is the input too, and would be lost. Name another file for --out.')


def write_file(path: Path, data: bytes) -> None:
    try:
        write_whole(path, data)
    except OSError as error:
        raise unwritten(path, error) from None


def found_nothing(scenario: "Scenario", plan: "Plan") -> bool:
    """Whether a plan has delivered none of its cargo, or, where there is none, has not yet beaten its baseline."""
    from wayshare.study.rows import cargo_of

    if cargo := cargo_of(scenario):
        return plan.unserved_count >= cargo
    return plan.status != "optimal" and plan.baseline is not None and plan.cost >= plan.baseline.cost


def spare_file(path: Path) -> None:
    """For a run that was stopped before it had found anything: end the command, if there is a file to lose."""
    if path.is_file():
        print(f'The run was stopped before it had found anything, so "{path}" is left as it is.', file=sys.stderr)
        raise typer.Exit(INTERRUPTED)


def write_scenario(path: Path, document: dict[str, Any], area: "Area", source: Path) -> None:
    """A scenario made from the one in `source`. It names the same network files, as seen from its own place."""
    from wayshare.roads.sources import is_file
    from wayshare.scenario.edits import with_network

    names = {key: name for key, name in document.items() if key.endswith("network") and isinstance(name, str)}
    files = {key: source.parent / name for key, name in names.items() if is_file(source.parent / name)}
    moved = {key: name_from(path.parent, file) for key, file in files.items()}
    write_file(path, json.dumps(with_network(document, area) | moved, ensure_ascii=False).encode())


def name_from(folder: Path, file: Path) -> str:
    """How a scenario in `folder` names a file: with forward slashes, which every system reads."""
    name = os.path.join(os.path.realpath(file.parent), file.name)  # ".." leads out of the real folder, not the link
    with suppress(ValueError):  # Windows has no way from one drive to another
        name = os.path.relpath(name, os.path.realpath(folder))
    return name.replace(os.path.sep, "/")
