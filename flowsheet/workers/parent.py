"""The parent's side: starting and killing a worker.

A worker is a program of its own, not a child of multiprocessing. So it never imports the user's
script, which therefore needs no main guard.
"""

import contextlib
import os
import signal
import subprocess
import sys
from typing import Any

_PROGRAM = (
    "import gc, signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "  # Ctrl-C is the parent's.
    "gc.set_threshold(100_000); "  # Collecting more often slows the start by a sixth.
    "from {} import serve; serve()"
)
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def launching(module: str) -> tuple[list[str], dict[str, Any]]:
    """The command and the keywords of `Popen` that run a module's `serve()`."""
    search_path = os.pathsep.join(str(folder) or os.curdir for folder in sys.path)
    return [sys.executable, "-P", "-u", "-c", _PROGRAM.format(module)], {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "env": {**_ONE_THREAD, **os.environ, "PYTHONPATH": search_path, "MPLBACKEND": "Agg"},
        "start_new_session": True,
    }


def kill(process: Any) -> None:
    """Where there are process groups, this also ends any program that a user's unit started."""
    if process.returncode is None:
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)
