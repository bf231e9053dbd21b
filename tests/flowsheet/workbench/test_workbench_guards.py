import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from serving import PATIENCE, serving

from tieline.examples import gas_plant

CELL = "/api/result?get=JT.P"
MIXTURE = {"components": ["ethanol", "water"], "model": "NRTL"}
TIMEOUT = 4

SLOW_PLANT = '''\
"""Its unit never ends in mode 1, compiles until it is released in mode 2, and dies in mode 3."""
import os, pathlib, time
from dataclasses import dataclass
from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Report, Unit

HERE = pathlib.Path(__file__).parent

def compile_slowly():
    import numba.extending

    @numba.extending.intrinsic
    def held(context):
        while not (HERE / "release").exists():
            time.sleep(0.05)
        return numba.none(), lambda context, *rest: context.get_dummy_value()

    numba.njit(lambda: held())()

@dataclass(frozen=True)
class Slow(Unit):
    mode: float = 0.0

    def solve(self, inlets, start=None):
        if 0 < self.mode <= 1:
            (HERE / "pid").write_text(str(os.getpid()))
            time.sleep(3600)
        if self.mode == 2:
            compile_slowly()
        if self.mode == 3:
            os._exit(1)
        return inlets, Report()

fs = Flowsheet(Fluid(["water"]))
fs.feed("in", T="25 degC", P="1 bar", flow="1 mol/s")
fs.add("U", Slow(), "in", "out")
'''


def eventually(condition):
    end = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.05)
    return found


