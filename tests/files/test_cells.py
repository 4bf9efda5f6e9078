import pytest

from wayshare.files.cells import DecimalMark
from wayshare.files.clock import parse_clock
from wayshare.files.numbers import parse_number
from wayshare.solvers.core.errors import InputError


@pytest.mark.parametrize(
    ("hours", "spellings"),
    [
        (
            8,
            ["8:00", "08:00:00", " 8:00 AM", "8:00\u202fam", "8 a.m.", "８：００", "8h", "8時", "午前8:00", "8:00 Uhr"],
        ),
        (20.5, ["20:30", "8:30 PM", "8.30pm", "20h30", "午後8時30分"]),
        (0, ["0:00", "12:00 AM"]),
        (12, ["12:00", "12 pm", "午後0時"]),
        (25, ["25:00"]),
    ],
)
def test_clock_times(hours, spellings):
    assert {parse_clock(text) for text in spellings} == {hours * 3600}


@pytest.mark.parametrize("text", ["", "8", "8.30", "8:5", "8:60", "8:00:60", "13:00 PM", "-1:00", "1 8:00", "8:00Z"])
def test_what_is_not_a_clock_time(text):
    with pytest.raises(InputError, match="not a clock time"):
        parse_clock(text)


@pytest.mark.parametrize("text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\xa0234,5", "1'234.5", "１２３４．５"])
def test_numbers_that_can_be_read_in_one_way(text):
    assert parse_number(text, DecimalMark()) == 1234.5


def test_three_digits_after_a_mark_follow_the_table():
    assert parse_number("1,500", DecimalMark(",")) == 1.5
    assert parse_number("1,500", DecimalMark(".", certain=True)) == 1500
    assert parse_number("57.700", DecimalMark(",", certain=True), small=True) == 57.7
    with pytest.raises(InputError, match=r"Write 1500, or 1\.5000"):
        parse_number("1.500", DecimalMark(","))


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "1_000", "1,2,3", "12 km", "", True])
def test_what_is_not_a_number(cell):
    with pytest.raises(InputError, match="not a number"):
        parse_number(cell, DecimalMark())
