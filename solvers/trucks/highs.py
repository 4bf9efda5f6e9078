"""The little that the exact methods need from HiGHS."""

import highspy
import numpy as np
from scipy.sparse import csr_array
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget

Status = highspy.HighsModelStatus


def program(totals: Ints) -> highspy.Highs:
    """A silent program with no columns yet, and a row that must equal each total."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    nothing = np.zeros(0, np.int32)
    highs.addRows(len(totals), totals.astype(float), totals.astype(float), 0, nothing, nothing, np.zeros(0))
    return highs


def add_columns(highs: highspy.Highs, cost: Floats, most: Floats, entries: csr_array) -> None:
    """`entries` has a row for each new column."""
    starts, rows = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
    highs.addCols(len(cost), cost, np.zeros(len(cost)), most, entries.nnz, starts, rows, entries.data.astype(float))


def run(highs: highspy.Highs, budget: Budget) -> Status:
    highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining)
    highs.run()
    return highs.getModelStatus()


def run_whole(highs: highspy.Highs, budget: Budget) -> Status:
    """Solve with every column a whole number. That can take long, so it listens for a stop."""
    size = highs.getNumCol()
    highs.changeColsIntegrality(size, np.arange(size, dtype=np.int32), np.ones(size, np.uint8))
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.spent))
    return run(highs, budget)
