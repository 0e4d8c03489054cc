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
    """A warm process that works out one function of `results.py`, for one question at a time."""

    def __init__(self, function: str) -> None:
        self._function = function
        self._turn = asyncio.Lock()
        self._last: tuple[Question, Answer] | None = None
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, self._function), daemon=True)
        self._process.start()
        theirs.close()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()

    async def ask(self, question: Question, is_wanted: Callable[[], bool]) -> Answer | None:
        """The answer, or None if the asker has gone on to a newer question."""
        async with self._turn:
            if is_wanted() and not (self._last and self._last[0] == question):
                try:
                    self._last = question, await self._answer(question, is_wanted)
                except (EOFError, OSError) as error:
                    self.stop()
                    self._start()
                    if is_wanted():
                        return Answer(faults=(_failure(error),))
            return self._last[1] if self._last and is_wanted() else None

    async def _answer(self, question: Question, is_wanted: Callable[[], bool]) -> Answer:
        await asyncio.to_thread(self._pipe.send, question)
        start = time.monotonic()
        while not await asyncio.to_thread(self._pipe.poll, _POLL_S):
            if self._last and not is_wanted() and time.monotonic() - start > _WORTH_A_RESTART_S:
                raise TimeoutError
        answer: Answer = self._pipe.recv()
        return answer


def _failure(error: BaseException) -> Fault:
    return Fault("", f"the calculation failed ({error!r}).")


def _serve(pipe: Any, function: str) -> None:
    """The other process. It ends when the page's does, since the pipe then closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from riskcore.analysis.calculation import faults_in
    from riskcore.assessment import Assessment
    from riskcore.page.result import results
    from riskcore.read.files import Folder
    from riskcore.study.load import study_from

    with suppress(EOFError, OSError):
        while True:
            path, files, _ = pipe.recv()
            try:
                study = study_from(path, files.pop(path.name), partial(Folder, contents=files))
                with faults_in(study):
                    answer = Answer(getattr(results, function)(Assessment(study).view))
            except StudyError as error:
                answer = Answer(faults=error.faults)
            except Exception as error:
                answer = Answer(faults=(_failure(error),))
            pipe.send(answer)
