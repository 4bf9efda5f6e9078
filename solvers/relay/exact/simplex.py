"""The primal simplex method for a small linear program whose columns are sets of rows.

A proof solves thousands of these, each a few pivots from the last, where a library's overhead would be most of the
time. No bound rests on its accuracy: the duals are only ever used as Lagrange multipliers.
"""

from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel

Index = int | np.int64

_PIVOT = 1e-7
_NUDGE = 1e-9  # every basic value is raised by about this much, so that degenerate pivots cannot cycle


class Program(NamedTuple):
    """Minimise `price` x subject to A x = `demand`. Column j has ones in `rows[first[j]:first[j + 1]]`.

    The first columns are the identity, so there is always a solution.
    """

    first: Ints
    rows: Ints
    price: Floats
    demand: Floats


class Basis(NamedTuple):
    columns: Ints
    inverse: Floats  # transposed: row r is the image of the unit vector r
    values: Floats
    duals: Floats
    image: Floats  # of the entering column


@inner
def _enter(program: Program, basis: Basis, column: Index) -> None:
    image = basis.image
    for i in range(len(image)):
        image[i] = 0.0
    for at in range(program.first[column], program.first[column + 1]):
        line = basis.inverse[program.rows[at]]
        for i in range(len(image)):
            image[i] += line[i]


@inner
def _pivot(basis: Basis, column: Index, leaving: int) -> None:
    image = basis.image
    for row in range(len(image)):
        line = basis.inverse[row]
        if abs(line[leaving]) > 1e-13:
            factor = line[leaving] / image[leaving]
            for i in range(len(image)):
                line[i] -= factor * image[i]
            line[leaving] = factor
        else:
            line[leaving] = 0.0
    basis.columns[leaving] = column


@inner
def _refresh(program: Program, basis: Basis) -> None:
    size = len(basis.columns)
    for i in range(size):
        basis.values[i], basis.image[i] = 0.0, program.price[basis.columns[i]]
    for row in range(size):
        line, dual = basis.inverse[row], 0.0
        for i in range(size):
            basis.values[i] += line[i] * program.demand[row]
            dual += line[i] * basis.image[i]
        basis.duals[row] = dual


@inner
def _start_from(program: Program, basis: Basis, columns: Ints) -> None:
    """Invert a basis afresh. `columns` is in rising order, so those of the identity come first."""
    size = len(basis.columns)
    for row in range(size):
        basis.columns[row] = -1
        for i in range(size):
            basis.inverse[row, i] = 1.0 if i == row else 0.0
    for index in range(len(columns)):
        column = np.int64(columns[index])
        _enter(program, basis, column)
        leaving, largest = -1, _PIVOT
        for i in range(size):
            if basis.columns[i] < 0 and abs(basis.image[i]) > largest:
                leaving, largest = i, abs(basis.image[i])
        if leaving >= 0:
            _pivot(basis, column, leaving)
    for row in range(size):
        if basis.columns[row] < 0:
            basis.columns[row] = row


@inner
def _reduced_cost(first: Ints, rows: Ints, price: Floats, duals: Floats, column: int) -> float:
    reduced = price[column]
    for at in range(np.uint32(first[column]), np.uint32(first[column + 1])):  # unsigned indices need no sign test
        reduced -= duals[np.uint32(rows[at])]
    return float(reduced)


@inner
def _choose(
    program: Program, duals: Floats, usable: Ints, front: Index, noise: float, near: float
) -> tuple[int, float, Index]:
    """The column that gains most, or -1, with its reduced cost and the new length of the `front` of `usable`.

    Only when none at the front gains are the others priced, and those within `near` of a gain join it (sifting).
    """
    best, least, known = -1, -noise, front
    for index in range(len(usable)):
        if index == known and best >= 0:
            break
        column = usable[index]
        reduced = _reduced_cost(program.first, program.rows, program.price, duals, column)
        if reduced < least:
            best, least = column, reduced
        if index >= known and reduced < near:
            usable[index], usable[front] = usable[front], column
            front += 1
    return best, least, front


@lean_kernel
def optimise(program: Program, basis: Basis, start: Ints, usable: Ints, noise: float, near: float, flag: Flag) -> None:
    """Pivot until no `usable` column gains, from the basis `start`, or if that is empty from the present one."""
    size = len(basis.columns)
    front: Index = np.int64(0)
    values, image = basis.values, basis.image
    if len(start):
        _start_from(program, basis, start)
    _refresh(program, basis)
    for i in range(size):
        values[i] = max(values[i], 0.0) + _NUDGE * (1 + i * 0.6180339887 % 1)
    for _ in range(50 * size):
        column, reduced, front = _choose(program, basis.duals, usable, front, noise, near)
        if column < 0 or halted(flag):
            break
        _enter(program, basis, column)
        leaving, step = -1, 1e30
        for i in range(size):
            if image[i] > _PIVOT and values[i] < step * image[i]:
                leaving, step = i, values[i] / image[i]
        if leaving < 0:
            break
        _pivot(basis, column, leaving)
        for i in range(size):
            values[i] = max(values[i] - step * image[i], 0.0)
            basis.duals[i] += reduced * basis.inverse[i, leaving]
        values[leaving] = step
    _refresh(program, basis)
