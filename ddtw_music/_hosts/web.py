"""Messages over HTTP, for one user of this computer.

`POST /rpc` takes a message and gives its response. A WebSocket at the same address carries both,
and notifications too, in the order in which they happened. Requests are handled on the event
loop itself, so one at a time, and a signal never lands in the middle of an edit.
"""

import asyncio
import os
import secrets
import signal
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from aiohttp import WSCloseCode, WSMsgType, web
from aiohttp.typedefs import Handler

from ddtw_music._hosts import jsonrpc, stdio

_LOOPBACK = "127.0.0.1"
_CLOSING_SECONDS = 1.0  # for a request under way, once the server is told to stop

# aiohttp can only take a WebSocket's message whole, or close. Up to this size, one that is too long
# is taken and refused, and the connection lives. More lets one message take more memory.
_LONGEST_TAKEN_BYTES = 8 * jsonrpc.MAX_MESSAGE_BYTES

_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
        "img-src data:; font-src data:; connect-src 'self'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
}


class _Socket(web.WebSocketResponse):
    async def close(
        self, *, code: int = WSCloseCode.OK, message: bytes = b"", drain: bool = True
    ) -> bool:
        """aiohttp calls this itself on a message that it won't take, so we say why first."""
        if code == WSCloseCode.MESSAGE_TOO_BIG and not self.closed:
            with suppress(ConnectionError):
                await self.send_str(jsonrpc.too_long())
        return await super().close(code=code, message=message, drain=drain)


class Server:
    """`page` gives the HTML at `/`, if there is to be any."""

    def __init__(self, methods: jsonrpc.Methods, page: Callable[[], str] | None = None) -> None:
        self._methods, self._page = methods, page
        self._token = secrets.token_urlsafe(32)
        self._port = 0
        self._outboxes: dict[web.WebSocketResponse, asyncio.Queue[str]] = {}

    def address(self, route: str) -> str:
        return f"http://{_LOOPBACK}:{self._port}{route}?token={self._token}"

    def broadcast(self, message: str) -> None:
        for outbox in self._outboxes.values():
            outbox.put_nowait(message)

    @asynccontextmanager
    async def listening(self) -> AsyncIterator[None]:
        app = web.Application(middlewares=[self._guard], client_max_size=jsonrpc.MAX_MESSAGE_BYTES)
        app.add_routes([web.post("/rpc", self._answer), web.get("/rpc", self._converse)])
        app.router.add_get("/", self._show)
        app.on_shutdown.append(self._hang_up)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=_CLOSING_SECONDS)
        await runner.setup()
        try:
            await web.TCPSite(runner, _LOOPBACK, 0).start()
            self._port = runner.addresses[0][1]
            yield
        finally:
            await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """Any site in the user's browser can send to this port, or point a name of its own here."""
        host = request.headers.get("Host")
        if host not in (f"{_LOOPBACK}:{self._port}", f"localhost:{self._port}"):
            raise web.HTTPForbidden(text="This server answers only under its own address.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="This server answers only its own page.")
        given = request.query.get("token", "").encode(errors="replace")
        if not secrets.compare_digest(given, self._token.encode()):
            raise web.HTTPForbidden(text="Use the whole address that was printed, with its token.")
        return await handler(request)

    async def _show(self, request: web.Request) -> web.Response:
        if self._page is None:
            raise web.HTTPNotFound(text="This server has no page. POST requests to /rpc.")
        return web.Response(text=self._page(), content_type="text/html", headers=_HEADERS)

    async def _answer(self, request: web.Request) -> web.Response:
        try:
            response, status = jsonrpc.respond(self._methods, await request.read()), 200
        except web.HTTPRequestEntityTooLarge as error:
            response, status = jsonrpc.too_long(), error.status
        except web.RequestPayloadError:
            return _refuse_body(request)
        if response is None:
            return web.Response(status=204)
        return web.json_response(text=response, status=status, headers=_HEADERS)

    async def _converse(self, request: web.Request) -> web.WebSocketResponse:
        socket = _Socket(max_msg_size=_LONGEST_TAKEN_BYTES, compress=False)
        await socket.prepare(request)
        outbox = self._outboxes[socket] = asyncio.Queue()
        sending = asyncio.create_task(_send_all(outbox, socket))
        try:
            async for message in socket:
                is_request = message.type in (WSMsgType.TEXT, WSMsgType.BINARY)
                if is_request and (response := jsonrpc.respond(self._methods, message.data)):
                    outbox.put_nowait(response)
        finally:
            sending.cancel()
            del self._outboxes[socket]
        return socket

    async def _hang_up(self, app: web.Application) -> None:
        closing = asyncio.gather(*(socket.close() for socket in self._outboxes))
        with suppress(TimeoutError):
            await asyncio.wait_for(closing, _CLOSING_SECONDS)


def _refuse_body(request: web.Request) -> web.Response:
    """Nothing after such a body can be read, so the connection ends with the answer."""
    coding = request.headers.get("Content-Encoding", "identity")
    refusal = jsonrpc.unreadable(f"the body is cut short, or is not the {coding} that it claims")
    response = web.json_response(text=refusal, status=400, headers=_HEADERS)
    request.content.feed_eof()  # or aiohttp would read on, and log the same error
    response.force_close()
    return response


def stop_signal() -> asyncio.Event:
    """An event that Ctrl-C sets, and so do `kill` and closing the terminal."""
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for name in "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK":
        number = getattr(signal, name, None)
        # `nohup` means that closing the terminal is not to end us.
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
            try:
                loop.add_signal_handler(number, stop.set)
            except NotImplementedError:  # Windows
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    return stop


async def _send_all(outbox: asyncio.Queue[str], socket: web.WebSocketResponse) -> None:
    with suppress(ConnectionError):
        while True:
            await socket.send_str(await outbox.get())


def serve(methods: jsonrpc.Methods, announce: Callable[[str], None]) -> None:
    """Answer until standard input ends, as it does when the host that started us is gone."""
    lifeline = stdio.own_input()

    async def run() -> None:
        server, stop, loop = Server(methods), stop_signal(), asyncio.get_running_loop()

        def wait_for_end() -> None:
            with suppress(OSError, RuntimeError):  # it can't be read, or the loop has ended first
                while os.read(lifeline, 4096):
                    pass
                loop.call_soon_threadsafe(stop.set)

        async with server.listening():
            announce(server.address("/rpc"))
            threading.Thread(target=wait_for_end, daemon=True).start()
            await stop.wait()

    asyncio.run(run())
