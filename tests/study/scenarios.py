"""Small scenarios for sweeps, and the command run on them."""

import csv
import json
import subprocess
import sys

STREET = {"edges": [["A", "H", 1000], ["H", "B", 1000]]}
# At 36 km/h a road takes 100 s. Neither carrier has time for the whole street, so the parcel needs a relay point.
HANDOFF = {
    "problem": "relay",
    "network": STREET,
    "speed_kmh": 36,
    "carriers": [
        {"id": "Ann", "origin": "A", "destination": "H", "earliest": 0, "latest": 150},
        {"id": "Bo", "origin": "H", "destination": "B", "earliest": 100, "latest": 250},
    ],
    "parcels": [{"id": "Box", "origin": "A", "destination": "B"}],
}
GRID = {
    "nodes": [{"id": f"{x}-{y}", "x": x, "y": y} for x in range(6) for y in range(6)],
    "edges": [
        [f"{x}-{y}", f"{x + dx}-{y + dy}", 300 + (37 * x + 101 * y + 53 * dx) % 200]
        for x in range(6)
        for y in range(6)
        for dx, dy in ((1, 0), (0, 1))
        if max(x + dx, y + dy) < 6
    ],
}
TOWN = {
    "problem": "relay",
    "network": GRID,
    "carriers": [
        {"id": "Ann", "origin": "0-0", "destination": "3-2"},
        {"id": "Bo", "origin": "2-3", "destination": "5-5"},
    ],
    "parcels": [{"id": "Box", "origin": "0-1", "destination": "5-4"}],
}


def command(folder, document, *options, out="out.csv"):
    (folder / "scenario.json").write_text(json.dumps(document))
    main = [sys.executable, "-c", "from wayshare.cli import main; main()"]
    return [*main, "sweep", str(folder / "scenario.json"), "--out", str(folder / out), *options]


def sweep(folder, document, *options, out="out.csv"):
    return subprocess.run(command(folder, document, *options, out=out), capture_output=True, text=True, timeout=300)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def timeless(path):
    """The rows, in one order and without their timings."""
    return sorted((row | {"seconds": ""} for row in rows(path)), key=lambda row: row["run"])
