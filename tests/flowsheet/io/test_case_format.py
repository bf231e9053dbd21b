"""The sample files are a promise. Add to them; never change one."""

import dataclasses
import json
import sys
import time
import tomllib
from pathlib import Path

import pytest
from case_fuzz import DOCUMENTS, SAMPLES, opens, places

from tieline.flowsheet import Flowsheet
from tieline.flowsheet.feeds import AMOUNTS, CONDITIONS
from tieline.flowsheet.io.case import limits, registry
from tieline.flowsheet.studies import stored
from tieline.thermo import InputError, TielineWarning
from tieline.thermo.components.user_values import MEANINGS

V1 = Path(__file__).parents[2] / "data" / "cases" / "v1"
TEXT = (V1 / "by_hand.toml").read_text("utf-8")
TYPES = {**registry.UNITS, **registry.MODELS, **registry.MODEL_PARTS}
HEAD = 'version = 1\n[fluid]\ncomponents = ["methane"]\nmodel = "PR"\n'
STUDY = '[studies.s]\ntype = "sweep"\noutputs = "ngl.flow"\n'
RISK = STUDY.replace("sweep", "monte_carlo") + 'distributions."V1.T" = '


def load(text):
    return Flowsheet.from_bytes(text.encode(), name="a.toml")


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_sample_opens_and_gives_its_recorded_results(path):
    expected = json.loads(path.with_name("results.json").read_bytes())["streams"][path.stem]
    fs = Flowsheet.load(path)
    found = {name: [s.T, s.P, *s.flows] for name, s in fs.solve().streams.items()}
    assert found.keys() == expected.keys()
    for name, numbers in expected.items():
        assert found[name] == pytest.approx(numbers, rel=1e-6, abs=1e-12), name
    assert Flowsheet.from_bytes(fs.to_bytes()) == fs


def test_the_samples_use_every_type_and_every_key():
    tables = [holder for one in DOCUMENTS for holder, _ in places(one) if isinstance(holder, dict)]
    named = {table.get("type") for table in tables}
    assert {*TYPES, *stored.KINDS, "databank", "custom", "pseudo", "adjust", "link"} <= named
    keys = {*MEANINGS, *CONDITIONS, *AMOUNTS, *limits.MOST_ENTRIES, *stored.SOLVE_OPTIONS}
    keys |= {name for kind in stored.KINDS.values() for name in kind.needed + kind.optional}
    keys |= {"notes", "pieces", "origin", "doubt", "factor", "offset", "unit"}
    assert keys - {key for table in tables for key in table} == set()

    # A field that several types inherit is one object, and needs one use.
    fields = {name: dataclasses.fields(kind) for name, kind in TYPES.items()}
    used = {f for one in tables for f in fields.get(one.get("type"), ()) if f.name in one}
    unused = {f"{name}.{f.name}" for name in fields for f in fields[name] if f not in used}
    assert unused == {"CSTR.rate", "PFR.rate"}  # These are functions.


def test_no_key_has_gone_and_no_default_has_changed():
    """A file leaves defaults out, so to change one would change what the file means."""
    for name, recorded in json.loads((V1 / "defaults.json").read_bytes()).items():
        now = {field.name: field.default for field in dataclasses.fields(TYPES[name])}
        assert recorded.keys() <= now.keys()
        for key, default in now.items():
            if recorded.get(key) != "required":
                assert default is not dataclasses.MISSING
                assert repr(default) == recorded.get(key, repr(default)), f"{name}.{key}"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_opens_however_an_editor_saved_it(encoding, line_end):
    assert Flowsheet.from_bytes(TEXT.replace("\n", line_end).encode(encoding)) == load(TEXT)


def test_a_warning_gives_the_file_and_the_key():
    with pytest.warns(TielineWarning, match=r"^a.toml: units.V1: Flash T = 20 is read") as caught:
        load(TEXT.replace('"-20 °C"', "20", 1))
    assert [warning.filename for warning in caught] == [__file__]


