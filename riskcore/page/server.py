"""The server behind `riskcore open`."""

import asyncio
import io
import secrets
import socket
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request
from fastapi.responses import FileResponse, JSONResponse, Response
from nicegui import app, ui

from riskcore.errors import Fault, RunError, StudyError
from riskcore.page import jobs
from riskcore.page.drawing import picture
from riskcore.page.guard import Guard
from riskcore.page.result.worker import Workers
from riskcore.page.saving.editor import Editor
from riskcore.page.screen import Shared, screen
from riskcore.read.files import Folder
from riskcore.study.load import study_file

_HERE = Path(__file__).parent
_LOOPBACK = "127.0.0.1"
_RECONNECT_S = 120
"""A tab keeps its unsaved edits this long without contact, as while a large map is read."""


def serve(
    path: Path, port: int, flags: list[str], browse: bool, tell: Callable[[str], None]
) -> None:
    """Serve the study at `path` until the command is stopped. Port 0 takes any that is free."""
    study = _study_in(path)
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError:
        raise RunError(f"port {port} is taken. Give another --port, or leave it out.") from None
    port = listener.getsockname()[1]
    token = secrets.token_urlsafe(24)
    address = f"http://{_LOOPBACK}:{port}/{token}/"
    shared = Shared(study, flags, Workers())

    def started() -> None:
        tell(f"The page is at {address}\nIt stops when you press Ctrl-C or close this window.")
        if browse:  # Some browsers do not return until they are closed.
            asyncio.get_running_loop().run_in_executor(None, webbrowser.open, address)

    app.on_startup(started)
    guarded = Guard(_application(shared, token), port, token)
    config = uvicorn.Config(guarded, log_level="error", timeout_graceful_shutdown=1)
    try:
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    finally:
        shared.workers.stop()
        if shared.job:
            shared.job.stop()


def _study_in(path: Path) -> Path:
    """The study's file, which need not exist yet."""
    is_empty = path.is_dir() and not any(
        p.suffix.lower() in (".yaml", ".yml") for p in path.iterdir()
    )
    if is_empty or not (path.exists() or path.suffix.lower() in (".yaml", ".yml")):
        return path.resolve() / "study.yaml"
    file = study_file(path)
    if file.resolve().parent != file.parent.resolve():
        raise StudyError(Fault(str(file), "is a link out of its folder. Open the file itself."))
    Editor(file)  # Refuses one that is too large.
    return file.resolve()


def _application(shared: Shared, token: str) -> FastAPI:
    folder = shared.study.parent

    @ui.page("/", response_timeout=_RECONNECT_S)
    def page() -> None:
        screen(shared)

    @app.post("/picture")
    async def upload(request: Request) -> Response:
        try:
            name = await asyncio.to_thread(picture.store, await request.body(), folder)
        except (ValueError, OSError, RunError) as error:
            return JSONResponse({"fault": str(error)}, 400)
        return JSONResponse({"name": name})

    @app.get("/picture")
    def pixels(name: str) -> Response:
        """Nothing but pixels is served, and only from the study's folder."""
        from riskcore.report.images import load_image

        try:
            image = load_image(Folder(folder).locate(name)[1])
        except (ValueError, StudyError):
            return Response(status_code=404)
        data = io.BytesIO()
        image.save(data, "JPEG", quality=92)
        return Response(data.getvalue(), 200, {"cache-control": "max-age=60"}, "image/jpeg")

    @app.get("/file/{name}")
    def download(name: str) -> Response:
        file = jobs.product_file(shared.study, name)
        if not file:
            return Response(status_code=404)
        return FileResponse(file, filename=name, headers={"cache-control": "no-store"})

    ui.add_css(_HERE / "page.css", shared=True)
    script = (_HERE / "page.js").read_text(encoding="utf-8")
    ui.add_head_html(f"<script>{script}</script>", shared=True)
    outer = FastAPI(openapi_url=None)
    ui.run_with(
        outer,
        mount_path=f"/{token}",
        title="riskcore",
        language="sv",
        tailwind=False,
        binding_refresh_interval=None,
        gzip_middleware_factory=None,
        reconnect_timeout=_RECONNECT_S,
        show_welcome_message=False,
    )
    return outer
