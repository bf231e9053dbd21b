import importlib.util
import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from serving import PATIENCE

from tieline.examples import gas_plant
from tieline.examples.studies import starter_workbook
from tieline.thermo import NRTL, Cubic, Fluid

GAS = {"components": "methane;propane;n-pentane", "z": "0.7;0.2;0.1"}
COLD = GAS | {"T": "-20.5 degC", "P": "40 bar"}
NAMES, Z = GAS["components"].split(";"), [0.7, 0.2, 0.1]


def value(answer):
    assert answer.status == 200, answer.text
    assert answer.headers["content-type"].startswith("text/plain")
    return pytest.approx(float(answer.text), rel=1e-10)


def solved(changes):
    flowsheet = gas_plant.build()
    for path, one in changes.items():
        flowsheet.set(path, one)
    return flowsheet.solve()


def test_water_boils_at_its_normal_boiling_point(server):
    answer = server.get("bubble_point", components="water", P="1 atm", get="T", unit="degF")
    assert float(answer.text) == pytest.approx(212, abs=0.5)


def test_each_value_is_that_of_the_library(server):
    fluid = Fluid(NAMES)
    state = fluid.flash(Z, T=252.65, P=4e6)
    for path, unit, expected in [
        ("vapor_fraction", "%", 100 * state.vapor_fraction),
        ("H", "kJ/mol", state.H / 1e3),
        ("vapor.x[C3]", "", state.vapor.x[1]),
        ("vapor.Z", "", state.vapor.Z),
        ("liquid.fugacity_coefficients[methane]", "", state.liquid.fugacity_coefficients[0]),
        ("liquids[0].density", "g/cm3", state.liquid.density / 1e3),
        ("liquid.viscosity", "cP", state.liquid.viscosity * 1e3),
    ]:
        assert value(server.get("flash", **COLD, get=path, unit=unit)) == expected
    for route in ("bubble_point", "dew_point"):
        point = getattr(fluid, route)
        assert value(server.get(route, **GAS, T="250 K", get="P")) == point(Z, T=250).P
        assert value(server.get(route, **GAS, P="2 MPa", get="T")) == point(Z, P=2e6).T


def test_a_cubic_can_be_composed_and_its_parameters_changed(server):
    model = Cubic("TST", alpha="twu", supercritical="androulakis", mixing="MHV1", activity=NRTL())
    expected = Fluid(["ethanol", "water"], model).bubble_point([0.4, 0.6], P=1e5).T
    parts = {
        name: getattr(model, name) for name in ("equation", "alpha", "supercritical", "mixing")
    }
    mixture = {"components": "ethanol;water", "z": "0.4;0.6", "P": "1 bar", "get": "T"}
    assert value(server.get("bubble_point", **mixture, **parts, activity="NRTL")) == expected

    expected = Fluid(NAMES[:2], Cubic("RK", kij=[[0, 0.1], [0.1, 0]])).bubble_point(
        [0.2, 0.8], T=250
    )
    mixture = {"components": "C1;C3", "z": "0.2;0.8", "T": "250 K", "equation": "RK", "get": "P"}
    assert value(server.get("bubble_point", {"fluid.kij[C1/C3]": 0.1}, **mixture)) == expected.P


def test_without_components_the_fluid_is_the_open_cases(server):
    z = list(gas_plant.RICH_GAS.values())
    answer = server.get("dew_point", z=";".join(map(str, z)), P="45 bar", get="T")
    assert value(answer) == gas_plant.build().fluid.dew_point(z, P=45e5).T


def test_overrides_apply_to_one_request_and_edits_to_all(server):
    changes = {"JT.P": "38.5 bar", "rich gas.T": "86 degF"}
    expected = solved(changes).get("ngl.mass_flow", "t/h")
    assert value(server.get("result", changes, get="ngl.mass_flow", unit="t/h")) == expected
    assert value(server.get("result", get="JT.P")) == 45e5
    assert server.post("view").json()["edited"] == []

    server.post("view", changes=changes)
    assert value(server.get("result", get="ngl.mass_flow", unit="t/h")) == expected


def test_one_specification_can_take_the_place_of_another(server):
    changes = {"E2.duty": "-500 kW", "E2.T": "none"}
    assert value(server.get("result", changes, get="E2.duty")) == -5e5


