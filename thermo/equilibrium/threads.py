"""Share jobs among threads. The caller is one of them, so that no core waits for a start."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Job = TypeVar("_Job")


def share_out(run: Callable[[_Job], None], jobs: Iterable[_Job], threads: int) -> None:
    waiting = deque(jobs)

    def work() -> None:
        try:
            while True:
                try:
                    job = waiting.popleft()
                except IndexError:
                    return
                run(job)
        finally:
            waiting.clear()  # After an error or Ctrl-C, the others stop too.

    if (helpers := min(threads, len(waiting)) - 1) < 1:
        work()
        return
    with ThreadPoolExecutor(helpers) as pool:
        others = [pool.submit(work) for _ in range(helpers)]
        work()
    for other in others:
        other.result()
