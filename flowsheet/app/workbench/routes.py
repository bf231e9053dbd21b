"""The routes. Those under /api/ are public and frozen; those under /private/ serve the pages."""

import asyncio
import contextlib
import functools
import re
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Any, TypeVar

import pydantic
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

from ....thermo.errors import InputError, suggest
from .. import cases
from . import cells, equilibrium, forms, mixtures, plant
from .guards import PAGES, body_of, refusal, wants_json
from .open_case import Case
from .pool import Pool

Filled = TypeVar("Filled", bound=forms.Form)

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_STATELESS: dict[str, tuple[Callable[[Any], Any], type[forms.Form]]] = {
    "choices": (equilibrium.choices, forms.Form),
    "component": (mixtures.component, forms.Search),
    "components": (mixtures.components, forms.Search),
    "parameters": (mixtures.parameters, forms.Mixture),
    "phases": (equilibrium.phases, forms.Calculation),
    "diagram": (equilibrium.diagram, forms.Drawing),
    "fit": (equilibrium.fit, forms.Fitting),
}


class Workbench:
    """The open case is kept here, and not in a worker, so that no calculation can lose it."""

    def __init__(self, pool: Pool, case: Case | None) -> None:
        self._pool, self._serial = pool, 0
        self._case = self._unedited = case
        self._editing = asyncio.Lock()

    def app(self) -> Starlette:
        folder = Path(__file__).with_name("static")
        files = {f"/private/static/{path.name}": path for path in folder.iterdir()}
        files |= {route: folder / name for route, name in PAGES.items()}
        private = {
            "status": self._status,
            "open": self._open,
            "view": self._view,
            "sweep": self._sweep,
            "download": self._download,
        } | {name: functools.partial(self._calculate, *how) for name, how in _STATELESS.items()}
        routes = [
            *(Route(route, functools.partial(_file, path)) for route, path in files.items()),
            *(Route(f"/private/{name}", one, methods=["POST"]) for name, one in private.items()),
            Route("/api/{name:path}", self._cell),
        ]
        return Starlette(routes=routes, exception_handlers={HTTPException: refusal})

    async def _cell(self, request: Request) -> Response:
        name = request.path_params["name"]
        if name not in cells.ROUTES:
            raise HTTPException(404, f"There is no route {name!r}. {suggest(name, cells.ROUTES)}")
        try:
            query = cells.Query.read(name, request.query_params.multi_items())
        except InputError as error:
            raise HTTPException(400, str(error)) from None
        answer = await self._pool.run(cells.evaluate, query, self._case)
        if wants_json(request):
            return _json(answer)
        return PlainTextResponse(cells.written(answer["value"], query.decimal))

    async def _status(self, request: Request) -> Response:
        examples = {name: cases.summary(path) for name, path in cases.examples().items()}
        is_open, is_compiling = self._case is not None, self._pool.is_compiling
        return _json({"examples": examples, "is_open": is_open, "is_compiling": is_compiling})

    async def _open(self, request: Request) -> Response:
        form = _checked(forms.Opening.model_validate, dict(request.query_params))
        case = await self._pool.run(plant.opened, form, await body_of(request))
        async with self._editing:
            self._case = self._unedited = case
            self._serial += 1
        return _json({"serial": self._serial})

    async def _view(self, request: Request) -> Response:
        """The edits are kept before the solve begins, whatever then becomes of that."""
        form = await _read(request, forms.View)
        async with self._editing:
            case = self._current(form)
            start = self._unedited or case if form.reset else case
            answer = await self._pool.run(plant.edit, start, form)
            self._case = case = answer.pop("case")
            answer["serial"] = self._serial
        try:
            solution = await self._pool.run(plant.solution, case, form)
        except HTTPException as error:
            solution = await self._pool.run(plant.failure, case, error.detail)
        warnings = [*answer["warnings"], *solution["warnings"]]
        return _json(answer | solution | {"warnings": warnings})

    async def _sweep(self, request: Request) -> Response:
        """A line of JSON for each point. The page cancels by hanging up."""
        form = await _read(request, forms.Sweep)
        parts = self._pool.stream(plant.sweep, self._current(form), form)

        async def lines() -> AsyncIterator[bytes]:
            async with contextlib.aclosing(parts):
                try:
                    async for part in parts:
                        yield to_json(part) + b"\n" if part else b""
                except HTTPException as error:
                    yield to_json({"error": error.detail}) + b"\n"

        return StreamingResponse(lines(), media_type="application/x-ndjson")

    async def _download(self, request: Request) -> Response:
        form = await _read(request, forms.Download)
        case = self._current(form)
        name = re.sub(r"[^A-Za-z0-9_-]+", "_", case.name) + form.suffix
        content = await self._pool.run(plant.download, case, form)
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(content, headers=headers, media_type="application/octet-stream")

    async def _calculate(
        self, function: Callable[[Any], Any], kind: type[forms.Form], request: Request
    ) -> Response:
        return _json(await self._pool.run(function, await _read(request, kind)))

    def _current(self, form: forms.OfCase) -> Case:
        if self._case is None:
            raise HTTPException(409, "No case is open. Open an example or a case file.")
        if form.serial not in (None, self._serial):
            raise HTTPException(409, "Another page has opened a different case. Reload this one.")
        return self._case


async def _file(path: Path, request: Request) -> Response:
    return Response(path.read_bytes(), media_type=_MEDIA_TYPES[path.suffix])


async def _read(request: Request, kind: type[Filled]) -> Filled:
    return _checked(kind.model_validate_json, await body_of(request))


def _checked(validate: Callable[[Any], Filled], given: object) -> Filled:
    try:
        return validate(given)
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        place = ", ".join(map(str, fault["loc"]))[:100] or "The request"
        raise HTTPException(400, f"{place}: {fault['msg']}.") from None


def _json(content: object) -> Response:
    encoded = to_json(content, inf_nan_mode="null", fallback=lambda number: number.item())
    return Response(encoded, media_type="application/json")
