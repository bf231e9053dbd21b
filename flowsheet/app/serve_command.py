"""`tieline serve`: the workbench in the browser, and the routes for spreadsheets."""

from pathlib import Path
from typing import Annotated

import typer

from ...thermo.errors import InputError
from . import cases, options


def serve(
    case: Annotated[str | None, typer.Argument(metavar="CASE", help=options.CASE_HELP)] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8765,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any other lets other machines in.")
    ] = "127.0.0.1",
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Stop a calculation after this long.")
    ] = 60,
) -> None:
    """Serve the workbench to a browser, and live values to spreadsheets."""
    from ..io.extras import extra

    if not 0 < timeout < float("inf"):
        raise InputError(f"--timeout {timeout:g} is impossible. Give seconds, above zero.")
    for library in ("pydantic", "starlette", "uvicorn"):
        extra(library, "The workbench", "web")
    from .workbench import server
    from .workbench.open_case import Case

    with server.listen(host, port) as listener:
        opened = None if case is None else Case.of(Path(case).stem, cases.load(case))
        server.run(listener, host, opened, timeout)
