"""Both pages, as a user works them in Chromium."""

import pytest
from serving import chromium, lacking_for_chromium

from tieline.examples import gas_plant
from tieline.flowsheet import Flowsheet
from tieline.thermo import NRTL, Cubic, Fluid, GammaPhi
from tieline.units import Heater, Splitter

Keys = pytest.importorskip("selenium.webdriver", reason="Selenium is not installed").Keys
pytestmark = pytest.mark.skipif(
    bool(lacking_for_chromium()), reason=f"not installed: {', '.join(lacking_for_chromium())}"
)

MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>"
HOLD_ANSWERS = """
const plainFetch = window.fetch;
window.sent = [];
const held = new Promise((resolve) => (window.release = resolve));
window.fetch = async (address, options) => {
  if (address.endsWith("status")) return Response.json({ is_compiling: true });
  if (!address.endsWith("view")) return plainFetch(address, options);
  sent.push(JSON.parse(options.body).changes);
  const response = await plainFetch(address, options);
  await held;
  return response;
};"""


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def browser(downloads):
    with chromium(downloads) as page:
        yield page


@pytest.fixture
def page(browser):
    yield browser
    browser.driver.execute_script("localStorage.clear(); sessionStorage.clear()")
    assert browser.complaints() == []


@pytest.fixture
def plant(page, server):
    page.visit(server.address)
    return page


@pytest.fixture
def mixture(page, shared_server):
    page.visit(f"{shared_server.address}/equilibrium")
    return page


def shown(text):
    return pytest.approx(float(text), rel=1e-4)


def gas_plant_at(P):
    flowsheet = gas_plant.build()
    flowsheet.set("JT.P", P)
    return flowsheet.solve()


def ngl(page, heading="flow [kmol/h]"):
    return shown(page.table("#streams")[heading]["ngl"])


def downloaded(page, file):
    page.click(f'#downloads [value="{file.suffix}"]')
    page.until(file.exists)
    return file


def test_an_edit_updates_everything_and_is_in_the_downloads(plant, downloads):
    assert gas_plant.build().solve().audit.warnings[0] in plant.wait_for("#warnings")
    plant.click('#diagram [data-name="JT"]')
    plant.type('[name="JT.P"]', "38.5")
    expected = gas_plant_at("38.5 bar")
    assert ngl(plant) == expected.get("ngl.flow", "kmol/h")
    assert "38.5 bar" in plant.texts('#diagram [data-name="ngl"] text')

    plant.choose("#units", "field")
    assert shown(plant.find('[name="JT.P"]').get_property("value")) == 38.5 / 0.0689476
    assert ngl(plant, "flow [lbmol/h]") == expected.get("ngl.flow", "lbmol/h")
    plant.click('#diagram [data-name="ngl"] text')
    assert "density [lb/ft³]" in plant.texts("#details th")

    assert Flowsheet.load(downloaded(plant, downloads / "gas_plant.toml")).units["JT"].P == 38.5e5
    assert "558.4 psia" in downloaded(plant, downloads / "gas_plant.html").read_text("utf-8")
    plant.click("#reset")
    assert ngl(plant, "P [psia]") == 45 / 0.0689476


def test_a_slider_sends_only_its_latest_value_while_an_answer_is_awaited(plant):
    plant.find('#diagram [data-name="JT"]').send_keys(Keys.ENTER)
    plant.settle()
    plant.driver.execute_script(HOLD_ANSWERS)
    plant.find("#fields [type=range]").send_keys(Keys.LEFT * 20)
    plant.driver.execute_script("release()")
    plant.settle()
    sent = plant.driver.execute_script("return sent")
    assert sent == [{"JT.P": "44.9 bar"}, {"JT.P": "43 bar"}]
    assert plant.find('[name="JT.P"]').get_property("value") == "43"
    assert ngl(plant) == gas_plant_at("43 bar").get("ngl.flow", "kmol/h")


def test_a_failed_solve_is_shown_at_its_unit_and_keeps_the_edit(plant):
    plant.choose("#selection", "JT (unit)")
    plant.type('[name="JT.P"]', "120")
    assert "Unit JT: P = " in plant.wait_for("#callout")
    unit, callout = plant.find('#diagram .failed[data-name="JT"]').rect, plant.find("#callout").rect
    assert 0 < callout["y"] - unit["y"] - unit["height"] < 20
    assert callout["x"] < unit["x"] < callout["x"] + callout["width"]
    assert "out of date" in plant.wait_for("#stale")
    assert float(plant.find("#streams").value_of_css_property("opacity")) < 0.5

    plant.visit(plant.driver.current_url)
    assert plant.find('[name="JT.P"]').get_property("value") == "120"
    plant.type('[name="JT.P"]', "4 MPa")
    assert plant.texts("#callout, #stale") == []
    assert ngl(plant, "P [bar]") == 40


