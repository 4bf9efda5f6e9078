"""First plans for which nothing is compiled, and `wayshare prepare`, after which nothing needs to be.

Each runs in a new process, where no kernel is loaded.
"""

import json
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import wayshare.solvers
from wayshare.problems import PROBLEM_PAGES
from wayshare.scenario.examples import examples
from wayshare.scenario.loader import load_scenario
from wayshare.solvers.core import run
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.uncompiled import cached_only
from wayshare.workers import isolated

pytestmark = pytest.mark.slow

WORKED = sorted((Path(__file__).parents[1] / "cases/worked").glob("*.json"))


def kernels():
    for found in pkgutil.walk_packages(wayshare.solvers.__path__, "wayshare.solvers."):
        yield from (value for value in vars(import_module(found.name)).values() if hasattr(value, "stand_in"))


def small_examples():
    opened = (example.open().problem for page in PROBLEM_PAGES for example in examples(page))
    return [problem for problem in opened if len(getattr(problem, "parcels", ())) < 60]


def first_plans():
    """The checker has replayed each. Only their iterations end them, however busy the machine is."""
    run._FIRST_PLAN_SECONDS = 600
    plans = [run.first_plan(examples(page)[0].open().problem) for page in PROBLEM_PAGES]
    plans += map(run.first_plan, small_examples())
    for path in WORKED:
        if "problem" in json.loads(path.read_text("utf-8")):
            try:
                plans.append(run.first_plan(load_scenario(path).problem))
            except InputError as refusal:
                assert "min_riders" in str(refusal)  # which a rough search need not meet
    return plans, [kernel.__name__ for kernel in kernels() if kernel.signatures]


def test_small_scenarios_get_valid_plans_with_nothing_compiled_and_first_examples_a_saving():
    plans, compiled = isolated.call(first_plans, "Solving", 600)
    assert not compiled
    assert len(plans) > len(WORKED)
    for plan in plans[: len(PROBLEM_PAGES)]:
        assert (plan.unserved_count, plan.cost) < (plan.baseline.unserved_count, 0.9 * plan.baseline.cost), plan.problem


def is_on_disk(kernel):
    folder = Path(kernel._cache.cache_path)
    return any(folder.glob(f"{kernel.__module__.rpartition('.')[2]}-{kernel.__name__}-*.nbc"))


def kernels_not_on_disk():
    with cached_only():
        for problem in small_examples():
            for method in ("auto", "exact", "heuristic"):
                run.warm_up(problem, method)
    missing = {kernel.__name__ for kernel in kernels() if not is_on_disk(kernel)}
    return missing - {"halted"}  # only kernels call it, and each holds a copy


def test_prepare_leaves_nothing_to_compile():
    said = subprocess.run([sys.executable, "-m", "wayshare", "prepare"], capture_output=True, text=True, check=True)
    lines = said.stdout.splitlines()
    assert lines[1].startswith("1 of 10 after ") and lines[-1] == "All solvers are ready."
    assert not isolated.call(kernels_not_on_disk, "Loading", 600)
