"""A class on one server: each visitor opens the relay example, edits it, waits for each plan, and reloads.

All begin in the same instant, and each round brings new visitors. The visitors share the cores with the server.
The server keeps the work of two rounds only, so that its memory reaches its bound within the benchmark.
"""

import argparse
import json
import random
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from benchmarks.app.server import Server, running
from benchmarks.app.visitor import Visitor
from benchmarks.common import print_table

THINKING = (1.0, 3.0)  # seconds between seeing a plan and the next edit


def _scene(visitor: Visitor) -> Any:
    return json.loads(visitor.fetch(visitor.maps()[0]["scene"]))


def _edits(scene: Any, name: str, rng: random.Random) -> list[list[dict[str, Any]]]:
    """Add a carrier by two clicks, give another a name that nobody else uses, and move a parcel."""

    def spot() -> dict[str, float]:
        lat, lon = rng.choice(scene["markers"])["point"]
        return {"lat": lat + rng.uniform(-0.002, 0.002), "lon": lon + rng.uniform(-0.002, 0.002)}

    first = {item["list"]: item["id"] for item in reversed(scene["items"])}
    return [
        [{"type": "click", **spot()}, {"type": "click", **spot()}],
        [{"type": "set", "list": "carriers", "id": first["carriers"], "values": {"id": name}}],
        [{"type": "move", "list": "parcels", "id": first["parcels"], "key": "origin", **spot()}],
    ]


def visit(url: str, name: str, thinking: tuple[float, float] = THINKING) -> list[float]:
    """The seconds to the first plan, and from each edit to its plan. Raises RuntimeError if anything is lost."""
    rng = random.Random(name)
    began = time.perf_counter()
    with closing(Visitor(url, "relay")) as visitor:
        visitor.wait_for_plan()
        seconds = [time.perf_counter() - began]
        example = _scene(visitor)
        for events in _edits(example, f"Visitor {name}", rng):
            time.sleep(rng.uniform(*thinking))
            began = time.perf_counter()
            visitor.edit(*events)
            visitor.wait_for_plan()
            seconds.append(time.perf_counter() - began)
        visitor.wait(lambda: visitor.shows("ws-proof"))
        edited = _scene(visitor)
    with closing(Visitor(url, "relay", visitor.query)) as again:
        again.wait_for_plan()
        kept = _scene(again)
    names = [item["id"] for item in kept["items"] if item["id"].startswith("Visitor")]
    if kept != edited or len(kept["items"]) != len(example["items"]) + 1 or names != [f"Visitor {name}"]:
        raise RuntimeError(f"Visitor {name} lost an edit, or got another's.")
    return seconds


def _round(server: Server, number: int, visitors: int, faults: list[str]) -> list[object]:
    process = psutil.Process(server.pid)
    used = sum(process.cpu_times()[:2])
    with ThreadPoolExecutor(visitors) as pool:
        visits = [pool.submit(visit, server.url, f"{number}.{n}") for n in range(visitors)]
    errors = [repr(error) for done in visits if (error := done.exception())]
    faults += errors
    times = [done.result() for done in visits if not done.exception()] or [[0.0, 0.0]]
    opening = [first for first, *_ in times]
    editing = [seconds for _, *rest in times for seconds in rest]
    memory = [sum(each.memory_info().rss for each in group) // 10**6 for group in ([process], process.children())]
    waits = [median(opening), max(opening), median(editing), max(editing)]
    return [number, visitors, *waits, len(errors), sum(process.cpu_times()[:2]) - used, *memory]


def _wait_until_idle(server: Server) -> None:
    """After a start, the workers go on loading the other solvers."""
    used = 0.0
    for _ in range(300):
        before = used
        used = sum(worker.cpu_times().user for worker in psutil.Process(server.pid).children())
        if abs(used - before) < 0.05:
            return
        time.sleep(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--rounds", type=int, default=5, choices=range(1, 51), metavar="1..50")
    options = parser.parse_args()
    faults = list[str]()
    kept = str(2 * options.visitors)
    with TemporaryDirectory() as folder, running(Path(folder), WAYSHARE_VISITORS=kept) as server:

        def rows() -> Iterator[list[object]]:
            for number, visitors in enumerate([1, *[options.visitors] * options.rounds]):
                yield _round(server, number, visitors, faults)
                _wait_until_idle(server)

        times = [f"{what}: {how} (s)" for what in ("Open to plan", "Edit to plan") for how in ("median", "worst")]
        head = ["Round", "Visitors", *times, "Errors", "Server CPU (s)", "Server (MB)", "Workers (MB)"]
        print_table("Visitors at once, after one alone who starts the server", head, rows())
        faults += [server.log.read_text()] if "Traceback" in server.log.read_text() else []
    sys.exit("\n".join(dict.fromkeys(faults)) or None)


if __name__ == "__main__":
    main()