def test_a_refused_value_waits_for_the_one_that_makes_it_fit(plant):
    plant.choose("#selection", "E2 (unit)")
    plant.click("#fields summary")
    plant.type('[name="E2.duty"]', "-500")
    assert "too many specifications" in plant.wait_for("#fields .error", "Not applied")
    plant.type('[name="E2.T"]', "")
    assert plant.texts("#fields .error") == []
    assert shown(plant.table("#equipment")["E2"]["duty [kW]"]) == -500


def test_a_sweep_is_plotted_and_can_be_canceled(plant):
    plant.find("[aria-controls=streams]").send_keys(Keys.LEFT)
    plant.choose("#sweep-input", "JT.P")
    for name, text in (("first", "40"), ("last", "100"), ("points", "4")):
        plant.type(f"#sweep-{name}", text, enter=False)
    plant.type("#sweep-output", "ngl.flow")
    assert "4 of 4 points. 2 had no solution." in plant.wait_for("#sweep-progress")
    rows = plant.table("#sweep-result")
    assert shown(rows["60"]["ngl.flow [kmol/h]"]) == gas_plant_at(6e6).get("ngl.flow", "kmol/h")
    assert "Unit JT" in rows["100"]["no solution"]
    assert len(plant.texts(".plot circle")) == len(plant.texts(".plot .lost")) == 2
    plant.choose("#units", "SI")
    assert "ngl.flow [mol/s]" in plant.texts(".plot text")

    plant.type("#sweep-points", "1000", enter=False)
    plant.find("#sweep-run").click()
    plant.find(".plot circle")
    plant.click("#sweep-cancel")
    plant.wait_for("#sweep-progress", "Canceled after")
    assert len(plant.table("#sweep-result")) < 1000


def test_a_case_file_opens_and_its_names_stay_text(plant, tmp_path, downloads):
    flowsheet = Flowsheet(Fluid(["water"]))
    flowsheet.feed(MARKUP, T="25 degC", P="1 bar", flow="1 kg/s")
    flowsheet.add("<b>H", Heater(T="50 degC"), MARKUP, "=1+1")
    flowsheet.add("S", Splitter(fractions=[0.5, 0.5]), "=1+1", ["a", "b"])
    flowsheet.adjust("<i>", vary="<b>H.T", bounds=(300, 360), output="a.T", target=330)
    flowsheet.save(file := tmp_path / "names.toml")
    plant.find("#file").send_keys(str(file))
    plant.wait_for("#name", "names")
    plant.settle()
    assert plant.texts("#streams thead th")[1:3] == [MARKUP, "=1+1"]
    plant.choose("#selection", "<b>H (unit)")
    assert plant.wait_for("#fields p") == "Set by design spec <i>"
    assert shown(plant.find('[name="<b>H.T"]').get_property("value")) == 330 - 273.15
    plant.choose("#selection", "S (unit)")
    plant.type('[name="S.fractions[0]"]', "25 %")
    assert shown(plant.table("#streams")["mass flow [kg/h]"]["b"]) == 2700
    plant.choose("#selection", "<i> (design spec)")
    plant.type('[name="<i>.target"]', "200")
    assert "<i>" in plant.wait_for("#callout")
    assert plant.texts("main :is(img, script, b:not(.warnings b), i)") == []

    plant.click("#reset")
    assert ",=1+1" not in downloaded(plant, downloads / "names.csv").read_text("utf-8")
    (broken := tmp_path / "broken.toml").write_text("version = ")
    plant.find("#file").send_keys(str(broken))
    assert "broken.toml" in plant.wait_for("#error")
    assert plant.texts("#name") == ["names"]


def test_a_column_has_fields_for_its_lists_and_tables_and_shows_its_profile(plant):
    plant.choose("#examples", "fractionation_train")
    plant.click("#open-example")
    plant.choose("#selection", "C1 (unit)")
    assert plant.texts('[name="C1.condenser"] option') == ["total", "partial", "decanter", "none"]
    plant.type('[name="C1.feed_stages[0]"]', "15")
    plant.type('[name="C1.distillate_recovery"]', '{"C3": "98 %"}')
    assert plant.find('[name="C1.distillate_recovery[C3]"]').get_property("value") == "0.98"
    assert plant.texts("#fields .error, #stale") == []
    assert "NGL" in plant.texts("#fields label")
    plant.click("[aria-controls=profile]")
    assert len(plant.table("#profile")) == 36 and plant.texts("#profile svg")


def test_the_header_says_when_the_server_is_compiling(plant):
    plant.driver.execute_script(HOLD_ANSWERS)
    plant.find("#fields [type=range]").send_keys(Keys.LEFT)
    plant.wait_for("#status", "Compiling")
    plant.driver.execute_script("release()")
    plant.settle()
    assert plant.texts("#status") == [""]


