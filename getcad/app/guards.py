"""What keeps other web sites and other users of the machine away from the workbench."""

import secrets
from collections.abc import AsyncIterator

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

ADDRESS = "127.0.0.1"
_HEADERS = {
    "cache-control": "no-store",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    "cross-origin-resource-policy": "same-origin",
}


class Guard:
    """Refuses a request unless it has the token, and is addressed to this server from its own page.

    The Host header defeats a foreign name that resolves to this machine. The token is in each address and not
    in a cookie, which the browser would send to every other server on this machine too.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (ADDRESS, "localhost")}

    def _refusal(self, request: Request) -> str:
        host = request.headers.get("host", "")
        if host not in self._hosts:
            return "This is not the workbench's address; open the one that `getcad app` printed."
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "Only the workbench's own page may use it."
        if not secrets.compare_digest(request.query_params.get("token", "").encode(), self._token):
            return "The token is missing or out of date; open the address that `getcad app` printed."
        return ""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [
                    *message["headers"],
                    *((k.encode(), v.encode()) for k, v in _HEADERS.items()),
                ]
            await send(message)

        refusal = scope["type"] == "http" and self._refusal(Request(scope))
        await (JSONResponse({"error": refusal}, 403) if refusal else self._app)(scope, receive, with_headers)


async def limited_body(request: Request, limit: int) -> AsyncIterator[bytes]:
    """Yield a request's body in pieces, and refuse it as soon as it is known to exceed `limit` bytes."""
    refusal = HTTPException(413, f"That is larger than the limit of {limit >> 20} MB for its kind of file.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    async for piece in request.stream():
        if (limit := limit - len(piece)) < 0:
            raise refusal
        yield piece
