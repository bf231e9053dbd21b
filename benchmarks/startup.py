"""`tieline run cavett` in a new process, against importing our three heaviest dependencies.

Run this file alone for the first run of every example, each on an empty kernel cache.
"""

import json
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from measure import Row, Score, medians_in_turns

IMPORTS = "import numba, networkx, pint"
TIELINE = [str(Path(sysconfig.get_path("scripts"), "tieline")), "run", "cavett"]
BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024

# A child's peak memory starts from its parent's, so a small process stands in between.
LAUNCHER = """
import json, resource, subprocess, sys
output = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True).stdout
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps([used.ru_utime + used.ru_stime, used.ru_maxrss, output]))
"""


class Command:
    """Runs in an environment of its own, and keeps the peak memory and the output of each run."""

    def __init__(self, arguments, **variables):
        self.arguments, self.environment = arguments, os.environ | variables
        self.megabytes, self.outputs = [], []

    def seconds(self):
        launch = [sys.executable, "-c", LAUNCHER, *self.arguments]
        cpu_time, peak, output = json.loads(subprocess.check_output(launch, env=self.environment))
        self.megabytes.append(peak * BYTES_PER_RSS_UNIT / 1e6)
        self.outputs.append(output)
        return cpu_time


def first_and_later_runs(*, first_limit, later_limit, megabyte_limit):
    imports = Command([sys.executable, "-c", IMPORTS])
    with tempfile.TemporaryDirectory() as cache:
        first, later = (Command(TIELINE, TIELINE_CACHE_DIR=cache) for _ in range(2))
        first_time = first.seconds()  # It compiles, which takes too long to repeat.
        later_time, import_time = medians_in_turns(later.seconds, imports.seconds)

    def row(title, command, time, limit):
        wrong = sum("Converged in" not in output for output in command.outputs)
        peak = max(command.megabytes)
        note = f"peak {peak:.0f} MB, target < {megabyte_limit}"
        note += "" if peak < megabyte_limit else " MISSED"
        score = Score(time, wrong, len(command.outputs))
        return Row(title, IMPORTS, score, Score(import_time), times_as_long=limit, note=note)

    return [
        row("Start-up, first run", first, first_time, first_limit),
        row("Start-up, later runs", later, later_time, later_limit),
    ]


if __name__ == "__main__":
    from tieline.flowsheet.app.cases import examples

    for name in examples():
        with tempfile.TemporaryDirectory() as cache:
            command = Command([*TIELINE[:-1], name], TIELINE_CACHE_DIR=cache)
            print(f"{name}: {command.seconds():.0f} s, {command.megabytes[0]:.0f} MB", flush=True)
