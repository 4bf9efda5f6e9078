"""The very first start, with nothing compiled, beside the second: seconds from the command to the page and the plan."""

import argparse
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.app.server import running
from benchmarks.app.visitor import Visitor
from benchmarks.common import print_table
from wayshare.problems import PROBLEM_PAGES


def _start(folder: Path, page: str) -> list[float]:
    began = time.perf_counter()
    with (
        running(folder, NUMBA_CACHE_DIR=str(folder / "numba")) as server,
        closing(Visitor(server.url, page)) as visitor,
    ):
        visitor.draw()
        shown = time.perf_counter() - began
        visitor.wait_for_plan()
        planned = time.perf_counter() - began
        visitor.wait(lambda: visitor.shows("ws-proof"))
        return [shown, planned, time.perf_counter() - began]


def _rows(pages: list[str]) -> Iterator[list[object]]:
    for page in pages:
        with TemporaryDirectory() as folder:
            for start in ("first", "second"):
                yield [page, start, *_start(Path(folder), page)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", default=list(PROBLEM_PAGES), help="The page that is opened first.")
    head = ["Page", "Start", "Page shown (s)", "First plan (s)", "Final plan (s)"]
    print_table("From the command, a browser's own drawing left out", head, _rows(parser.parse_args().pages))


if __name__ == "__main__":
    main()
