"""What every request must pass, and what every answer carries.

A browser lets any site send requests to this machine. It says where each one comes from, in Origin
and Sec-Fetch-Site; and a site that points its own name at this machine shows that name in Host.
Spreadsheets and curl send a true Host and neither of the others.
"""

import asyncio
import ipaddress
import re
import socket

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ...io.case.limits import MOST_BYTES

_LONGEST_QUERY = 8000
_SECONDS_TO_SEND = 30
PAGES = {"/": "flowsheet.html", "/equilibrium": "equilibrium.html"}
"""Another site may link to these. Opening one changes nothing."""

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guards:
    """`host` is what the server was told to listen on; `is_shared`, whether others can reach it."""

    def __init__(self, app: ASGIApp, host: str, *, is_shared: bool) -> None:
        self._app, self._is_shared = app, is_shared
        own = [socket.gethostname()] if is_shared else []
        self._names = {name.lower() for name in ("localhost", host, *own)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request, app = Request(scope), self._app
        try:
            self._check(request)
        except HTTPException as error:
            app = await refusal(request, error)
        await app(scope, receive, send_with_headers)

    def _check(self, request: Request) -> None:
        headers = request.headers
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            raise HTTPException(
                403, f"This server is not {host!r}. Use the address that `tieline serve` printed."
            )
        is_link = request.scope["path"] in PAGES and headers.get("sec-fetch-dest") == "document"
        if headers.get("origin", f"http://{host}").lower() != f"http://{host}" or not (
            is_link or headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        ):
            raise HTTPException(403, "The pages of other sites may not call this server.")
        if len(request.scope["query_string"]) > _LONGEST_QUERY:
            raise HTTPException(414, f"A query may have {_LONGEST_QUERY} characters. Shorten it.")

    def _is_ours(self, host: str) -> bool:
        if not (match := _HOST.fullmatch(host)):
            return False
        name = match[1] or match[2]
        try:  # No site can point a number somewhere else.
            return ipaddress.ip_address(name).is_loopback or self._is_shared
        except ValueError:
            return name in self._names


async def body_of(request: Request) -> bytes:
    body = bytearray()
    try:
        async with asyncio.timeout(_SECONDS_TO_SEND):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MOST_BYTES:
                    raise HTTPException(
                        413, f"That is over {MOST_BYTES / 1e6:g} MB, which is all that may be sent."
                    )
    except TimeoutError:
        raise HTTPException(408, f"The request took over {_SECONDS_TO_SEND} s to arrive.") from None
    except ClientDisconnect:
        raise HTTPException(400, "The request was broken off.") from None
    return bytes(body)


def wants_json(request: Request) -> bool:
    asked = "json" if request.headers.get("accept", "").startswith("application/json") else "text"
    return request.query_params.get("format", asked) == "json"


async def refusal(request: Request, error: Exception) -> Response:
    """An error as text or JSON. The text begins with a word, so no cell takes it for a number."""
    assert isinstance(error, HTTPException)
    if wants_json(request):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    return PlainTextResponse(f"Error: {error.detail}", error.status_code, error.headers)
