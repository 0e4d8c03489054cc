"""The page in a real browser, for the tests and the benchmark."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

LAPTOP = {"width": 1366, "height": 768}
_NAMES = ("chromium", "chromium-browser", "microsoft-edge", "google-chrome")
_EDGE = "Microsoft/Edge/Application/msedge.exe"


def installed() -> str | None:
    """The program of a Chromium or an Edge, if there is one."""
    on_windows = (
        str(Path(os.environ[home], _EDGE))
        for home in ("PROGRAMFILES(X86)", "PROGRAMFILES")
        if home in os.environ
    )
    return next(filter(None, map(shutil.which, (*_NAMES, *on_windows))), None)


@contextmanager
def browser() -> Iterator[Any]:
    """Playwright's handle on the installed browser."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=installed())


@contextmanager
def served(study: Path, **options: Any) -> Iterator[str]:
    """The address of `riskcore open`, for the length of the block. `options` are Popen's."""
    command = [sys.executable, "-m", "riskcore", "open", study, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, **{"text": True} | options) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.terminate()
