"""The types of the arrays that solvers pass around. A kernel is compiled anew for each other type that it is given."""

from collections import namedtuple
from typing import Annotated, Any, ClassVar, Self, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Records = NDArray[Any]  # a structured array: one `Record` for each item

# A record's fields are `int` (32 bits), `float` (64 bits), `bool`, or one of these.
Long = Annotated[int, np.int64]
Short = Annotated[int, np.int16]
Single = Annotated[float, np.float32]

_PLAIN = {int: np.int32, float: np.float64, bool: np.bool_}


class Record:
    """One row of a structured array, whose fields a kernel reads as attributes.

    A subclass only lists its fields, for the reader and the type checker. It has no instances: an array of it is
    `np.zeros(count, Subclass.dtype)`. A subclass of a subclass begins with the same fields.
    """

    dtype: ClassVar[np.dtype[Any]]
    _tuple: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        del hints["dtype"], hints["_tuple"]
        fields = [(name, _PLAIN.get(hint) or get_args(hint)[1]) for name, hint in hints.items()]
        cls.dtype = np.dtype(fields, align=True)
        cls._tuple = namedtuple(cls.__name__, hints)  # type: ignore[misc]

    @classmethod
    def extending(cls, records: Records) -> Records:
        """An array of this class from one of a class that it extends. The further fields are 0."""
        extended = np.zeros(len(records), cls.dtype)
        for name in records.dtype.names or ():
            extended[name] = records[name]
        return extended

    @classmethod
    def rows(cls, records: Records) -> list[Self]:
        """A copy of each record with the same attributes, for Python to read as a kernel does."""
        return list(map(cls._tuple._make, records.tolist()))

    @classmethod
    def columns(cls, records: Records) -> Any:
        """All the records as one whose attributes are arrays, so that a formula for one serves them all at once."""
        return cls._tuple._make(records[name] for name in cls._tuple._fields)
