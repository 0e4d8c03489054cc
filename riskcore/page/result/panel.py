"""The right pane: the result, renewed at each change and marked while it is out of date."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from nicegui import background_tasks, ui

from riskcore.errors import Fault
from riskcore.page.drawing import sketch
from riskcore.page.form.fields import heading, icon_button, text_button
from riskcore.page.result.chart import fn_chart
from riskcore.page.result.worker import Question, Workers
from riskcore.page.saving.draft import Edit
from riskcore.page.session import Session, location_of
from riskcore.page.texts import say
from riskcore.words import word

_MOST_FAULTS = 12


class Panel:
    """An answer is shown only if its question is still the newest, so an older one never is."""

    def __init__(self, session: Session, workers: Workers, draw: Callable[..., None]) -> None:
        self.session = session
        self.workers = workers
        self.draw = draw
        self.question: Question | None = None
        """None while the study cannot be calculated."""
        self.status = ui.label().classes("status").props("role=status")
        self.faults = ui.element().classes("faults")
        self.outcome = heading("")
        self.result = ui.element().classes("result")
        session.listeners.append(self.changed)

    def changed(self, rebuild: bool) -> None:
        editor = self.session.editor
        question = Question(editor.path, editor.saved.files, editor.stamps)
        if editor.faults:
            self.question = None
            self._mark("faulty", editor.faults)
            self.draw(staleMarks=True, staleContours=True)
        elif question != self.question:
            self.question = question
            self._mark("calculating")
            self.draw(staleMarks=True, staleContours=True)
            background_tasks.create(self._renew(question))

    async def _renew(self, question: Question) -> None:
        """Each part in turn, the quickest first."""

        def is_wanted() -> bool:
            return self.question is question and not self.result.is_deleted

        for worker, function, show in (
            (self.workers.quick, "outcome", self._show_outcome),
            (self.workers.thorough, "summary", self._show_summary),
            (
                self.workers.thorough,
                "contours",
                lambda c: self.draw(contours=c, staleContours=False),
            ),
        ):
            answer = await worker.ask(function, question, is_wanted)
            if not answer:
                return
            if answer.faults:
                self._mark("faulty", answer.faults)
                return
            show(answer.result)

    def _show_outcome(self, outcome: str) -> None:
        self.outcome.text = word(f"result.{outcome}").capitalize()
        self.outcome.classes(replace=f"outcome {outcome}")
        self._mark("outcome")

    def _show_summary(self, summary: dict[str, Any]) -> None:
        self.session.proposed = summary["proposed"]
        self._mark("current")
        with self.result.clear():
            self._show(summary)
        self.draw(marks=summary["marks"], staleMarks=False)

    def _mark(self, state: str, faults: Sequence[Fault] = ()) -> None:
        has_result = bool(self.outcome.text)
        self.status.text = say(f"result.{state}" if has_result else f"result.{state}_first")
        self.status.props["data-state"] = state
        self.outcome.visible = has_result
        if state not in ("outcome", "current"):
            self.outcome.classes("stale")
        self.result.classes(replace="result" if state == "current" else "result stale")
        with self.faults.clear():
            items = [{"text": self.session.worded(f), "path": f.key} for f in faults[:_MOST_FAULTS]]
            self._checklist("to_mend", items)

    def _show(self, result: dict[str, Any]) -> None:
        for paragraph in result["verdict"]:
            ui.label(paragraph)
        self._checklist("to_do", result["to_do"])
        _texts("caveats", result["caveats"])
        if result["uses"]:
            heading(say("result.uses"), 3)
            _uses(result["uses"])
        if societal := result["societal"]:
            heading(say("result.societal", zone=word(f"result.{societal['zone']}")), 3)
            ui.html(fn_chart(societal), sanitize=False).classes("chart")
            ui.label(say("result.two_curves" if "with" in societal["curves"] else "result.curve"))
        _texts("provisions", result["provisions"])
        _texts("agreements", result["agreements"])
        self._checklist("to_sign", result["to_sign"])

    def _checklist(self, name: str, items: list[dict[str, Any]]) -> None:
        if items:
            heading(say(f"result.{name}", count=len(items)), 3)
        for item in items:
            with ui.element().classes("task"):
                with ui.element("button").on("click", partial(self._go_to, item["path"])):
                    ui.label(item["text"])
                if item.get("answer") not in (None, item["path"]):
                    icon_button("notes", say("result.answer"), partial(self._go_to, item["answer"]))
            if measure := item.get("measure"):
                with ui.row().classes("choices"):
                    text_button(say("result.choose"), partial(self._list, "measures", measure))
                    rejected = partial(self._list, "rejected_measures", measure)
                    text_button(say("result.reject"), rejected)

    def _go_to(self, path: str) -> None:
        self.session.go_to(location_of(path))

    def _list(self, section: str, measure: dict[str, Any]) -> None:
        """Choose or reject a measure."""
        at = (section, len(sketch.listed(self.session.draft, (section,))))
        edit = Edit(at, measure)
        if section == "measures" and not at[1]:
            edit = Edit((section,), [*self.session.proposed, measure])
        with self.session.dialogs:  # The button may be gone before the rest is done.
            self.session.change([edit], rebuild=True)
            if section != "measures":
                self.session.go_to((*at, "reason"))


def _texts(name: str, texts: list[str]) -> None:
    if texts:
        heading(say(f"result.{name}"), 3)
    for text in texts:
        ui.label(text).classes(f"stated {name}")


def _uses(uses: list[dict[str, Any]]) -> None:
    with ui.element("table"):
        with ui.element("tr"):
            for name in ("part", "judgement", "limit"):
                with ui.element("th").props("scope=col"):
                    ui.label(say(f"result.{name}"))
        for use in uses:
            outcome = [word(f"result.{use['outcome']}")]
            if use["move"]:
                outcome.append(say("result.move", distance=use["move"]))
            with ui.element("tr"):
                for lines in ([use["name"]], outcome, use["limits"]):
                    with ui.element("td"):
                        ui.label("\n".join(lines))
