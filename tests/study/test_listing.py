"""The values of a sweep, as they are typed."""

import pytest

from wayshare.solvers.core.errors import InputError
from wayshare.study.listing import listed


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("1,000, 2,000", "1000 2000"),
        ("500, 1,500", "500 1500"),
        ("1,000", "1000"),
        ("100,200,300", "100 200 300"),
        ("0,5; 1,5", "0.5 1.5"),
        ("1,2, 3", "1 2 3"),
        ("0,0.25,1", "0 0.25 1"),
    ],
)
def test_a_sweep_s_values_as_people_type_them(typed, values):
    assert listed(typed) == values.split()


def test_values_that_cannot_be_told_apart_are_refused():
    with pytest.raises(InputError, match="more than one way"):
        listed("1,000,2,000")
