"""Calculating in another process, so that the page answers meanwhile."""

import asyncio
import multiprocessing
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from riskcore.errors import Fault, StudyError

_POLL_S = 0.2
_WORTH_A_RESTART_S = 5.0
"""Work that nobody waits for is left to finish, unless it takes longer than starting anew."""


class Question(NamedTuple):
    """A study's files as a tab last saw them."""

    path: Path
    files: dict[str, bytes]
    stamps: object
    """Differs when any other file that it reads has changed."""


class Answer(NamedTuple):
    result: Any = None
    faults: tuple[Fault, ...] = ()


class Worker:
    """A warm process that works out the functions of `results.py`, one at a time."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()
        self._is_warm = False

    def stop(self) -> None:
        self._process.kill()
        self._process.join()

    async def ask(
        self, function: str, question: Question, is_wanted: Callable[[], bool]
    ) -> Answer | None:
        """The answer, or None if the asker has gone on to a newer question."""
        async with self._turn:
            if not is_wanted():
                return None
            try:
                await asyncio.to_thread(self._pipe.send, (function, question))
                answer = await self._answer(is_wanted)
            except (EOFError, OSError) as error:
                self.stop()
                self._start()
                answer = Answer(faults=(_failure(error),))
            return answer if is_wanted() else None

    async def _answer(self, is_wanted: Callable[[], bool]) -> Answer:
        start = time.monotonic()
        while not await asyncio.to_thread(self._pipe.poll, _POLL_S):
            if self._is_warm and not is_wanted() and time.monotonic() - start > _WORTH_A_RESTART_S:
                raise TimeoutError
        self._is_warm = True
        answer: Answer = self._pipe.recv()
        return answer


class Workers:
    """The outcome has a process to itself, so that it never waits for the slower results."""

    def __init__(self) -> None:
        self.quick = Worker()
        self.thorough = Worker()

    def stop(self) -> None:
        self.quick.stop()
        self.thorough.stop()


def _failure(error: BaseException) -> Fault:
    return Fault("", f"the calculation failed ({error!r}).")


def _serve(pipe: Any) -> None:
    """The other process. It ends when the page's does, since the pipe then closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from riskcore.analysis.calculation import faults_in
    from riskcore.assessment import Assessment
    from riskcore.page.result import results
    from riskcore.read.files import Folder
    from riskcore.study.load import study_from

    last: tuple[Question, Assessment] | None = None
    with suppress(EOFError, OSError):
        while True:
            function, question = pipe.recv()
            try:
                if not last or last[0] != question:
                    path, files, _ = question
                    folder = partial(Folder, contents=dict(files))
                    last = question, Assessment(study_from(path, files[path.name], folder))
                with faults_in(last[1].study):
                    answer = Answer(getattr(results, function)(last[1].view))
            except StudyError as error:
                answer = Answer(faults=error.faults)
            except Exception as error:
                answer = Answer(faults=(_failure(error),))
            pipe.send(answer)
