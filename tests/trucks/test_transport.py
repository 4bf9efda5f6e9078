"""The transport problem, against SciPy."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.transport import transport

pytestmark = pytest.mark.kernels


def test_transport_matches_the_assignment_of_single_trucks():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        rows = np.sort(rng.integers(6, size=25))
        columns = np.sort(rng.integers(8, size=25))
        supply = np.bincount(rows, minlength=6)
        demand = np.bincount(columns, minlength=8)
        cost = rng.integers(12, size=(6, 8)) * 0.1
        single = cost[np.ix_(rows, columns)]
        found = transport(cost, supply, demand, Budget())
        assert (found.amount.sum(axis=1) == supply).all() and (found.amount.sum(axis=0) == demand).all()
        assert (found.amount * cost).sum() == pytest.approx(single[linear_sum_assignment(single)].sum())
        assert found.bound == pytest.approx((found.amount * cost).sum())
