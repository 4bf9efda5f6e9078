"""The revised primal simplex method with a dense inverse, for a small linear program whose columns are sets of rows.

It is written by hand because a proof solves thousands of these, each a few pivots from the last, where a library's
overhead is most of the time; `benchmarks/relay/simplex.py` measures that. The price is `MAX_ROWS`. No bound rests on
its accuracy: the duals are only ever used as Lagrange multipliers.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel

Index = int | np.int64

MAX_ROWS = 800  # a pivot takes the square of the rows, and inverting a basis their cube
_MIN_PIVOT = 1e-7  # dividing by less would blow up the rounding errors
_ZERO = 1e-13  # a smaller entry of the inverse is a rounding error; clearing it saves a row's update
_PERTURBATION = 1e-9  # every basic value is raised by about this much, so that degenerate pivots cannot cycle
_GOLDEN = 0.6180339887  # the fractions of its multiples are all apart, so no two perturbations tie
_MAX_PIVOTS_PER_ROW = 50  # ends a call that stalls
_UNBOUNDED = 1e30


class LinearProgram(NamedTuple):
    """Minimise `cost` x subject to A x = `rhs` and x >= 0. Column j has ones in `rows[first[j]:first[j + 1]]`.

    The first columns are the identity, so there is always a solution.
    """

    first: Ints
    rows: Ints
    cost: Floats
    rhs: Floats


class Basis(NamedTuple):
    columns: Ints
    inverse: Floats  # transposed, so that the inverse times a column is a sum of its rows
    values: Floats
    duals: Floats
    direction: Floats  # the inverse times the entering column


def empty_basis(rows: int) -> Basis:
    return Basis(np.empty(rows, np.int32), np.empty((rows, rows)), *np.empty((3, rows)))


@inner
def _find_direction(program: LinearProgram, basis: Basis, column: Index) -> None:
    direction = basis.direction
    for i in range(len(direction)):
        direction[i] = 0.0
    for at in range(program.first[column], program.first[column + 1]):
        line = basis.inverse[program.rows[at]]
        for i in range(len(direction)):
            direction[i] += line[i]


@inner
def _pivot(basis: Basis, column: Index, leaving: int) -> None:
    direction = basis.direction
    for row in range(len(direction)):
        line = basis.inverse[row]
        if abs(line[leaving]) > _ZERO:
            factor = line[leaving] / direction[leaving]
            for i in range(len(direction)):
                line[i] -= factor * direction[i]
            line[leaving] = factor
        else:
            line[leaving] = 0.0
    basis.columns[leaving] = column


@inner
def _solve_basis(program: LinearProgram, basis: Basis) -> None:
    """Work out values and duals from the inverse, free of the perturbation and of what updates let drift."""
    # which is free between pivots
    size = len(basis.columns)
    basic_costs = basis.direction
    for i in range(size):
        basis.values[i] = 0.0
        basic_costs[i] = program.cost[basis.columns[i]]
    for row in range(size):
        line = basis.inverse[row]
        dual = 0.0
        for i in range(size):
            basis.values[i] += line[i] * program.rhs[row]
            dual += line[i] * basic_costs[i]
        basis.duals[row] = dual


@inner
def _invert(program: LinearProgram, basis: Basis, columns: Ints) -> None:
    """Pivot `columns` into the identity. They are in rising order, so its own come first and keep their places."""
    size = len(basis.columns)
    for row in range(size):
        basis.columns[row] = -1
        for i in range(size):
            basis.inverse[row, i] = 1.0 if i == row else 0.0
    for index in range(len(columns)):
        column = np.int64(columns[index])
        _find_direction(program, basis, column)
        leaving = -1
        largest = _MIN_PIVOT
        for i in range(size):
            if basis.columns[i] < 0 and abs(basis.direction[i]) > largest:
                leaving = i
                largest = abs(basis.direction[i])
        if leaving >= 0:
            _pivot(basis, column, leaving)
    for row in range(size):
        if basis.columns[row] < 0:
            basis.columns[row] = row


@inner
def _reduced_cost(first: Ints, rows: Ints, cost: Floats, duals: Floats, column: int) -> float:
    reduced = cost[column]
    for at in range(np.uint32(first[column]), np.uint32(first[column + 1])):  # unsigned indices need no sign test
        reduced -= duals[np.uint32(rows[at])]
    return float(reduced)


@inner
def _choose_entering(
    program: LinearProgram, duals: Floats, usable: Ints, working: Index, epsilon: float, margin: float
) -> tuple[int, float, Index]:
    """The column of most negative reduced cost, or -1, with that cost and the new size of the working set.

    This is sifting. The first `working` columns of `usable` are priced at every pivot, and the rest only when none of
    those can enter. Then all with a reduced cost below `margin` join the working set.
    """
    best = -1
    least = -epsilon
    known = working
    for index in range(len(usable)):
        if index == known and best >= 0:
            break
        column = usable[index]
        reduced = _reduced_cost(program.first, program.rows, program.cost, duals, column)
        if reduced < least:
            best = column
            least = reduced
        if index >= known and reduced < margin:
            usable[index] = usable[working]
            usable[working] = column
            working += 1
    return best, least, working


@inner
def _ratio_test(values: Floats, direction: Floats) -> tuple[int, float]:
    """The basic column that falls to 0 first, or -1, and the entering column's value by then."""
    leaving = -1
    step = _UNBOUNDED
    for i in range(len(values)):
        if direction[i] > _MIN_PIVOT and values[i] < step * direction[i]:
            leaving = i
            step = values[i] / direction[i]
    return leaving, step


@lean_kernel
def optimise(
    program: LinearProgram, basis: Basis, start: Ints, usable: Ints, epsilon: float, margin: float, flag: Flag
) -> None:
    """Pivot until no `usable` column has a reduced cost below -`epsilon`. An empty `start` keeps the present basis."""
    size = len(basis.columns)
    values = basis.values
    working: Index = np.int64(0)
    if len(start):
        _invert(program, basis, start)
    _solve_basis(program, basis)
    for i in range(size):
        values[i] = max(values[i], 0.0) + _PERTURBATION * (1 + i * _GOLDEN % 1)
    for _ in range(_MAX_PIVOTS_PER_ROW * size):
        column, reduced, working = _choose_entering(program, basis.duals, usable, working, epsilon, margin)
        if column < 0 or halted(flag):
            break
        _find_direction(program, basis, column)
        leaving, step = _ratio_test(values, basis.direction)
        if leaving < 0:
            break
        _pivot(basis, column, leaving)
        for i in range(size):
            values[i] = max(values[i] - step * basis.direction[i], 0.0)
            basis.duals[i] += reduced * basis.inverse[i, leaving]
        values[leaving] = step
    _solve_basis(program, basis)
