"""The workbench's web application: its page, and the requests that js/server.js makes."""

import asyncio
import json
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from getcad.app import uploads
from getcad.app.guards import Guard, limited_body
from getcad.app.helper import Helper
from getcad.app.pages import workbench_page
from getcad.app.runs import REQUEST, SHAPE, Runs
from getcad.app.workspace import Workspace
from getcad.errors import GetcadError, InputError
from getcad.problem import samples
from getcad.readers import SUFFIXES
from getcad.runtime import limits

_POLICY = (
    "default-src 'none'; script-src 'nonce-{}' blob:; style-src 'unsafe-inline'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'"
)
"""The page's content security policy: it runs only its own scripts, and talks only to this server."""
_RESULT_FILES = ("design.json", "report.json", "report.html")
_Text = Annotated[str, Field(max_length=limits.PROBLEM_BYTES)]


class _History(BaseModel):
    past: list[_Text]
    text: _Text
    future: list[_Text]


class _Message(BaseModel):
    """The body of a request. `path` is relative to the working folder."""

    path: str
    text: _Text = ""
    saved: _Text | None = None
    history: _History | None = None
    digest: str = ""
    label: Annotated[str, Field(max_length=200)] = ""
    is_quick: bool = False
    start: str | None = None


class _Workbench:
    """Each public method answers the requests to /api/ and its name."""

    def __init__(self, workspace: Workspace, first: Path | None) -> None:
        self._workspace, self._runs, self._helper = workspace, Runs(workspace), Helper()
        if first:
            workspace.remember(first)

    @asynccontextmanager
    async def _lifespan(self, _: Starlette) -> AsyncIterator[None]:
        async def start_runs() -> None:
            while True:
                with suppress(GetcadError, OSError):
                    self._runs.start_next()
                await asyncio.sleep(1)

        task = asyncio.create_task(start_runs())
        yield
        task.cancel()
        self._helper.close()
        self._runs.close()

    async def folder(self, path: Path, message: _Message) -> Any:
        problems = {name: text for name, text in samples.catalogue().items() if name != "study"}
        listing = {"files": self._workspace.listing(), "samples": problems}
        return listing | {"name": self._workspace.root.name, "last": self._workspace.last_opened}

    async def open(self, path: Path, message: _Message) -> Any:
        """A CAD file, a problem or a result, as a document. A new one has `keys` and no history yet."""
        workspace, keys, result = self._workspace, None, None
        if path.is_dir() or path.name in _RESULT_FILES:
            folder = path if path.is_dir() else path.parent
            if not any((folder / name).is_file() for name in (*_RESULT_FILES, REQUEST)):
                raise InputError(f"{folder.name}: holds no result; choose a folder with a design.json")
            self._runs.opened.add(folder)
            request, result = workspace.json_at(folder / REQUEST), workspace.name_of(folder)
            document = workspace.document(workspace.inside(request.get("problem", folder / "problem.toml")))
            if not document["history"] and (folder / "design.json").exists():
                document = workspace.document(workspace.inside(folder / "problem.toml"))
                keys = await self._helper.call("keys_of_design", workspace, folder)
        elif path.suffix.lower() in SUFFIXES:
            document = workspace.document(workspace.problem_for(path))
            keys = None if document["history"] else await self._helper.call("first_keys", path)
        elif not (document := workspace.document(path))["history"]:
            raise InputError(f"{path.name}: no such file")
        workspace.remember(path if result else workspace.inside(document["path"]))
        return document | {"keys": keys, "result": result}

    async def sample(self, path: Path, message: _Message) -> Any:
        return {"path": samples.copy_into(self._workspace.root, path.name)[0].name}

    async def draft(self, path: Path, message: _Message) -> Any:
        if message.history:
            self._workspace.keep_draft(path, message.history.model_dump(), message.saved)

    async def save(self, path: Path, message: _Message) -> Any:
        self._workspace.save(path, message.text, message.saved)

    async def check(self, path: Path, message: _Message) -> Any:
        found = await self._helper.call("findings_of", self._workspace, path, message.text, message.digest)
        if not found["mistakes"]:
            self._runs.prepare()
        return found

    async def runs(self, path: Path, message: _Message) -> Any:
        return self._runs.listing()

    async def run(self, path: Path, message: _Message) -> Any:
        start = self._workspace.inside(message.start) if message.start else None
        return self._runs.describe(self._runs.add(path, message.text, message.label, message.is_quick, start))

    async def stop(self, path: Path, message: _Message) -> Any:
        self._runs.stop(path)

    async def resume(self, path: Path, message: _Message) -> Any:
        self._runs.resume(path)

    async def shape(self, path: Path, message: _Message) -> Any:
        return self._workspace.json_at(path / SHAPE) or None

    async def figures(self, path: Path, message: _Message) -> Any:
        return self._runs.figures(path)

    async def scene(self, path: Path, message: _Message) -> Any:
        return self._runs.scene(path)

    async def new_result(self, path: Path, message: _Message) -> Any:
        return {"path": self._workspace.name_of(uploads.new_result_folder(self._workspace, path.name))}


def _json(data: Any) -> Response:
    """TOML has dates, and numbers that JSON lacks. Those are sent as text or as null."""
    plain = json.loads(json.dumps(data, default=str), parse_constant=lambda _: None)
    return JSONResponse(plain)


def _refused(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    text = (
        "The request is malformed, or a problem is over 1 MB."
        if isinstance(error, ValidationError)
        else error
    )
    return JSONResponse({"error": str(text)}, 400)


def application(workspace: Workspace, first: Path | None, token: str, port: int) -> Starlette:
    """`first` is what the page opens. Without it, that is what was open last."""
    bench = _Workbench(workspace, first)

    async def page(request: Request) -> Response:
        nonce = secrets.token_urlsafe()
        return HTMLResponse(workbench_page(nonce), headers={"content-security-policy": _POLICY.format(nonce)})

    async def call(request: Request) -> Response:
        name = request.path_params["name"]
        if name.startswith("_") or name not in vars(_Workbench):
            raise HTTPException(404)
        body = b"".join([piece async for piece in limited_body(request, limits.DESIGN_BYTES)])
        message = _Message.model_validate_json(body)
        return _json(await getattr(bench, name)(workspace.inside(message.path), message))

    async def upload(request: Request) -> Response:
        name, folder = (request.query_params.get(key, "") for key in ("name", "folder"))
        path = await uploads.receive(request, workspace, name, workspace.inside(folder))
        return JSONResponse({"path": workspace.name_of(path)})

    async def download(request: Request) -> Response:
        """Always as an attachment, so that no file's scripts run as the workbench's own."""
        if not (path := workspace.inside(request.query_params.get("path", ""))).is_file():
            raise HTTPException(404)
        return FileResponse(path, filename=path.name, headers={"content-security-policy": "sandbox"})

    routes = [
        Route("/", page),
        Route("/api/{name}", call, methods=["POST"]),
        Route("/upload", upload, methods=["POST"]),
        Route("/download", download),
    ]
    refusals = GetcadError, HTTPException, ValidationError, OSError, ClientDisconnect
    return Starlette(
        routes=routes,
        middleware=[Middleware(Guard, token, port)],
        exception_handlers=dict.fromkeys(refusals, _refused),
        lifespan=bench._lifespan,
    )