def test_a_path_without_its_quotes_is_explained():
    study = '[studies.s]\ntype = "sweep"\noutputs = "V1.duty"\ncases = { V1.T = [250] }'
    with pytest.raises(InputError, match=r'studies.s.cases: Put a path in quotes, as in "V1.T"'):
        load(f"{TEXT}\n{study}")


def test_a_name_in_an_old_code_page_is_not_guessed_in_silence():
    with pytest.warns(TielineWarning, match="'é' in it is a guess"):
        Flowsheet.from_bytes(TEXT.replace("sales", "épuré").encode("cp1252"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "", "version: A case file begins with"),
        ("version = 1", "version = true", "version: A case file begins with"),
        ("version = 1", "version = 2\nnew = 2020-01-01", "It is .* version 2.*Upgrade"),
        ("[feeds]", "[feed]", "feed: There is no such key. Did you mean 'feeds'"),
        ("flow =", "flwo =", "feeds.gas.flwo: .*Did you mean 'flow'"),
        ("duty =", "dutty =", "units.V1.dutty: .*Did you mean 'duty'"),
        ('inlets = "mixed"', 'inlet = "mixed"', "units.V1.inlet: .*Did you mean 'inlets'"),
        ('inlets = "mixed"', "", "units.V1.inlets: The key is missing"),
        ("'Flash'", "'Flsh'", "units.V1.type: .*Did you mean 'Flash'"),
        ("'Flash'", "'os.system'", "units.V1.type: There is no type 'os.system'"),
        ("'Flash'", "'Cubic'", "units.V1.type: There is no type 'Cubic'"),
        ('"srk"', '"SKR"', "units.V1.fluid: .*Did you mean 'SRK'"),
        ("-20 °C", "-20 bar", "units.V1: Flash T = '-20 bar'"),
        ('"-20 °C"', "-20 °C", r"It is not valid TOML: .*line 32.*in quotes"),
        ('"-20 °C"', "“-20 °C”", "It is not valid TOML: .*straight quotes"),
        ('"-20 °C"', "{ a = 1,\n b = 2 }", "It is not valid TOML: .*on one line"),
        ("duty =", "duty:", "It is not valid TOML: .*no colon"),
        ("[units.V1]", "[units.V 1]", "It is not valid TOML: .*name that has spaces"),
        ("[feeds]", "[[feeds]]", r"feeds: It is a list of tables.*\[feeds.NAME\]"),
        ("'Flash'", "'Tank'", "units.V1.type: .*Choose from CSTR, .*Valve"),
        ('"-20 °C"', "nan", "units.V1.T: nan is not a number"),
        ("kij =", "kji =", "fluid.model.kji: .*Did you mean 'kij'"),
        ("0.03]]", '0.03], ["C1", "C7+", 0]]', r"fluid.model.kij\[1\]: C1/C7\+ is given twice"),
        ("0.03]]", '0.03]], volume_translation = "no"', "fluid.model.volume_translation: 'no'"),
        ('equation = "PR", ', "", "fluid.model.equation: The key is missing"),
        ("omega =", "omga =", r'fluid.component."C7\+".omga: .*Did you mean \'omega\''),
        ("component.methane", "component.metane", "fluid.component.metane: .*mean 'methane'"),
        ("[-6, 0.77, -4.2e-4]", "{T_min = 1, T_max = 9, pieces = [[inf, 1]]}", ".*cp: .* rows of"),
    ],
)
def test_an_error_gives_the_file_the_key_and_the_nearest_name(old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=f"^a.toml: {message}"):
        load(TEXT.replace(old, new, 1))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (STUDY + 'cases = "cases.csv"', "names no other file"),
        (STUDY + 'cases."V1.T" = 250\ncheckpoint = "kept"', "checkpoint is not kept"),
        (STUDY + 'cases."V1.T" = 250\nworkers = 2', "workers is not kept"),
        (STUDY + 'cases."V1.T" = 250\ncold_strat = true', "Did you mean 'cold_start'"),
        (STUDY + 'cases."V1.T" = 250\nsolve_options.tolerence = 1', "Did you mean 'tolerance'"),
        (STUDY + 'cases."V11.T" = 250', "Did you mean 'V1'"),
        (STUDY + 'cases = [["V1.T", "V1.P"], [250]]', r"cases\[1\] has 1 cells under 2"),
        (STUDY + 'cases = { "V1.T" = "1:2:2000", "V1.P" = "1:2:2000" }', "4000000 cases"),
        (RISK + "[250, 260]\nsamples = 1e9", r"1e\+09 cases"),
        (RISK + '"1:2:99999999999"', "a lower and an upper limit"),
        (RISK + '{ distribution = "nrom" }', "Did you mean 'norm'"),
        (RISK + '{ distribution = "norm", scal = 2 }', "Did you mean 'scale'"),
    ],
)
def test_a_study_in_a_file_is_checked_and_names_no_file(study, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cases.csv").write_text("V1.T\n250\n")
    with pytest.raises(InputError, match=f"^a.toml: studies.s: .*{message}"):
        load(TEXT + study)


def many(line, count):
    return HEAD + "".join(line.format(k) for k in range(count))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: HEAD + "#" * limits.MOST_BYTES, "too large"),
        (lambda: HEAD + "a = " + "[" * 10**6, "nested too deeply"),
        (lambda: HEAD + "a = " + "[" * 20 + "]" * 20, "nested too deeply"),
        (lambda: HEAD + '"a".' * 10**5 + "a = 1", "nested too deeply"),
        (lambda: HEAD + "[" + "a . " * 10**5 + "a]", "nested too deeply"),
        (lambda: HEAD + "a = " + '"""' + '\\"' * 10**5, "not valid TOML"),
        (lambda: HEAD + "a = " + "9" * 10**5, "not valid TOML|too large"),
        (lambda: HEAD + "a = 0x" + "f" * 10**5, "too large"),
        (lambda: HEAD.replace("PR", "P" * 10**5), "10,000 characters"),
        (lambda: HEAD.replace('"methane"', '"a",' * 201), "201 entries"),
        (lambda: HEAD + "a = [" + "1," * 10**6 + "]", "1,000,000 values"),
        (lambda: many("[a{}.b.c.d.e.f.g.h.i.j]\n", 10**5), "1,000,004 keys"),
        (lambda: many("a{}.b.c.d.e = 1.5\n", 50_000), "250,004 keys"),
        (lambda: many("[units.u{}]\n", 2001), "units: There are 2,001"),
        (lambda: many("[feeds.f{}]\n", 501), "feeds: There are 501"),
        (lambda: many("[units.u{0}]\nfluid.model = {0}\n", 21), "21 different fluids"),
    ],
)
def test_a_file_beyond_the_limits_is_refused_quickly(make, message):
    text, start = make(), time.process_time()
    with pytest.raises(InputError, match=message):
        load(text)
    assert time.process_time() - start < 2


