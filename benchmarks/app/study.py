"""The example study of Coquimbo: its brief, its first question, and 5 lockers among 60. Whole commands are timed.

With --chance, how often cooperation brings anything in the random scenarios of each page's first example.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks.common import print_table
from wayshare.problems import PROBLEMS
from wayshare.roads.home import data_folder
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.examples import examples
from wayshare.scenario.loader import load_scenario, read_scenario
from wayshare.solvers.core.run import run, warm_up

_STUDY = data_folder() / "examples/relay-9-coquimbo-study.json"
_COMMANDS = {
    "brief": (["brief", "--out", "brief.html"], 300),
    "question": (["ask", "--question", "carriers"], 120),
    "lockers": (["sites", "--count", "5", "--afresh"], 60),
}
_DRAWS = 40
_ITERATIONS = {"relay": 2000, "confluence": 5, "delegation": 40, "platoon": 50, "trucks": 20}  # a short search of each


def _timed(name: str) -> list[object]:
    (command, *options), aim = _COMMANDS[name]
    began = time.perf_counter()
    with TemporaryDirectory() as folder:
        options = [str(Path(folder, option)) if option.endswith(".html") else option for option in options]
        subprocess.run([sys.executable, "-m", "wayshare", command, str(_STUDY), *options], check=True)
    return [name, time.perf_counter() - began, aim]


def _chances() -> Iterator[list[object]]:
    for problem in PROBLEMS:
        example = examples(problem)[0].open()
        savings = []
        more = 0
        for seed in range(_DRAWS):
            scenario = read_scenario(fresh_scenario(example.document, example.area, seed), area=example.area)
            plan = run(scenario.problem, "heuristic", iterations=_ITERATIONS[problem])
            assert plan.baseline
            if plan.unserved_count < plan.baseline.unserved_count:
                more += 1
            else:
                savings.append(1 - plan.cost / (plan.baseline.cost or 1))
        yield [problem, more, sum(saving > 1e-6 for saving in savings), f"{fmean(savings or [0]):.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(_COMMANDS))
    parser.add_argument("--chance", action="store_true")
    given = parser.parse_args()
    if given.chance:
        head = ["Problem", "More served", "As much, for less", "Mean saving where as much is served"]
        print_table(f"Of {_DRAWS} random scenarios", head, _chances())
        return
    warm_up(load_scenario(_STUDY).problem, "heuristic")
    rows = [_timed(name) for name in _COMMANDS if given.only in (None, name)]
    print_table("The study of Coquimbo", ["Task", "Seconds", "Aim"], rows)


if __name__ == "__main__":
    main()