def test_json_has_the_unit_and_the_warnings(server):
    expected = solved({})
    by_header = server.request(
        "GET", "/api/result?get=K1.power", None, {"Accept": "application/json"}
    )
    for answer in (by_header, server.get("result", get="K1.power", format="json")):
        assert answer.json() == {
            "value": pytest.approx(expected.get("K1.power")),
            "unit": "W",
            "warnings": list(expected.audit.warnings),
        }
    assert "'power'" in server.get("result", get="K1.powr", format="json").json()["error"]


def test_decimal_marks_both_ways(server):
    commas = COLD | {"z": "0,7;0,2;0,1", "T": "-20,5 degC", "get": "T"}
    assert server.get("flash", **commas, decimal=",").text == "252,65"
    assert server.get("flash", **COLD, get="T", decimal=".").text == "252.65"
    assert server.get("flash", **COLD, get="T").text == "25265E-2"
    assert server.get("result", {"JT.P": "40,5 bar"}, get="JT.P", decimal=",").text == "4050000"
    named = {"components": "1,3-butadiene", "P": "1,5 bar", "get": "P", "unit": "bar"}
    assert server.get("dew_point", **named, decimal=",").text == "1,5"


@settings(derandomize=True, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False, min_value=-1e300, max_value=1e300))
def test_a_number_has_no_mark_unless_one_is_asked_for(number):
    from tieline.flowsheet.app.workbench.cells import written

    assert re.fullmatch(r"-?\d+(E[-+]?\d+)?", text := written(number, ""))
    assert float(text) == float(written(number, ".")) == pytest.approx(number, rel=1e-11, abs=0)
    assert written(number, ",") == written(number, ".").replace(".", ",")


@pytest.mark.parametrize(
    ("route", "parameters", "words"),
    [
        ("flash", COLD, "Say which value"),
        ("flash", COLD | {"get": "T", "temperature": "1"}, "no parameter 'temperature'"),
        ("flash", COLD | {"get": "T", "T": "25"}, "is read as 25 K"),
        ("flash", COLD | {"get": "T", "T": ""}, "T has no value"),
        ("flash", COLD | {"get": "T", "T": " degC"}, "not a temperature"),
        ("flash", COLD | {"get": "T", "P": "1,000 kPa"}, "add decimal=,"),
        ("flash", COLD | {"get": "T", "decimal": ","}, "with a comma"),
        ("flash", COLD | {"get": "T", "z": "0.7;0.3"}, "Give 3 values"),
        ("flash", COLD | {"get": "T", "z": "70;20;10"}, "percentages"),
        ("flash", COLD | {"get": "T", "unit": "bar"}, "not a unit of temperature"),
        ("flash", COLD | {"get": "T", "format": "xml"}, "'json'"),
        ("flash", COLD | {"get": "T", "model": "PR", "alpha": "twu"}, "names a preset"),
        ("flash", COLD | {"get": "T", "equation": "PT", "mixing": "HV"}, "needs an activity"),
        ("flash", COLD | {"get": "T", "components": "methane;" * 51}, "too many"),
        ("flash", COLD | {"get": "T", "components": "methan;C3;nC5"}, "'methane'"),
        ("flash", COLD | {"get": "T", "JT.P": "1 bar"}, "Only the fluid"),
        ("flash", COLD | {"get": "liquid.Z", "T": "500 K"}, "no liquid at these conditions"),
        ("flash", COLD | {"get": "vapor.x"}, "x[methane]"),
        ("flash", COLD | {"get": "fluid.model"}, "Cannot get"),
        ("bubble_point", COLD | {"get": "T"}, "either T or P"),
        ("bubble_point", {"components": "water", "get": "P", "T": "900 K"}, "critical"),
        ("result", {"get": "ngl.flows"}, "not one number"),
        ("result", {"get": "ngl.flow", "JT.p": "40 bar"}, "Did you mean 'P'"),
        ("result", {"get": "ngl.flow", "JT.P": "40"}, "is read as 40 Pa"),
        ("result", {"get": "ngl.flow", "JT.P": "[1, 2]"}, "not a pressure"),
        ("result", {"get": "ngl.flow", "JT.P": "120 bar"}, "Unit JT"),
        ("result", {"get": "ngl.flow", "units": "field"}, "Did you mean 'unit'"),
        ("flush", {}, "Did you mean 'flash'"),
    ],
)
def test_bad_input_gets_a_message_and_never_a_number(server, route, parameters, words):
    answer = server.get(route, parameters)
    assert 400 <= answer.status < 500
    assert answer.text.startswith("Error: ") and words in answer.text


