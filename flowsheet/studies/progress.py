"""The progress bar of a study."""

import contextlib
import itertools
from collections.abc import Callable, Iterator

from rich import progress
from rich.console import Console


@contextlib.contextmanager
def progress_bar(total: int, is_shown: bool | None) -> Iterator[Callable[[bool], None]]:
    """Gives a function to call after each case, with whether it failed.

    By default the bar shows only where someone is watching: in a terminal or a notebook.
    """
    console = Console(stderr=True)
    if not (console.is_terminal or console.is_jupyter if is_shown is None else is_shown):
        yield lambda has_failed: None
        return
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("cases, {task.fields[failed]} failed"),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    task, failures = bar.add_task("", total=total, failed=0), itertools.count(1)

    def advance(has_failed: bool) -> None:
        bar.advance(task)
        if has_failed:
            bar.update(task, failed=next(failures))

    with bar:
        yield advance
