"""Imports run downward only."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from wayshare.problems import PROBLEMS

ROOT = Path(__file__).parent.parent.parent
LAYERS = [
    "wayshare.solvers",
    "wayshare.problems",
    "wayshare.settings",
    "wayshare.logs",
    "wayshare.workers",
    "wayshare.files",
    "wayshare.roads",
    "wayshare.scenario",
    "wayshare.api",
    "wayshare.report",
    "wayshare.classroom",
    "wayshare.server",
    "wayshare.study",
    "wayshare.cli",
    "wayshare.ui",
    "pages",
]
SOURCES = sorted(path for top in ("solvers", "wayshare", "pages") for path in (ROOT / top).rglob("*.py"))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def module_name(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
    return f"wayshare.{name}" if name.startswith("solvers.") else name


def layer(module):
    return next((number for number, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}.")), None)


@pytest.fixture(scope="module")
def edges():
    modules = {module_name(path): path for path in SOURCES}
    return [(module, name) for module, path in modules.items() if "wayshare.__" not in module for name in imports(path)]


def test_no_module_imports_from_a_layer_above(edges):
    ours = [(module, name) for module, name in edges if name.split(".")[0] in ("solvers", "wayshare", "pages")]
    assert [pair for pair in ours if None in map(layer, pair) or layer(pair[1]) > layer(pair[0])] == []


def test_only_the_top_layers_know_streamlit(edges):
    users = {module for module, name in edges if name.startswith(("streamlit", "folium"))}
    assert {module for module in users if layer(module) < LAYERS.index("wayshare.ui")} == {"wayshare.cli.serve"}


def test_checkers_share_no_code_with_solvers(edges):
    allowed = {"arrays", "errors", "modes", "network", "plan", "problem", "replay", "wording"}
    for module, name in edges:
        parts = [part for part in name.split(".")[2:] if part not in {*PROBLEMS, "core", "routing"}]
        if module.startswith("wayshare.solvers.") and name.startswith("wayshare.solvers."):
            if any(part.startswith(("check", "replay")) for part in module.split(".")):
                assert parts[0] in allowed or parts[0].startswith("check"), (module, name)
            else:
                assert not parts[0].startswith(("check", "replay")), (module, name)


def test_no_solver_imports_another(edges):
    def solver(module):
        return next((name for name in PROBLEMS if f"{module}.".startswith(f"wayshare.solvers.{name}.")), None)

    assert [pair for pair in edges if len({*map(solver, pair)} - {None}) > 1] == []


def test_no_imports_run_in_a_circle(edges):
    """Imports inside functions, and those for type checking alone, count too."""
    modules = {module_name(path).removesuffix(".__init__") for path in SOURCES}
    graph = TopologicalSorter()
    for module, name in edges:
        imported = name if name in modules else name.rpartition(".")[0]
        if imported in modules:
            graph.add(module.removesuffix(".__init__"), imported)
    assert "wayshare.scenario.kinds" in list(graph.static_order())  # a CycleError names the circle
