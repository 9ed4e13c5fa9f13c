import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliakit as rk
from reliakit.files.numbers import parse_number

EVENTS = ["valve", "pompe_é"]
CLEAN = "event,rate\npompe_é,0.00012\nvalve,3.5e-6\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAME_TABLE = {
    "clean": CLEAN,
    "byte-order mark": "\ufeff" + CLEAN,
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "decimal commas": EUROPEAN,
    "declared delimiter": "sep=;\r\n" + EUROPEAN.replace("\n", "\r\n"),
    "title": "Failure rates, plant 2\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "typeset unit": CLEAN.replace("rate", "rate （h⁻¹）"),
    "upper case": CLEAN.upper(),
    "unit and quotes": CLEAN.replace("event,rate", '"Event", "Failure rate (1/h)"'),
}


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_the_same_table_in_many_forms(write, content):
    assert rk.read_rates(write("rates.csv", content), EVENTS).tolist() == [3.5e-6, 0.00012]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in ["Rates"], [], ["Event", "Rate"], ["pompe_é", 1.234], [], ["valve", "3,5e-6"]:
        sheet.append(row)
    book.create_sheet("Read me", 0).append(["Rates are per hour"])
    book.save(path := tmp_path / "rates.xlsx")
    assert rk.read_rates(path, EVENTS).tolist() == [3.5e-6, 1.234]
    book.create_sheet("Old").append(["event", 1])
    book.save(path)
    with pytest.raises(rk.InputError, match="sheet="):
        rk.read_rates(path, EVENTS)


def test_a_code_page_is_asked_for_only_where_it_matters(write):
    path = write("rates.csv", CLEAN, "cp1252")
    with pytest.raises(rk.InputError, match="line 2.*encoding='cp1252'"):
        rk.read_rates(path, EVENTS)
    assert rk.read_rates(path, EVENTS, encoding="cp1252")[1] == 0.00012
    assert rk.read_rates(write("notes.csv", "event,rate,note\nvalve,0.5,usée\n", "cp1252"), ["valve"]) == [0.5]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (CLEAN.replace("valve", "vlave"), "line 3: unknown event 'vlave'; did you mean 'valve'"),
        (CLEAN + "valve,1e-3\n", "line 4: a second rate"),
        (CLEAN.replace("valve,3.5e-6\n", ""), "no rate for 1 .* valve"),
        (CLEAN.replace("3.5e-6", "-1"), "negative"),
        (CLEAN.replace("3.5e-6", "n/a"), "line 3.*not a number"),
        (CLEAN.replace("rate", "rate (1/year)"), "per hour"),
        (CLEAN.replace("3.5e-6", "0,5"), "decimal comma"),
        ("event;rate\npompe_é;1,234\nvalve;2\n", "ambiguous"),
    ],
)
def test_doubts_are_named(write, content, reason):
    with pytest.raises(rk.InputError, match=reason):
        rk.read_rates(write("rates.csv", content), EVENTS)


@given(st.floats(-1e12, 1e12), st.sampled_from(["{!r}", "{:,.3f}", "{:E}"]))
def test_numbers_read_back_with_either_decimal_mark(value, style):
    text = style.format(value)
    expected = float(text.replace(",", ""))
    assert parse_number(text, ".", "") == parse_number(text.translate(str.maketrans(".,", ",.")), ",", "") == expected


@pytest.mark.parametrize(
    ("heading", "cells"), [("Outcome", ["FAIL", "Pass"]), ("failed", ["1", "0"]), ("passed", ["no", "TRUE"])]
)
def test_experiments(write, heading, cells):
    path = write("tests.csv", f"Load (kN),size,{heading}\n1.5,2,{cells[0]}\n3,4,{cells[1]}\n")
    samples, failed = rk.read_experiments(path, ["size", "load"])
    assert (samples.tolist(), failed.tolist()) == ([[2, 1.5], [4, 3]], [True, False])


def test_ones_and_zeros_under_a_neutral_heading_are_ambiguous(write):
    with pytest.raises(rk.InputError, match="ambiguous"):
        rk.read_experiments(write("tests.csv", "x,outcome\n1,1\n2,0\n"), ["x"])
