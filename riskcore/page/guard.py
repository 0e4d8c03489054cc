"""Keeps out other users of the computer, and other pages in the user's own browser."""

import secrets

from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from riskcore import limits

_HEADERS = [
    # The framework needs inline scripts and eval. The policy keeps all traffic on this server.
    (
        b"content-security-policy",
        b"default-src 'self' 'unsafe-inline' 'unsafe-eval' data:; frame-ancestors 'none'",
    ),
    (b"referrer-policy", b"same-origin"),  # The address holds the token.
    (b"x-content-type-options", b"nosniff"),
]


class Guard:
    """Stands before every request, the WebSocket's too.

    The token is the first step of the path. A cookie would be sent to every port of the computer.
    """

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app = app
        self.token = token.encode()
        self.hosts = {f"{name}:{port}".encode() for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message = {**message, "headers": [*message.get("headers", ()), *_HEADERS]}
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        if not refusal:
            await self.app(scope, receive, with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await refusal(scope, receive, with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = dict(scope["headers"])
        host = headers.get(b"host", b"")
        own_origin = b"http://" + host
        token = scope["path"].removeprefix("/").partition("/")[0].encode(errors="replace")
        if (
            host not in self.hosts
            or headers.get(b"origin", own_origin) != own_origin
            or not secrets.compare_digest(token, self.token)
        ):
            return PlainTextResponse("Use the whole address that riskcore open printed.", 403)
        if b"transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get(b"content-length", 0)) > limits.UPLOAD_BYTES:
            return PlainTextResponse("The upload is over the limit.", 413)
        return None