def test_a_flash_follows_the_components_the_model_and_the_parameters(mixture):
    for name in ("ethanol", "water"):
        mixture.click(f'[aria-label="Remove {name}"]')
    mixture.choose("#model", "PR")
    mixture.type("#component", "methan0l")
    assert "methanol" in mixture.wait_for("#adding-error")
    for name in ("CO2", "nC4"):
        mixture.type("#component", name)
    mixture.type("#z-1", "3")
    assert "adds up to 4" in mixture.wait_for("#phases-result .error")
    mixture.click("#normalize")
    mixture.choose("#parameter-table", "kij")
    mixture.type('[name="fluid.kij[carbon dioxide/n-butane]"]', "0.2")
    mixture.choose("#calculation", "Flash at T and P")
    mixture.type("#phases [name=T]", "40")
    mixture.type("#phases [name=P]", "20")

    kij = {("CO2", "nC4"): 0.2}
    model = Cubic("PR", alpha="peng_robinson_1978", kij=kij, volume_translation=True)
    state = Fluid(["CO2", "nC4"], model).flash([0.25, 0.75], T=313.15, P=2e6)
    rows = mixture.table("#phases-result")
    for kind, phase in (("vapor", state.vapor), ("liquid", state.liquid)):
        assert {
            "phase fraction": phase.fraction,
            "x carbon dioxide": phase.x[0],
            "φ n-butane": phase.fugacity_coefficients[1],
            "Z": phase.Z,
            "V [m³/kmol]": phase.V * 1e3,
            "H [kJ/kmol]": phase.H,
            "S [kJ/(kmol K)]": phase.S,
            "G [kJ/kmol]": phase.G,
        }.items() <= {name: row[kind] and shown(row[kind]) for name, row in rows.items()}.items()
    assert shown(rows["K n-butane"]["liquid"]) == state.vapor.x[1] / state.liquid.x[1]
    mixture.choose("#units", "field")
    assert mixture.find("#phases [name=T]").get_property("value") == "104"
    assert mixture.texts(".headline dd")[0] == "104 °F"

    mixture.choose("#parameter-table", "Components")
    mixture.type('[name="fluid.omega[n-butane]"]', "many")
    mixture.wait_for("#parameter-error", "Not applied")


def test_only_the_parts_that_go_together_are_offered(mixture):
    mixture.choose("#model", "Compose a cubic…")
    assert "stryjek_vera" in mixture.texts("#alpha option")
    assert mixture.texts("#activity") == []
    mixture.choose("#equation", "Patel-Teja")
    assert mixture.texts("#alpha option") == ["patel_teja", "mathias_copeman", "twu", "heyen"]
    assert mixture.texts("#mixing option") == ["VDW"]
    for name, text in (("equation", "Twu-Sim-Tassone"), ("alpha", "twu"), ("mixing", "MHV1")):
        mixture.choose(f"#{name}", text)
    mixture.choose("#calculation", "Dew temperature")
    fluid = Fluid(["ethanol", "water"], Cubic("TST", alpha="twu", mixing="MHV1", activity=NRTL()))
    expected = fluid.dew_point([0.4, 0.6], P=101325).T - 273.15
    assert shown(mixture.texts(".headline dd")[0].removesuffix(" °C")) == expected


def test_pasted_data_are_fitted_and_then_drawn(mixture):
    model = GammaPhi(NRTL(a=[[0, 0], [0, 0]], b=[[0, 100], [500, 0]], alpha=0.3), poynting=True)
    truth = Fluid(["ethanol", "water"], model)
    points = [(x, truth.bubble_point([x, 1 - x], T=343.15)) for x in (0.05, 0.2, 0.4, 0.6, 0.9)]
    lines = [f"{x};{one.P / 1e3:.5f};{one.vapor.x[0]:.6f}".replace(".", ",") for x, one in points]
    mixture.click("[aria-controls=fit]")
    mixture.find("#data").send_keys("\n".join(["x1;P (kPa);y1", *lines]))
    mixture.type("#fit [name=T]", "70")
    mixture.click("#use")

    mixture.click("[aria-controls=phases]")
    mixture.choose("#calculation", "Bubble pressure")
    mixture.type("#phases [name=T]", "70")
    found = float(mixture.texts(".headline dd")[1].removesuffix(" bar"))
    assert found == pytest.approx(points[2][1].P / 1e5, rel=1e-3)

    mixture.click("[aria-controls=diagram]")
    mixture.choose("#diagram-kind", "P-x-y at fixed T")
    assert mixture.find("#diagram img").get_attribute("alt") == "ethanol + water at 70 °C"
    assert mixture.until(lambda: mixture.find("#diagram img").get_property("naturalWidth"))


def test_a_fit_of_a_components_constant_can_be_used_too(shared_server):
    data = "T (K),P (kPa)\n300,3.537\n350,41.68\n400,245.8\n450,932.2\n500,2639"
    form = {"components": ["water"], "among": ["water"], "conditions": {}, "data": data}
    fitted = shared_server.post("fit", **form, equation="PR", vary=["omega"]).json()
    assert list(fitted["changes"]) == ["fluid.omega[water]"]


@pytest.mark.parametrize("route", ["/", "/equilibrium"])
def test_a_narrow_window_does_not_scroll_sideways(page, server, route):
    size = page.driver.get_window_size()
    page.driver.set_window_size(500, 900)
    try:
        page.visit(server.address + route)
        root = page.find("html")
        assert root.get_property("scrollWidth") <= root.get_property("clientWidth") <= 500
    finally:
        page.driver.set_window_size(**size)
