"""Tables of cases, as people head and annotate them."""

import pandas as pd
import pytest

from tieline.flowsheet import Flowsheet
from tieline.flowsheet.studies.cases import read_cases
from tieline.thermo import Fluid, InputError, TielineWarning
from tieline.units import Flash


@pytest.fixture
def flowsheet():
    flowsheet = Flowsheet(Fluid(["methane", "propane"]))
    flowsheet.feed("f", T=300, P=3e6, flows=[1, 1])
    flowsheet.add("V", Flash(T=280), "f", ["v", "l"])
    return flowsheet


def test_thousands_in_a_european_file_are_not_read_as_decimals(flowsheet):
    with pytest.raises(InputError, match=r"row 2, column 'f.mass_flow'.*'9000' for thousands"):
        read_cases(flowsheet, "f.T (°C);f.mass_flow (kg/h)\n20;9.000\n25;10.000\n")


def test_headings_are_read_in_any_letter_case(flowsheet):
    text = "V.t (°C),F.p (bar),F.FLOWS[METHANE],FLUID.TC[propane]\n5,30,2,370\n"
    cases = read_cases(flowsheet, text)
    names = [one.name for one in cases.inputs]
    assert names == ["V.T", "f.P", "f.flows[METHANE]", "fluid.Tc[propane]"]
    assert cases.values[0] == pytest.approx([278.15, 30e5, 2, 370])


def test_a_heading_that_fits_two_paths_is_refused(flowsheet):
    flowsheet.add("F", Flash(T=250), "v", ["gas", "liquid"])
    assert read_cases(flowsheet, "F.T\n260\n").inputs[0].name == "F.T"
    with pytest.raises(InputError, match=r"may mean 'F.T' or 'f.T'"):
        read_cases(flowsheet, "f.t\n260\n")


@pytest.mark.parametrize(
    "table",
    [
        "V.T (°C),Notes\n5,hello\n6,\n7,2nd try\n",
        pd.DataFrame({"Notes": ["hello", None, "2nd try"], "V.T (°C)": [5, 6, 7]}),
    ],
)
def test_a_column_of_remarks_is_ignored_with_a_warning(flowsheet, table):
    with pytest.warns(TielineWarning, match="'Notes' of the cases is ignored"):
        cases = read_cases(flowsheet, table)
    assert cases.values.ravel() == pytest.approx([278.15, 279.15, 280.15])


@pytest.mark.parametrize(("heading", "cell"), [("V.Pp", "high"), ("VP", "3e6"), ("P", "30 bar")])
def test_a_misspelled_path_is_an_error(flowsheet, heading, cell):
    with pytest.raises(InputError, match=heading):
        read_cases(flowsheet, f"V.T,{heading}\n280,{cell}\n")