def has_ended(pid):
    try:
        os.kill(pid, 0)
    except OSError:
        return True
    return False


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:{port}"}, 200),
        ({"Host": "[::1]:{port}"}, 200),
        ({"Origin": "http://127.0.0.1:{port}", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Sec-Fetch-Site": "none"}, 200),
        ({"Host": "site.example:{port}"}, 403),
        ({"Host": "127.0.0.1.site.example"}, 403),
        ({"Host": "localhost@site.example"}, 403),
        ({"Host": ""}, 403),
        ({"Origin": "http://site.example"}, 403),
        ({"Origin": "http://127.0.0.1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_host_and_origin_are_checked(server, headers, status):
    """Only the headers name other sites. Every request goes to the test's own server."""
    headers = {name: value.format(port=server.port) for name, value in headers.items()}
    assert server.request("GET", CELL, None, headers).status == status
    edit = json.dumps({"changes": {"JT.P": "40 bar"}})
    assert server.request("POST", "/private/view", edit, headers).status == status
    assert server.request("GET", CELL).text == ("4000000" if status == 200 else "4500000")


def test_another_site_may_link_to_a_page_but_not_frame_it(server):
    for place, status in (("document", 200), ("iframe", 403)):
        headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": place}
        assert server.request("GET", "/", None, headers).status == status


@pytest.mark.parametrize("target", ["/", CELL, "/nowhere", "/private/static/dom.js"])
def test_every_answer_has_the_security_policy(server, target):
    headers = server.request("GET", target).headers
    policy = headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    assert headers["x-content-type-options"] == "nosniff"
    assert not [name for name in headers if name.startswith("access-control")]


def test_no_path_is_read_and_no_code_is_run(server, tmp_path):
    witness, script = tmp_path / "ran", tmp_path / "plant.py"
    script.write_text(f"open({str(witness)!r}, 'w')")
    gas_plant.build().save(case := tmp_path / "case.toml")
    (data := tmp_path / "data.csv").write_text("T (K),P (kPa),x1\n353,101,0.5\n")
    for answer in (
        server.open(example=str(script)),
        server.open(example=str(case)),
        server.open(file=str(case)),
        server.open(script.read_bytes(), file="plant.py"),
        server.post(
            "fit", **MIXTURE, among=["ethanol", "water"], data=str(data), conditions={}, vary=[]
        ),
        server.post("download", suffix=f"/../{case}"),
    ):
        assert answer.status == 400, answer.text
    assert not witness.exists()
    assert server.request("GET", "/private/static/../routes.py").status == 404
    assert server.request("GET", CELL).text == "4500000"


def test_sizes_and_counts_are_bounded(server):
    assert server.open(b"#" * 5_000_001).status == 413
    assert server.request("GET", CELL + "&unit=" + "m" * 8000).status == 414
    sweep = {"input": "JT.P", "first": 30, "last": 60, "outputs": ["ngl.flow"]}
    fit = MIXTURE | {"among": ["water"], "conditions": {}, "vary": []}
    for answer, words in (
        (server.post("sweep", **sweep, points=1001), "points"),
        (server.post("parameters", components=["water"] * 51), "at most 50"),
        (server.post("fit", **fit, data="T,P\n" + "300,1000\n" * 2001), "2000 lines"),
        (server.post("view", surprise=1), "surprise"),
        (server.request("POST", "/private/view", "[" * 100_000), "JSON"),
    ):
        assert answer.status == 400 and words in answer.text


def test_a_page_cannot_edit_a_case_that_another_has_opened(server):
    serial = server.post("view").json()["serial"]
    server.open(example="gas_plant")
    assert server.post("view", serial=serial, changes={"JT.P": "40 bar"}).status == 409


@pytest.fixture(scope="module")
def slow(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("slow")).joinpath("plant.py").write_text(SLOW_PLANT)
    with serving(folder / "plant.py", "--timeout", TIMEOUT) as server:
        yield server, folder


def pid_in(folder):
    file = folder / "pid"
    pid = int(eventually(lambda: file.exists() and file.read_text()))
    file.unlink()
    return pid


@pytest.mark.skipif(sys.platform == "win32", reason="there, os.kill cannot ask about a process")
class TestStopping:
    def test_a_solve_that_runs_over_is_killed_and_the_edits_are_kept(self, slow):
        server, folder = slow
        with ThreadPoolExecutor() as threads:
            waiting = threads.submit(server.post, "view", changes={"U.mode": "1", "in.T": "300 K"})
            pid = pid_in(folder)
            assert server.post("status").status == 200 and not waiting.done()
            assert server.get("result", {"U.mode": 0}, get="out.T").text == "300"
            view = waiting.result().json()
        assert f"stopped after {TIMEOUT} s" in view["failure"]["message"]
        assert view["edited"] == ["U.mode", "in.T"]
        eventually(lambda: has_ended(pid))
        assert "failure" not in server.post("view", reset=True).json()

    def test_hanging_up_cancels_a_sweep(self, slow):
        server, folder = slow
        form = {"input": "U.mode", "first": 0.5, "last": 1, "points": 2, "outputs": ["out.T"]}
        connection = server.connect()
        connection.request("POST", "/private/sweep", json.dumps(form))
        pid, began = pid_in(folder), time.monotonic()
        connection.close()
        eventually(lambda: has_ended(pid))
        assert time.monotonic() - began < TIMEOUT * 0.8


def test_compiling_is_told_of_and_does_not_count(slow):
    server, folder = slow
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(server.get, "result", {"U.mode": 2}, get="out.P")
        eventually(lambda: server.post("status").json()["is_compiling"])
        time.sleep(TIMEOUT + 1)
        (folder / "release").touch()
        assert waiting.result().text == "100000"
    assert not server.post("status").json()["is_compiling"]


def test_the_server_outlives_a_worker(slow):
    server, _ = slow
    assert server.get("result", {"U.mode": 3}, get="out.P").status == 500
    assert server.get("result", get="out.P").text == "100000"


def test_listening_beyond_loopback_says_what_that_exposes():
    from tieline.flowsheet.app.workbench.server import greeting

    assert "no password" in greeting("0.0.0.0", 8765)
    assert greeting("::1", 8765) == "The workbench is at http://[::1]:8765/ until you press Ctrl-C."


@pytest.mark.parametrize(
    ("host", "is_ours"),
    [
        ("192.0.2.7:8765", True),
        ("plant-pc", True),
        (socket.gethostname(), True),
        ("x.example", False),
    ],
)
def test_a_shared_server_still_refuses_names_that_are_not_its_own(host, is_ours):
    from tieline.flowsheet.app.workbench.guards import Guards

    assert Guards(None, "plant-pc", is_shared=True)._is_ours(host.lower()) == is_ours


def tieline(*arguments, before="", after="pass"):
    code = f"import sys; {before}\nfrom tieline.flowsheet.app.cli import main\n"
    code += f"try: main()\nfinally: {after}"
    command = [sys.executable, "-P", "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=PATIENCE)


def test_help_imports_neither_numba_nor_the_web_stack():
    heavy = "print({'numba', 'starlette', 'uvicorn'} & set(sys.modules))"
    assert tieline("serve", "--help", after=heavy).stdout.endswith("set()\n")


def test_a_missing_extra_or_a_taken_port_is_explained():
    assert 'pip install ".[web]"' in tieline("serve", before="sys.modules['uvicorn'] = None").stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = tieline("serve", "--port", str(taken.getsockname()[1]))
    assert run.stderr.startswith("Error: Cannot listen on 127.0.0.1") and "--port" in run.stderr
