"""One tab of the browser: the start of a new study, or the header and the three panes."""

import asyncio
import datetime
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from nicegui import ui

from riskcore.errors import StudyError
from riskcore.page import jobs
from riskcore.page.drawing.canvas import Drawing
from riskcore.page.form.fields import LOOK, heading, icon_button, menu, text_button
from riskcore.page.form.forms import Forms
from riskcore.page.form.keys import shown
from riskcore.page.result.panel import Panel
from riskcore.page.result.worker import Workers
from riskcore.page.saving.editor import Editor
from riskcore.page.saving.splice import spliced
from riskcore.page.session import Session, warn
from riskcore.page.texts import say, texts
from riskcore.study.starter import WORD_FILE, write_word_file
from riskcore.version import FORMAT

_LOOK_EVERY_S = 0.5
_STEPS_OF_A_RUN = 22
"""About how many lines of progress a run prints."""


@dataclass
class Shared:
    """What all tabs have in common."""

    study: Path
    flags: list[str]
    """Those of `run` that the page was opened with."""
    workers: Workers
    job: jobs.Job | None = field(default=None, init=False)


def screen(shared: Shared) -> None:
    """Build the tab."""
    ui.colors(primary="#1f4e79", negative="#b3261e")
    if not shared.study.exists():
        _new_study(shared.study)
        return
    try:
        session = Session(Editor(shared.study))
    except StudyError as error:
        ui.label(str(error))
        return
    with ui.element().classes("screen"):
        with ui.element().classes("top"):
            title = heading("", 1)
            _saving(session, title)
            _Products(session, shared)
        with ui.tabs().props("dense no-caps align=left") as tabs:
            for name, tab in texts()["tab"].items():
                ui.tab(name, tab["name"])
        tabs.value = "sources"
        with _pane("forms"):
            Forms(session, tabs)
        with _pane("drawing"):
            drawing = Drawing(session)
        with _pane("results").props("tabindex=0"):
            Panel(session, shared.workers, drawing.show)
    session.tell(True)
    ui.timer(_LOOK_EVERY_S, session.look_at_the_file)


def _pane(name: str) -> ui.element:
    pane = ui.element("section").classes(name)
    pane.props["aria-label"] = say(f"pane.{name}")
    return pane


def _new_study(path: Path) -> None:
    """It starts with no figures at all, since one that was left as it stood would be trusted."""

    def create() -> None:
        if not title.value.strip():
            title.error = say("new.no_title")
            return
        project = {"title": title.value.strip(), "date": datetime.date.today().isoformat()}
        source = {"name": name.value.strip() or kinds[kind.value], "kind": kind.value}
        text = f"format: {FORMAT}\n"
        for key, value in (("project", project), ("sources", [source]), ("measures", "proposed")):
            text = spliced(text, (key,), value)
        text = spliced(text, ("report",), {"text": {"conditions": WORD_FILE}})
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_word_file(path.parent)
            with path.open("xb") as file:
                file.write(text.encode())
        except FileExistsError:
            pass  # Another tab was first, and its study is opened.
        except OSError:
            warn(say("file.not_written"))
            return
        ui.navigate.reload()

    kinds = {kind: say(f"choice.{kind}") for kind in texts()["new"]["kinds"]}
    with ui.card().classes("dialog new"):
        heading(say("new.heading"), 1)
        ui.label(say("new.where", folder=path.parent))
        title = ui.input(say("new.title")).props(LOOK + " autofocus").classes("field")
        heading(say("new.kind"), 2)
        kind = ui.radio(kinds, value="road").props("inline")
        kind.props["aria-label"] = say("new.kind")
        name = ui.input(say("new.name")).props(LOOK).classes("field")
        ui.button(say("new.create"), on_click=create).props("no-caps unelevated")


def _saving(session: Session, title: ui.label) -> None:
    """Whether all is saved, and undo."""
    editor = session.editor

    def changed(rebuild: bool) -> None:
        title.text = shown(session.draft.value(("project", "title"))) or editor.path.name
        state.text = say("file.waiting" if editor.waiting else "file.saved", file=editor.path.name)
        state.classes(replace="saved unsaved" if editor.waiting else "saved")
        undo.enabled = bool(editor.done or editor.waiting)
        redo.enabled = bool(editor.undone and not editor.waiting)

    state = ui.label().props("role=status")
    undo = icon_button("undo", say("button.undo"), lambda: session.attempt(editor.undo))
    redo = icon_button("redo", say("button.redo"), lambda: session.attempt(editor.redo))
    undo.classes("undo")
    redo.classes("redo")
    session.listeners.append(changed)


class _Products:
    """The buttons for the report and the package, and the dialog that follows the work."""

    def __init__(self, session: Session, shared: Shared) -> None:
        self.session = session
        self.shared = shared
        products = (",".join(jobs.FORMATS), *jobs.FORMATS)
        items = ((say(f"job.{each}"), partial(self._start, each)) for each in products)
        menu(text_button(say("job.report"), icon="description"), items)
        text_button(say("job.package"), partial(self._start, jobs.PACKAGE), "inventory_2")

    async def _start(self, product: str) -> None:
        study = self.shared.study
        if self.session.editor.faults:
            warn(say("job.mend_first"))
        elif self.shared.job and self.shared.job.status is None:
            warn(say("job.busy"))
        elif not (study.parent / "out").resolve().is_relative_to(study.parent.resolve()):
            warn(say("job.outside"))
        else:
            self.shared.job = jobs.Job(study, product, self.shared.flags)
            await self._follow(self.shared.job)

    async def _follow(self, job: jobs.Job) -> None:
        with self.session.dialogs, ui.dialog(value=True).props("persistent") as dialog:
            card = ui.card().classes("dialog")
        dialog.props["aria-label"] = say("job.working")
        with card:
            heading(say("job.working"))
            bar = ui.linear_progress(show_value=False, size="8px")
            bar.props["aria-label"] = say("job.working")
            step = ui.label(say("job.starting")).props("role=status")
            text_button(say("job.stop"), lambda: asyncio.to_thread(job.stop))
        while job.status is None:
            steps = [line for line in job.lines if "warning:" not in line]
            bar.value = len(steps) / max(_STEPS_OF_A_RUN, len(steps) + 1)
            if steps:
                step.text = texts()["step"].get(steps[-1].split()[0], step.text)
            await asyncio.sleep(0.2)
        if not card.is_deleted:
            with card.clear():
                self._ended(job)
                close = text_button(say("button.close"), dialog.close)
            card.client.run_javascript(f"showField({close.id}, true)")
            dialog.props(remove="persistent")

    def _ended(self, job: jobs.Job) -> None:
        if job.status:
            heading(say("job.stopped" if job.was_stopped else "job.failed"))
            ui.label(say("job.as_it_was"))
            said = [line for line in job.lines if line.partition(" ")[0] not in texts()["step"]]
            for line in [] if job.was_stopped else said:
                ui.label(line).classes("fault")
            return
        heading(say("job.done"))
        for name in job.files:
            ui.link(say("job.fetch", file=name), f"file/{name}").props("download")
        if file := jobs.product_file(self.shared.study, job.files[0]):
            ui.label(say("job.where", folder=file.parent)).classes("hint")
