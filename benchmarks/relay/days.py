"""Real days of the Coquimbo study: 1,000 as planned and 20 repaired, each of all three parts, in one process.

The times include measuring the scenario, and checking each repaired day. They leave out solving, and compiling.
"""

import argparse
import time
from pathlib import Path

from benchmarks.common import print_table
from wayshare.roads.home import data_folder
from wayshare.scenario.loader import load_scenario
from wayshare.scenario.plan_file import load_plan
from wayshare.solvers.core.run import check, run, warm_up
from wayshare.study import days_wording
from wayshare.study.days import simulate

_STUDY = data_folder() / "examples/relay-9-coquimbo-study.json"
_TASKS = {"1,000 days as planned": (1000, 0, 5), "20 repaired days": (20, 20, 120)}  # days, repaired days, and the aim


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plan", type=Path, help="a plan of the study; by default it is solved for 30 s")
    parser.add_argument("--absent", type=float, default=0.2)
    parser.add_argument("--late", type=float, default=10)
    given = parser.parse_args()
    scenario = load_scenario(_STUDY)
    warm_up(scenario.problem, "heuristic")
    plan = load_plan(given.plan) if given.plan else run(scenario.problem, "heuristic", time_limit=30)
    check(scenario.problem, plan)
    rows = []
    for task, (days, repaired, aim) in _TASKS.items():
        began = time.perf_counter()
        worked = time.process_time()
        played = simulate(scenario, plan, absent=given.absent, late=given.late, days=days, repaired_days=repaired)
        rows.append([task, time.perf_counter() - began, time.process_time() - worked, aim])
        head, *figures = days_wording.table(played)
        print_table(f"{task}. {days_wording.sentence(played)}", head, figures)
    print_table("Real days of the study of Coquimbo", ["Task", "Seconds", "CPU seconds", "Aim"], rows)


if __name__ == "__main__":
    main()
