"""The very first start, with nothing compiled, beside a later one: seconds from the command to the plan."""

import argparse
import time
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.app.server import running
from benchmarks.app.visitor import Visitor
from benchmarks.common import print_table
from wayshare.problems import PROBLEM_PAGES


def _start(folder: Path, page: str, *, to_the_end: bool = False) -> float:
    """Seconds to the page's first plan, or to its last."""
    began = time.perf_counter()
    with (
        running(folder, NUMBA_CACHE_DIR=str(folder / "numba")) as server,
        closing(Visitor(server.url, page, patience=300)) as visitor,
    ):
        visitor.draw()
        visitor.wait_for_plan()
        if to_the_end:
            visitor.wait(lambda: visitor.shows("ws-proof"))
        return time.perf_counter() - began


def _row(page: str, repeats: int) -> list[object]:
    """First and later starts take turns, so that both meet the same noise."""
    with TemporaryDirectory() as compiled:
        finals = [_start(Path(compiled), page, to_the_end=True) for _ in range(2)]
        first = []
        later = []
        for _ in range(repeats):
            with TemporaryDirectory() as empty:
                first.append(_start(Path(empty), page))
            later.append(_start(Path(compiled), page))
    return [page, median(first), median(later), median(first) / median(later), *finals]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", default=list(PROBLEM_PAGES), help="The page that is opened first.")
    parser.add_argument("--repeats", type=int, default=3, help="Of each start, for the first plan.")
    asked = parser.parse_args()
    head = ["Page", "First plan: first start", "later start", "ratio", "Final plan: first start", "later start"]
    rows = (_row(page, asked.repeats) for page in asked.pages)
    print_table("Seconds from the command, a browser's own drawing left out", head, rows)


if __name__ == "__main__":
    main()
