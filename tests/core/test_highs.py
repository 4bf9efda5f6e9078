"""The HiGHS wrapper, on three items that are covered alone for 2, or in pairs for 3."""

import math
import threading

import numpy as np
import pytest
from scipy.sparse import csr_array, eye_array

from tests.budgets import Frozen
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Model, Program, Status, unbroken_seconds

PAIRS = csr_array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])


def partitioning():
    model = Model(np.ones(3), np.ones(3))
    model.add_columns(np.full(3, 2.0), eye_array(3, format="csr"))
    model.add_columns(np.full(3, 3.0), PAIRS)
    return model


def test_columns_and_rows_come_and_go_between_solves():
    model = partitioning()
    assert (model.solve(Budget()), model.objective) == (Status.OPTIMAL, 4.5)  # half of each pair
    assert model.duals == pytest.approx([1.5] * 3)
    assert model.reduced_costs == pytest.approx([0.5] * 3 + [0] * 3)
    model.add_rows(csr_array([[0, 0, 0, 1, 1, 1]]), high=1)
    assert (model.solve(Budget()), model.objective) == (Status.OPTIMAL, 5)
    model.delete_columns(np.arange(3))
    assert model.solve(Budget()) is Status.INFEASIBLE
    model.delete_rows(np.array([3]))
    assert (model.solve(Budget()), model.objective) == (Status.OPTIMAL, 4.5)


def test_an_integer_solve_and_a_probe_leave_the_linear_program_as_it_was():
    model = partitioning()
    model.solve(Budget())
    assert model.probe(3, [(1, 1), (2, 2)], Budget(), pivots=30) == [5, math.inf]
    assert model.solve_integer(Budget(), cutoff=4.75, presolve=False)[1:] == (4.75, True)
    answer = model.solve_integer(Budget(), start=np.array([1.0, 1, 1, 0, 0, 0]))
    assert (answer.values @ [2, 2, 2, 3, 3, 3], answer.bound, answer.proven) == (5, 5, True)
    assert (model.solve(Budget()), model.objective) == (Status.OPTIMAL, 4.5)


def test_rows_without_columns_are_infeasible_unless_they_allow_zero():
    assert Model([1], [1]).solve(Budget()) is Status.INFEASIBLE
    assert Model([1], [1]).solve_integer(Budget()) == (None, math.inf, True)
    model = Model([0], [1])
    assert (model.solve(Budget()), model.duals.tolist()) == (Status.OPTIMAL, [0])


def test_a_stop_ends_branch_and_bound_with_no_worse_than_its_start():
    """A market split problem, which branch and bound cannot finish. Slack columns pay for what is missed."""
    factors = np.random.default_rng(0).integers(100, size=(60, 6))
    totals = factors.sum(axis=0) // 2
    budget = Budget()
    model = Model(totals, totals)
    start = np.r_[np.zeros(60), totals]
    model.add_columns(np.zeros(60), csr_array(factors), high=1)
    model.add_columns(np.ones(6), eye_array(6, format="csr"))
    threading.Timer(0.1, budget.stop.set).start()
    answer = model.solve_integer(budget, start=start)
    assert not answer.proven and answer.bound <= answer.values[60:].sum() <= totals.sum()
    assert model.solve(budget) is Status.UNFINISHED


def test_a_program_is_not_started_without_time_for_its_set_up(monkeypatch):
    program = Program()
    given = []
    program.require(1, (0, program.add(1000, 1), 1), low=1)
    monkeypatch.setattr(Model, "solve_integer", lambda _model, budget, **_: given.append(budget.remaining))
    assert program.solve(Frozen(seconds=unbroken_seconds(999))) == (None, -math.inf, False)
    program.solve(Frozen(seconds=1))
    assert given == [pytest.approx(1 - unbroken_seconds(1000))]
