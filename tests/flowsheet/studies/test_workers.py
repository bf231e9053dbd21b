"""Studies in other processes. Only processes that a test itself started are killed."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest
import study_plants
from study_plants import logged, probed, recycle, wait_for

from tieline.flowsheet import sweep
from tieline.flowsheet.studies.cases import read_cases
from tieline.flowsheet.studies.runner import Study
from tieline.thermo import InputError, TielineError
from tieline.units import Report, Unit

SUPPORT = str(Path(study_plants.__file__).parent)
SCRIPT = f"""
import sys
sys.path.append({SUPPORT!r})
from study_plants import probed
from tieline.flowsheet import sweep

def negated(result):
    return -result.get("U.square")

fs = probed(log="log", seconds=0.02, traps=((50, "sleep"),))
table = sweep(fs, {{"U.x": range(60)}}, negated, checkpoint="study", **eval(sys.argv[1]))
print(table["negated"].fillna(1).tolist())
"""


@dataclass(frozen=True)
class Chatty(Unit):
    def solve(self, inlets, start=None):
        print("Printing must not disturb a worker.")
        return inlets, Report()


def test_workers_give_the_same_table_with_local_code_and_compile_nothing(capfd):
    fs, factor = recycle(), 2
    fs.add("U", Chatty(), "sales", "out")
    cases = {"V1.T": "-40:0:12 degC", "S1.fractions[0]": [0.1, 0.6, 1.5]}
    outputs = {"twice": lambda result: factor * result.get("ngl.flow"), "duty": "V1.duty"}
    serial = sweep(fs, cases, outputs)
    capfd.readouterr()
    parallel = sweep(fs, cases, outputs, workers=2)
    assert "compiling" not in capfd.readouterr().err
    numbers = [table.iloc[:, :4].to_numpy() for table in (serial, parallel)]
    assert numbers[1] == pytest.approx(numbers[0], rel=1e-6, nan_ok=True)
    assert parallel.iloc[:, 4:].equals(serial.iloc[:, 4:])
    assert parallel.attrs == serial.attrs


def test_hung_and_crashed_cases_cost_only_their_own_rows(tmp_path, monkeypatch):
    def square(result):
        import slow_to_import  # noqa: F401

        return result.get("U.square")

    (tmp_path / "slow_to_import.py").write_text("import time; time.sleep(0.7)")
    monkeypatch.syspath_prepend(tmp_path)
    traps = ((1, "spin"), (3, "crash"), (5, "crash once"))
    fs = probed(log=str(tmp_path / "log"), traps=traps)
    table = sweep(fs, {"U.x": range(7)}, square, timeout=0.5, workers=2)
    assert table["square"].fillna(-1).tolist() == [0, -1, 4, -1, 16, 25, 36]
    assert table["error"][1].startswith("Timed out after 0.5 s")
    assert "exit status 7" in table["error"][3]


def test_an_interrupted_study_ends_its_hung_worker(tmp_path):
    fs = probed(log=str(tmp_path / "log"), traps=((2, "sleep"),))
    study = Study(fs, read_cases(fs, {"U.x": range(5)}), "U.square", workers=1)
    with contextlib.closing(study.rows()) as rows:
        assert [next(rows).outputs["U.square"] for _ in range(2)] == [0, 1]
    if os.name == "posix":
        with pytest.raises(ProcessLookupError):
            os.kill(int(logged(tmp_path / "log", 1)[0]), 0)


def test_what_cannot_be_sent_to_a_worker_is_named():
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be sent.*lock"):
        sweep(probed(), {"U.x": [1]}, lambda result: lock.locked(), workers=1)


@contextlib.contextmanager
def running(*arguments, cwd):
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, cwd=cwd, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_killed_and_then_interrupted_driver_resumes_and_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    log, saved = tmp_path / "log", []

    def note_what_was_saved():
        records = (tmp_path / "study").read_text().splitlines()[2:]
        cases = {json.loads(line[9:])[0] for line in records if line.endswith("]")}
        saved.append((cases, len(logged(log))))

    with running("script.py", "{}", cwd=tmp_path) as driver:
        wait_for(lambda: len(logged(log)) > 20)
        driver.kill()
    note_what_was_saved()
    assert len(saved[0][0]) >= len(logged(log)) - 1
    if os.name == "posix":
        with running("script.py", "dict(workers=1)", cwd=tmp_path) as driver:
            wait_for(lambda: 50 in logged(log))
            driver.send_signal(signal.SIGINT)
            assert driver.wait(20) != 0
        note_what_was_saved()
    with running("script.py", "dict(timeout=1)", cwd=tmp_path) as driver:
        printed = json.loads(driver.communicate(timeout=240)[0])
    assert printed == [1 if x == 50 else -(x**2) for x in range(60)]
    for cases, solved_before in saved:
        assert cases.isdisjoint(logged(log)[solved_before:])


def test_a_timed_out_case_is_run_again_only_under_another_limit(tmp_path):
    fs = probed(log=str(tmp_path / "log"), seconds=0.6)
    study = {"cases": {"U.x": [3]}, "outputs": "U.square", "checkpoint": tmp_path / "study"}
    for _ in range(2):
        assert "Timed out" in sweep(fs, **study, timeout="100 ms")["error"][0]
    assert sweep(fs, **study)["U.square"][0] == 9
    assert sweep(fs, **study, timeout="100 ms")["U.square"][0] == 9
    assert logged(tmp_path / "log") == [3, 3]


def test_a_dask_cluster_gives_every_row_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    log, address_file = tmp_path / "log", tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", str(address_file)]
    start_worker = ["-m", "distributed.cli.dask_worker", *local, "--no-nanny", "--nthreads", "1"]
    start_scheduler = ["-m", "distributed.cli.dask_scheduler", *local, "--port", "0"]
    fs = probed(log=str(log), seconds=0.05, traps=((7, "sleep"),))

    def is_ready():
        with contextlib.suppress(OSError, ValueError):
            return json.loads(address_file.read_text())["address"]

    def kill_when_both_work():
        wait_for(lambda: len(set(logged(log, 2))) == 2 and len(logged(log)) > 30)
        victim.kill()
        killed_at.append(len(set(logged(log))))

    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(running(*start_scheduler, cwd=tmp_path))
        wait_for(is_ready)
        victim, _ = [stack.enter_context(running(*start_worker, cwd=tmp_path)) for _ in "ab"]
        client = stack.enter_context(distributed.Client(is_ready(), timeout=120))
        client.wait_for_workers(2, timeout=240)
        killed_at, killer = [], threading.Thread(target=kill_when_both_work)
        killer.start()
        table = sweep(fs, {"U.x": range(150)}, "U.square", workers=is_ready(), timeout=1)
        killer.join()
        again = sweep(fs, {"U.x": [2, 3]}, lambda result: result.get("U.square"), workers=client)
        assert client.status == "running"
        client.close()
        rows = Study(
            fs, read_cases(fs, {"U.x": range(8, 99)}), "U.square", workers=is_ready()
        ).rows()
        next(rows)
        scheduler.kill()
        with pytest.raises(TielineError, match="dropped the study"):
            list(rows)
    assert 0 < killed_at[0] < 150
    assert table["U.square"].fillna(-1).tolist() == [-1 if x == 7 else x**2 for x in range(150)]
    assert "Timed out" in table["error"][7]
    assert again["output 1"].tolist() == [4, 9]


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(TielineError, match=r'pip install "\.\[cluster\]"'):
        sweep(probed(), {"U.x": [1]}, "U.square", workers=SimpleNamespace(scheduler=None))
