import json
import threading

import pytest

from tests.study.scenarios import GRID, HANDOFF, TOWN
from wayshare.problems import PROBLEMS
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.study.rows import Row, cargo_of, solve_run
from wayshare.study.summary import cost, groups, saving, served
from wayshare.study.sweep import Run, make_sweep, parse_value
from wayshare.study.table import Table


def made(document, vary, **options):
    return make_sweep(read_scenario(document), vary, **options)


def documents(sweep):
    return [sweep.scenario(run).document for run in sweep.runs()]


def test_runs_of_one_seed_differ_by_the_setting_alone():
    first, second, third, _ = documents(made(TOWN, {"handoff_seconds": [0, 60]}, random=2))
    assert first | {"handoff_seconds": 60} == second
    assert first["carriers"] != third["carriers"] and len(third["carriers"]) == 2


def test_a_larger_count_only_adds_and_those_added_get_the_other_setting():
    lists = [each["carriers"] for each in documents(made(TOWN, {"capacity": [3], "carriers": [1, 3, 9, 20]}))]
    assert [len(carriers) for carriers in lists] == [1, 3, 9, 20]
    assert all(carriers == lists[-1][: len(carriers)] for carriers in lists)
    assert lists[0][0]["id"] == "Ann" and {carrier["capacity"] for carrier in lists[-1]} == {3}


@pytest.mark.parametrize("mode", [{}, {"mode": "bike"}])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_parameter_changes_a_scenario_into_a_sound_one(problem, mode):
    document = fresh_scenario({"problem": problem, "network": GRID, **mode}, read_scenario(TOWN).area, 1)
    parameters = kind_of(problem).parameters_for(document)
    assert ("speed_factor" in parameters) == ("speed_kmh" not in parameters) == bool(mode)
    for parameter in parameters.values():
        changed = documents(made(document, {parameter.key: parameter.values}))
        assert len({json.dumps(each) for each in changed}) == len(parameter.values) or parameter.key == "window_scale"


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"points_per_parsel": [1]}, {}, 'Did you mean "points_per_parcel"'),
        ({"capacity": [1, "two"]}, {}, '"capacity" cannot be "two"'),
        ({"capacity": []}, {}, "no values"),
        ({"capacity": [1]}, {"method": "magic"}, "no method"),
        ({"capacity": [1]}, {"random": -1}, "is -1"),
        ({"capacity": [1, 2]}, {"random": 10**12}, "the most is"),
    ],
)
def test_what_would_fail_every_run_is_refused(vary, options, message):
    with pytest.raises(InputError, match=message):
        made(HANDOFF, vary, **options)


def test_the_share_served_is_of_parcels_or_truckloads():
    trip = {"origin": "0-0", "destination": "1-1"}
    loads = [{"id": "a", **trip, "count": 3}, {"id": "b", **trip}]
    trucks = {"problem": "trucks", "network": GRID, "depot": "2-2", "loads": loads}
    platoon = {"problem": "platoon", "network": GRID, "vehicles": [{"id": "a", **trip}]}
    assert [cargo_of(read_scenario(document)) for document in (TOWN, trucks, platoon)] == [1, 4, 0]


def test_values_are_read_as_people_write_them():
    assert [repr(parse_value(text)) for text in (" 2 ", "2.0", ".5", "True", "paper", "nan")] == [
        *("2", "2", "0.5", "True", "'paper'", "'nan'")
    ]


def test_a_fault_in_a_solver_is_a_row(monkeypatch):
    monkeypatch.setattr("wayshare.solvers.core.run.warm_up", lambda *_: 1 / 0)
    sweep = made(HANDOFF, {"rules": ["paper"]})
    row, plan = solve_run(sweep, next(sweep.runs()), threading.Event())
    assert (row.status, plan) == ("failed", None) and "ZeroDivisionError" in row.error


def test_cost_is_compared_only_where_both_sides_served_the_same():
    def row(seed, cost, baseline_cost, baseline_unserved):
        return Row(Run({"k": 1}, seed, ""), "optimal", "", cost, baseline_cost, 0, baseline_unserved, cargo=4)

    (group,) = groups([row(0, 80, 100, 0), row(1, 100, 100, 0), row(2, 500, 10, 3), Row(Run({"k": 1}, 3, ""))])
    assert (group.spread(cost), group.compared) == ((90, 80, 100), 2)
    assert group.spread(saving) == pytest.approx((0.1, 0, 0.2))
    assert group.spread(served, baseline=True) == (0.75, 0.25, 1)


def test_a_table_cut_at_any_byte_resumes_with_its_whole_rows(tmp_path):
    sweep = made(HANDOFF, {"rules": ["free", "=日本"]})
    path = tmp_path / "out.csv"
    table = Table(path, sweep)
    for run in sweep.runs():
        table.add(Row(run, error='A "reason", with a comma.'))
    whole = path.read_bytes()
    assert "'=日本".encode() in whole
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        table = Table(path, sweep)
        assert len(table.statuses) == max(whole[:size].count(b"\n") - 1, 0)
        for run in list(sweep.runs())[len(table.statuses) :]:
            table.add(Row(run, error='A "reason", with a comma.'))
        assert path.read_bytes() == whole


def test_a_table_may_grow_but_another_sweep_or_file_is_left_alone(tmp_path):
    sweep = made(HANDOFF, {"capacity": [1]}, random=1)
    path = tmp_path / "out.csv"
    Table(path, sweep).add(Row(next(sweep.runs())))
    assert len(Table(path, made(HANDOFF, {"capacity": [2, 1]}, random=5)).statuses) == 1
    for contents in (path.read_bytes(), b"my notes", b"\xff\xfe\n"):
        path.write_bytes(contents)
        with pytest.raises(InputError, match="left as it is"):
            Table(path, made(HANDOFF | {"handoff_seconds": 1}, {"capacity": [1]}, random=1))
        assert path.read_bytes() == contents
