"""A small relay with awkward names, and its plan written out, so that no solver is needed."""

import json

FORMULA = "=1+1"
MARKUP = "</script><img src=x onerror=alert(1)>${alert(2)}{{7*7}}\x01"
JAPANESE = "山田の荷物"
SCENARIO = {
    "problem": "relay",
    "title": MARKUP,
    "speed_kmh": 3.6,
    "network": {
        "attribution": "<b>Drawn</b> by hand",
        "nodes": [{"id": n, "lat": 57.7, "lon": lon} for n, lon in [("A", 11.95), ("H", 11.96), ("B", 11.97)]],
        "edges": [["A", "H", 600, {"name": "<i>Main</i> Street", "shape": [[57.701, 11.955]]}], ["H", "B", 600]],
    },
    "carriers": [
        {"id": FORMULA, "origin": "A", "destination": "H", "earliest": "23:45", "latest": "23:57"},
        {"id": MARKUP, "origin": "H", "destination": "B", "earliest": "23:58", "latest": "00:10"},
    ],
    "parcels": [{"id": JAPANESE, "origin": "A", "destination": "B"}],
    "relay_points": [{"id": "Shop", "at": "H"}],
}


def _side(riders):
    legs = {FORMULA: (["A", "H"], 85_500), MARKUP: (["H", "B"], 86_280)}
    routes = [
        {"id": name, "legs": [{"path": path, "depart": time, "arrive": time + 600, "with": riders}]}
        for name, (path, time) in legs.items()
    ]
    return {"status": "optimal", "cost": 1200, "routes": routes}


PLAN = _side([JAPANESE]) | {"baseline": _side([]) | {"unserved": [{"id": JAPANESE, "reason": "No one has time."}]}}


def export(folder, name, scenario=SCENARIO, plan=PLAN):
    """Run `wayshare export`, and return the path of what it wrote."""
    from wayshare.cli.export import command

    (folder / "scenario.json").write_text(json.dumps(scenario))
    (folder / "plan.json").write_text(json.dumps(plan))
    command(folder / "scenario.json", folder / "plan.json", folder / name)
    return folder / name
