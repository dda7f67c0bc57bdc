"""Lets a request through only if it comes from the page that `labctl app` opened, which can move a motor."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_UPLOAD = 25_000_000  # bytes
FORM_OVERHEAD = 10_000
POLICY_VIOLATION = 1008  # WebSocket's code for it
HEADERS = {
    # The page loads nothing from elsewhere, and no other page may show it in a frame.
    "content-security-policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "frame-ancestors 'none'",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class Guard:
    """The start-up address holds the token, and a cookie carries it from then on."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        self._cookie = f"labctl-{port}"  # browsers share cookies among a host's ports

    def _is_the_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(), self._token.encode())

    def _refusal(self, request: HTTPConnection) -> PlainTextResponse | None:
        host, size = request.headers.get("host"), request.headers.get("content-length", "0")
        if host not in self._hosts:
            return PlainTextResponse("labctl answers only at 127.0.0.1.", 403)
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("labctl answers only its own page.", 403)
        if not any(
            map(self._is_the_token, (request.query_params.get("token"), request.cookies.get(self._cookie)))
        ):
            return PlainTextResponse("Open the whole address that `labctl app` printed, with its token.", 403)
        if "transfer-encoding" in request.headers or not size.isdecimal():
            return PlainTextResponse("An upload must state its size.", 411)
        if int(size) > LARGEST_UPLOAD + FORM_OVERHEAD:
            return PlainTextResponse(f"An upload may have {LARGEST_UPLOAD // 10**6} MB at most.", 413)
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(HEADERS)
                if "token" in request.query_params:
                    headers.append(
                        "set-cookie", f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
                    )
            await send(message)

        if (refusal := self._refusal(request)) is None:
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": POLICY_VIOLATION})
        else:
            await refusal(scope, receive, send)