def test_dots_in_text_and_comments_are_not_nesting():
    dots = "a." * 40
    assert f"{dots}1" in load(f"# {dots}\n" + TEXT.replace("units.S1", f"units.'{dots}1'")).units


def test_a_type_is_never_imported():
    with pytest.raises(InputError):
        load(TEXT.replace("'Flash'", "'tabnanny.check'"))
    assert "tabnanny" not in sys.modules


def test_a_missing_file_and_a_folder_are_errors(tmp_path):
    for path in (tmp_path / "absent.toml", tmp_path):
        with pytest.raises(InputError, match="There is no file"):
            Flowsheet.load(path)


def test_damaged_files_give_only_our_own_errors():
    assert 0 < sum(map(opens, range(200))) < 200


def test_the_manual_lists_every_type_and_its_example_opens():
    page = (Path(__file__).parents[3] / "docs" / "case-files.md").read_text("utf-8")
    example = page.partition("```toml\n")[2].partition("```")[0]
    fs = load(example)
    assert fs.solve().get("ngl.flow", "kmol/h") == pytest.approx(20)
    assert list(fs.studies) == list(tomllib.loads(example)["studies"])
    names = [*TYPES, *stored.KINDS, *stored.distributions.SHAPES]
    assert [name for name in names if f"`{name}`" not in page] == []
