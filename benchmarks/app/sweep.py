"""One sweep on one worker and on two, locally and on Dask: the whole command, its start included."""

import argparse
import csv
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import print_table
from wayshare.roads.sources import bundled_area
from wayshare.scenario.demand.uniform import Sampler
from wayshare.scenario.kinds import random_document


@contextmanager
def _local(workers: int) -> Iterator[list[str]]:
    yield ["--workers", str(workers)]


@contextmanager
def _dask(workers: int) -> Iterator[list[str]]:
    from distributed import LocalCluster

    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": None}
    options = {"n_workers": workers, "threads_per_worker": 1, "scheduler_kwargs": {"dashboard": False}, **private}
    with LocalCluster(**options) as cluster:  # type: ignore[no-untyped-call]
        yield ["--scheduler", cluster.scheduler_address]


def _sweep(folder: Path, scenarios: int, options: list[str]) -> tuple[float, set[tuple[str, ...]]]:
    out = folder / "out.csv"
    out.unlink(missing_ok=True)
    command = [sys.executable, "-m", "wayshare", "sweep", str(folder / "scenario.json"), "--out", str(out), *options]
    began = time.perf_counter()
    subprocess.run(
        [*command, "--vary=points_per_parcel=0,1,2,3", f"--random={scenarios}"], capture_output=True, check=True
    )
    seconds = time.perf_counter() - began
    with out.open(newline="") as file:
        return seconds, {tuple((row | {"seconds": ""}).values()) for row in csv.DictReader(file)}


def _rows(folder: Path, scenarios: int) -> Iterator[list[object]]:
    _sweep(folder, 2, ["--workers", "1"])  # compiles
    alone = None
    for name, place in (("local", _local), ("Dask", _dask)):
        for workers in (1, 2):
            with place(workers) as options:
                seconds, rows = _sweep(folder, scenarios, options)
            alone = alone or (seconds, rows)
            yield [name, workers, seconds, alone[0] / seconds, f"{len(rows & alone[1])} of {len(rows)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=60)
    scenarios = parser.parse_args().scenarios
    settings = {"problem": "relay", "network": "gothenburg"}
    counts = {"carriers": 4, "parcels": 3}
    with TemporaryDirectory() as folder:
        document = random_document(settings, Sampler(bundled_area("gothenburg"), 0), counts)
        (Path(folder) / "scenario.json").write_text(json.dumps(document))
        title = f"0 to 3 relay points a parcel, over {scenarios} random scenarios of 4 carriers and 3 parcels"
        head = ["Where", "Workers", "Seconds", "Speed-up", "Rows as in the first"]
        print_table(title, head, _rows(Path(folder), scenarios))


if __name__ == "__main__":
    main()
