"""Listen, say where, and serve until Ctrl-C."""

import asyncio
import contextlib
import ipaddress
import socket

import uvicorn

from ....thermo.errors import InputError
from .guards import Guards
from .open_case import Case
from .pool import Pool
from .routes import Workbench

_MOST_CONNECTIONS = 500


class _Server(uvicorn.Server):
    """On Ctrl-C it ends the calculations first, so that their requests need not be waited for."""

    def __init__(self, settings: uvicorn.Config, pool: Pool) -> None:
        super().__init__(settings)
        self._pool = pool

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._pool.close()
        await super().shutdown(sockets)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror or error}. If a workbench is "
            "already running, use that one; or choose another --port or --host."
        ) from None
    # Otherwise each answer's body would wait 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def run(listener: socket.socket, host: str, case: Case | None, timeout: float) -> None:
    address, port = listener.getsockname()[:2]
    is_shared = not ipaddress.ip_address(address).is_loopback

    async def serve() -> None:
        with contextlib.closing(Pool(timeout)) as pool:
            app = Guards(Workbench(pool, case).app(), host, is_shared=is_shared)
            settings = uvicorn.Config(
                app,
                lifespan="off",
                ws="none",
                log_level="warning",
                proxy_headers=False,
                server_header=False,
                limit_concurrency=_MOST_CONNECTIONS,
                timeout_graceful_shutdown=1,
            )
            await _Server(settings, pool).serve([listener])

    print(greeting(address, port), flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(serve())


def greeting(address: str, port: int) -> str:
    parsed = ipaddress.ip_address(address)
    name = f"[{address}]" if parsed.version == 6 else address
    if parsed.is_unspecified:
        name = socket.gethostname()
    text = f"The workbench is at http://{name}:{port}/ until you press Ctrl-C."
    if not parsed.is_loopback:
        text += (
            "\nWarning: there is no password and no encryption. Anyone who can reach that port can "
            "read, change and replace the open case, and keep this machine's processors busy."
        )
    return text