def test_a_parameter_cannot_be_given_twice(server):
    answer = server.request("GET", "/api/result?get=JT.P&get=ngl.T")
    assert (answer.status, answer.text) == (400, "Error: get is given twice. Give it once.")


PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N">
  <prop oor:name="ooSetupSystemLocale"><value>{locale}</value></prop></item>
<item oor:path="/org.openoffice.Inet/Settings">
  <prop oor:name="ooInetProxyType"><value>0</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Content/Update">
  <prop oor:name="Link"><value>0</value></prop></item>
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
  <prop oor:name="SecureURL"><value><it>{folder}</it></value></prop></item>
</oor:items>
"""
"""A user who lets the workbooks in one folder update their links."""
MACRO = """<?xml version="1.0" encoding="UTF-8"?>
<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1"
  script:language="StarBasic">
Sub Recalculate
  On Error Resume Next
  Dim opening(0) As New com.sun.star.beans.PropertyValue
  Dim saving(0) As New com.sun.star.beans.PropertyValue
  opening(0).Name = "UpdateDocMode"
  opening(0).Value = com.sun.star.document.UpdateDocMode.ACCORDING_TO_CONFIG
  saving(0).Name = "FilterName"
  saving(0).Value = "Calc MS Excel 2007 XML"
  book = StarDesktop.loadComponentFromURL("{folder}/starter.xlsx", "_blank", 0, opening())
  menus = createUnoService("com.sun.star.frame.DispatchHelper")
  menus.executeDispatch(book.CurrentController.Frame, ".uno:UpdateTableLinks", "", 0, Array())
  Wait 1000
  book.calculateAll()
  book.storeToURL("{folder}/recalculated.xlsx", saving())
  book.close(True)
  StarDesktop.terminate()
End Sub
</script:module>
"""
"""It opens the workbook as that user would. `soffice --convert-to` never updates links."""


def recalculate(folder, locale):
    """The first start fills the new profile, and would overwrite the macro."""
    profile = folder / "profile"
    (profile / "user").mkdir(parents=True)
    for name, text, argument in (
        ("registrymodifications.xcu", PROFILE, "--terminate_after_init"),
        ("basic/Standard/Module1.xba", MACRO, "macro:///Standard.Module1.Recalculate"),
    ):
        text = text.format(locale=locale, folder=folder.as_uri())
        (profile / "user" / name).write_text(text, "utf-8")
        command = ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless", argument]
        subprocess.run(command, check=True, capture_output=True, timeout=PATIENCE)
    return folder / "recalculated.xlsx"


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice (soffice) is not installed")
@pytest.mark.skipif(not importlib.util.find_spec("openpyxl"), reason="openpyxl is not installed")
@pytest.mark.parametrize(("locale", "mark"), [("en-US", "."), ("de-DE", ",")])
def test_libreoffice_recalculates_the_starter_workbook(server, tmp_path, locale, mark):
    import openpyxl

    starter_workbook.write(file := tmp_path / "starter.xlsx", server.address)
    book = openpyxl.load_workbook(file)
    book["Help"]["C1"] = "=MID(1/2,2,1)"
    book["Help"]["C2"] = '=VALUE(_xlfn.WEBSERVICE(Server&"/api/result?get=ngl.T"))'
    book.save(file)

    book, fluid = (
        openpyxl.load_workbook(recalculate(tmp_path, locale), data_only=True),
        Fluid(NAMES),
    )
    assert book["Help"]["C1"].value == mark
    assert book["Help"]["C2"].value == pytest.approx(solved({}).get("ngl.T"))
    state = fluid.flash(Z, T=252.65, P=4e6)
    assert [cell.value for (cell,) in book["Flash"]["D9:D18"]] == pytest.approx(
        [
            fluid.bubble_point(Z, T=252.65).P / 1e5,
            fluid.bubble_point(Z, P=4e6).T - 273.15,
            fluid.dew_point(Z, T=252.65).P / 1e5,
            fluid.dew_point(Z, P=4e6).T - 273.15,
            *(state.vapor_fraction, state.vapor.Z, state.vapor.x[1]),
            *(state.liquid.density, state.liquid.viscosity * 1e3, state.H),
        ]
    )
    for pressure, *cells in book["Case"]["A6:D10"]:
        result = solved({"JT.P": pressure.value * 1e5})
        expected = [result.get(*wanted) for wanted in starter_workbook.CASE_VALUES]
        assert [cell.value for cell in cells] == pytest.approx(expected)
