import pandas as pd
import pytest
from study_plants import FLUID, Probe, logged, probed

from tieline.flowsheet import Flowsheet, sweep
from tieline.thermo import Component, Cubic, Fluid, InputError

CASES = {"U.x": range(6)}
SOURCE = """
from dataclasses import dataclass
from tieline.units import Report, Unit

PRICE = {price}

def helper(x):
    return x {operator} PRICE

@dataclass(frozen=True)
class Mine(Unit):
    x: float = 0.0

    def solve(self, inlets, start=None):
        return inlets, Report(y=self.x + {gain})

output = lambda result: helper(result.get("U.y"))
"""


def test_an_interrupted_study_resumes_with_nothing_lost_or_repeated(tmp_path):
    log, file = tmp_path / "log", tmp_path / "study"
    fs = probed(log=str(log), traps=((1, "raise"), (3, "interrupt once")))
    with pytest.raises(KeyboardInterrupt):
        sweep(fs, CASES, ["U.square", "out.flows"], checkpoint=file, cold_start=True)
    tables = [
        sweep(fs, CASES, ["U.square", "out.flows"], checkpoint=file, cold_start=True) for _ in "ab"
    ]
    assert logged(log) == [0, 1, 2, 3, 3, 4, 5]
    fresh = sweep(fs, CASES, ["U.square", "out.flows"])
    for table in tables:
        pd.testing.assert_frame_equal(table, fresh)
        assert table.attrs == fresh.attrs


def test_a_file_cut_at_any_byte_or_damaged_resumes(tmp_path):
    fs, file, cases = probed(), tmp_path / "study", {"U.x": [2, 3]}
    sweep(fs, cases, "U.square", checkpoint=file)
    whole = file.read_bytes()
    header = whole.index(b"\n")
    cuts = [0, 1, 40, *range(header - 1, len(whole), 3), len(whole) - 1]
    damaged = [whole.replace(b":4.0", b":5.0"), whole + b"\0" * 50]
    assert whole not in damaged
    for content in [*(whole[:cut] for cut in cuts), *damaged]:
        file.write_bytes(content)
        assert sweep(fs, cases, "U.square", checkpoint=file)["U.square"].tolist() == [4, 9]
        mended = file.read_bytes()
        sweep(fs, cases, "U.square", checkpoint=file)
        assert file.read_bytes() == mended


def with_fluid(fluid):
    fs = Flowsheet(fluid)
    fs.feed("gas", T=300.0, P=1e5, flows=[1.0, 0.0, 0.0])
    fs.add("U", Probe(), "gas", "out")
    return fs


def changed(path, value):
    fs = probed()
    fs.set(path, value)
    return fs


@pytest.mark.parametrize(
    ("change", "what"),
    [
        ({"flowsheet": changed("gas.T", 300.001)}, "flowsheet"),
        ({"flowsheet": changed("U.y", 1e-9)}, "flowsheet"),
        ({"flowsheet": with_fluid(Fluid(FLUID.names, Cubic("PR")))}, "fluid"),
        ({"flowsheet": with_fluid(Fluid([Component("C1", omega=0.02), "C3", "nC5"]))}, "fluid"),
        ({"flowsheet": changed("fluid.kij[C1/C3]", 0.1)}, "fluid"),
        ({"cases": {"U.x": range(1, 7)}}, "cases"),
        ({"cases": {"U.y": range(6)}}, "cases"),
        ({"outputs": "out.T"}, "outputs"),
        ({"solve_options": {"tolerance": 1e-9}}, "solve options"),
        ({"cold_start": True}, "solve options"),
    ],
)
def test_the_file_of_another_study_is_refused_untouched(change, what, tmp_path):
    file = tmp_path / "study"
    study = {"flowsheet": probed(), "cases": CASES, "outputs": "U.square", "checkpoint": file}
    sweep(**study)
    file.write_bytes(before := file.read_bytes()[:-9])
    with pytest.raises(InputError, match=rf"What differs: the {what}\."):
        sweep(**study | change)
    assert file.read_bytes() == before


def test_a_users_code_and_the_constants_that_it_reads_are_part_of_the_study(tmp_path):
    def run(before="", **changes):
        names, fs = {"__name__": "__main__"}, probed()
        exec(before + SOURCE.format(**{"price": 2, "operator": "*", "gain": 1} | changes), names)
        fs.set("U", names["Mine"]())
        return sweep(fs, CASES, names["output"], checkpoint=tmp_path / "study")

    assert run().equals(run("# A comment moves every line.\nunrelated = 1\n"))
    for change, what in [
        ({"price": 3}, "outputs"),
        ({"operator": "+"}, "outputs"),
        ({"gain": 2}, "flowsheet"),
    ]:
        with pytest.raises(InputError, match=what):
            run(**change)


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", b"\x80\x04\xff", b"[1]\n", b"\nnotes"])
def test_another_kind_of_file_is_left_alone(content, tmp_path):
    (file := tmp_path / "mine").write_bytes(content)
    with pytest.raises(InputError, match="not a checkpoint"):
        sweep(probed(), CASES, "U.square", checkpoint=file)
    assert file.read_bytes() == content
