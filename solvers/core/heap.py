"""A min-heap for kernels, in two arrays that the caller owns and makes large enough.

It is 4-ary, which suits Dijkstra's many pushes. There is no decrease-key: push again, and skip stale entries.
"""

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.kernel import inner


@inner
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add an entry, and return the new size."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 2
        if keys[parent] <= key:
            break
        keys[hole] = keys[parent]
        items[hole] = items[parent]
        hole = parent
    keys[hole] = key
    items[hole] = item
    return size + 1


@inner
def pop(keys: Floats, items: Ints, size: int) -> int:
    """Remove the least entry, which the caller has read at position 0, and return the new size."""
    size -= 1
    key = keys[size]
    item = items[size]
    hole = 0
    while 4 * hole + 1 < size:
        child = 4 * hole + 1
        least = keys[child]
        for sibling in range(child + 1, min(child + 4, size)):
            if keys[sibling] < least:
                child = sibling
                least = keys[sibling]
        if least >= key:
            break
        keys[hole] = least
        items[hole] = items[child]
        hole = child
    keys[hole] = key
    items[hole] = item
    return size
