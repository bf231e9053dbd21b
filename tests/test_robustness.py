"""Interrupts, threads, processes, a read-only install, and many components."""

import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from large_plants import petroleum

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import PFR, Column, Flash, GibbsReactor, Splitter, Stream

TESTS = Path(__file__).parent
# The least that compiles a kernel and reads the package's data.
SMALL_JOB = """
import numpy as np
from tieline.flowsheet import acceleration
from tieline.thermo import Component
guess = np.array([[9.0, 0.0, 0.0]])
acceleration.bound(guess, np.ones((1, 3)), 2.0, 1.0)
hits = sum(acceleration.bound.stats.cache_hits.values())
print(acceleration.__file__, guess[0, 0], round(Component("methane").Tc), hits, sep="|")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="It has no SIGINT to send.")
def test_ctrl_c_stops_any_long_solve_within_a_second():
    command, delays = [sys.executable, TESTS / "support" / "long_solves.py"], {}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        while name := child.stdout.readline().strip():
            time.sleep(0.3)
            sent = time.time()
            child.send_signal(signal.SIGINT)
            delays[name] = float(child.stdout.readline()) - sent
    assert len(delays) == 5
    assert max(delays.values()) < 1, delays


@pytest.mark.parametrize(
    "unit",
    [
        Flash(vapor_fraction=0.4),
        Column(stages=8, feed_stages=[4], P_top=8e5, reflux_ratio=2, distillate_to_feed=0.4),
        GibbsReactor(T=450.0, inert=["propane"]),
        PFR(reaction="n-butane <=> isobutane", k=0.01, volume=1, T=450.0),
    ],
    ids=lambda unit: type(unit).__name__,
)
def test_two_threads_share_a_fluid_that_neither_has_used(unit):
    def outlet(fluid, k):
        feed = Stream(fluid, T=320.0 + k, P=8e5, flows=[k % 2, 1 + k, 3])
        return unit.solve([feed])[0][0].flows

    shared, own = (Fluid(["propane", "n-butane", "isobutane"]) for _ in range(2))
    expected, interval = [outlet(own, k) for k in range(12)], sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(2) as pool:
            found = list(pool.map(outlet, [shared] * 12, range(12)))
    finally:
        sys.setswitchinterval(interval)
    assert np.array(found) == pytest.approx(np.array(expected), rel=1e-10)


@pytest.fixture(scope="module")
def read_only_install(tmp_path_factory):
    """Permissions do not bind root, so a file also stands where each __pycache__ would go."""
    site = tmp_path_factory.mktemp("site")
    for name in ("thermo", "units", "flowsheet"):
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(TESTS.parent / name, site / "tieline" / name, ignore=ignored)
    for folder in [path for path in site.rglob("*") if path.is_dir()]:
        (folder / "__pycache__").touch()
    before = sorted(site.rglob("*"))
    for path in before:
        path.chmod(0o555)
    yield site
    assert sorted(site.rglob("*")) == before
    for path in before:
        path.chmod(0o755)


def small_jobs(count, site, cache):
    """Run them side by side. Returns how many found their kernel in the cache."""
    variables = os.environ | {"PYTHONPATH": str(site), "TIELINE_CACHE_DIR": str(cache)}
    options = {"env": variables, "cwd": site, "stdout": subprocess.PIPE, "text": True}
    jobs = [subprocess.Popen([sys.executable, "-c", SMALL_JOB], **options) for _ in range(count)]
    answers = [job.communicate()[0].split("|") for job in jobs]
    for module, *values, _ in answers:
        assert Path(module).is_relative_to(site)
        assert values == ["2.0", "191"]
    return sum(int(hits) for *_, hits in answers)


def test_two_processes_start_together_on_an_empty_cache(read_only_install, tmp_path):
    small_jobs(2, read_only_install, tmp_path)
    assert small_jobs(1, read_only_install, tmp_path) == 1


def test_it_runs_with_nowhere_to_write(read_only_install, tmp_path):
    (tmp_path / "file").touch()
    assert small_jobs(1, read_only_install, tmp_path / "file" / "cache") == 0


@pytest.mark.parametrize("method", ["anderson", "newton"])
def test_a_hundred_components_in_a_loop(method):
    fs = Flowsheet(petroleum(100))
    fs.feed("feed", T=480.0, P=2e5, flows=np.ones(100))
    fs.add("V", Flash(T=480.0), ["feed", "back"], ["vapor", "liquid"])
    fs.add("S", Splitter(fractions=[0.9, 0.1]), "liquid", ["back", "out"])
    result = fs.solve(method=method)
    # Liquid that returns to its own drum changes neither product.
    (vapor, _), _ = Flash().solve([result.streams["feed"]])
    assert 10 < vapor.flow < 90
    assert result.streams["vapor"].flows == pytest.approx(vapor.flows, rel=1e-6)
