import csv
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from intervals.errors import IntervalsError, ParseError, UnsupportedError
from intervals.files.csv_tables import parse_csv, read_csv, write_csv


@pytest.mark.parametrize(
    "text",
    [
        "t,x\n0,-1.5\n0.5,1250\n",
        "T;X\r\n0;-1,5\r\n0,5;1250",
        "t;x\n0;-1.5\n0.5;1250",
        "t\tx\n0\t-1,5\n0,5\t1.250",
        't,x\n"0","-1,5"\n"0,5","1 250,0"',
        't,x\n0,-1.5\n.5,"1,250"',
        "sep=;\nt;x\n0;−1,5\n0,5;1,25E+03",
        "Walk, take 2, 2024\n\n t (s) , x [m] ,\n,,\n0, -1.5,\n\n0.5, +1250,\n,,\n",
        "Take;2\nt;x\n0;-1,5\n0,5;1250",
        "# t  x\n  0   -1.5\n# a pause\n0.5  1250\n",
        "note,x,t\nstart,-1.5,0\n,1250,0.5",
        "t,x\ns,[m]\n0,-1.5\n0.5,1250",
        "A title\nt;x\n-;-\n0;-1,5\n0,5;1250",
        "0,-1.5\n0.5,1250",
        "t;x\n0;-1,5\n0,5;1\u00a0250,0",
        "t;x;y;z\n0;-1,5;2;1,5\n0,5;1 250,0;-0,25;1,5",
        "```csv\nt,x\n0,-1.5\n0.5,1250\n```",
        "0;-1,5\n0,5;1250",
        "A title\n0\t-1.5\n0.5\t1250",
    ],
)
def test_tables_read_the_same_however_they_were_saved(text):
    table = parse_csv(text, default_names=("t", "x", "y"))
    assert (table.numbers("t", "s"), table.numbers("x", "m")) == ([0, 0.5], [-1.5, 1250])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t\tx\n0\t1,250", "line 2: 1,250 may mean 1250 or"),
        ("t;x\n0;1.250", "line 2: 1.250 may mean 1250 or"),
        ("t;x\n0;1.5\n1;2,5\n2;1,250", "line 3: 2,5 here and 1.5 on line 2"),
        ("t,x\n0,1,5\n1,2,5", "line 2: this row has 3 cells.*semicolons"),
        ("t,x\n0,1\n1,", "line 3: a number is missing in column 'x'"),
        ("t,x\n0,oops\n1,2", "line 2: 'oops' is not a finite number"),
        pytest.param("t,x\n0," + "1" * 90_000 + "x", "line 2: '111", id="a long cell"),
        ("t,x\n0,1\n1,nan", "line 3: 'nan'"),
        ("x,t\n0,1\n#DIV/0!,2", "line 3: '#DIV/0!'"),
        ("t,x (cm)\n0,1", "is in cm, and must be in m"),
        ("t,x\ns,cm\n0,1", "is in cm, and must be in m"),
        ("t,xx\n0,1", "no column 'x'"),
        ("x,x\n0,1", "two columns"),
        ("0,1\n1,2", "no header"),
        ("t,x\n", "no row of numbers"),
    ],
)
def test_ambiguity_and_mistakes_name_their_cause(text, message):
    with pytest.raises(ParseError, match=message):
        parse_csv(text).numbers("x", "m")


def test_written_text_is_no_formula_and_numbers_read_back_exactly(tmp_path):
    names = ["=SUM(A1)+1", "-x", "a,b"]
    write_csv(tmp_path / "a.csv", names, [[-0.1, 1 / 3, "@me"]])
    with (tmp_path / "a.csv").open() as stream:
        header, row = csv.reader(stream)
    assert (header, row[0], row[2]) == (["'=SUM(A1)+1", "'-x", "a,b"], "-0.1", "'@me")
    table = read_csv(tmp_path / "a.csv")
    assert (table.names, table.numbers("-x")) == (names, [1 / 3])


@settings(max_examples=200)
@given(st.text('tx019,;.\t\n" -e#(', max_size=40))
def test_any_text_raises_only_our_errors(text):
    with suppress(IntervalsError):
        table = parse_csv(text, default_names="tx")
        assert len(table.numbers("x")) == len(table)


def test_a_table_past_the_limit_is_refused():
    with pytest.raises(UnsupportedError, match="at most 500,000 lines"):
        parse_csv("t,x\n" + "0,1\n" * 500_000)


def test_a_gap_in_the_first_row_is_reported_as_one():
    with pytest.raises(ParseError, match=r"line 2.*missing in column 'y'"):
        parse_csv("t,y\n0,\n1,2\n2,3\n").numbers("y")
