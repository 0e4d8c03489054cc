"""The fields of a form. Each is tied to one place in the study, and shows the faults there."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from nicegui import ui

from riskcore.errors import Location, dotted
from riskcore.inputs.sourced import is_within
from riskcore.page.form import keys
from riskcore.page.saving.draft import DRAWN, Edit
from riskcore.page.session import Session
from riskcore.page.texts import in_swedish, say, texts

LOOK = "outlined dense stack-label hide-bottom-space no-error-icon"


@dataclass
class _Place:
    """An element that stands for a location: a field, or the line for a group's faults."""

    element: Any
    read: Callable[[], Any] | None = None
    last: Any = None
    """What `read` last gave. Until that changes, what the user is typing is left alone."""


class Fields:
    """Makes fields, and keeps them in step with the study."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.places: dict[str, _Place] = {}
        self.titles: dict[ui.expansion, Callable[[], str]] = {}
        """The folds that are named by what they hold."""
        self.wanted: Location = ()
        """While a form is built to show one place, that place."""
        self.early_reasons: dict[Location, str] = {}
        """Sources that are typed before their value, and are saved with it."""

    def text(self, at: Location, label: str, hint: str = "", lines: bool = False) -> Any:
        field = ui.textarea(label).props("autogrow") if lines else ui.input(label)
        field.on("change", lambda event: self.set(at, event.args.strip()))
        return self._tied(field, at, hint, lambda: keys.shown(self.session.draft.value(at)))

    def number(self, at: Location, label: str, hint: str = "", unit: str = "") -> Any:
        """With a place for the value's source, wherever the study can hold one."""

        def typed(text: str) -> None:
            self.session.attempt(lambda: self._change(at, keys.typed_number(text)), False)

        field = ui.input(label).on("change", lambda event: typed(event.args.strip()))
        field.props["suffix"] = unit
        self._tied(field, at, hint, lambda: keys.shown_number(self.session.draft.value(at)))
        if not DRAWN.fullmatch(str(at[0])):
            self.reason(field, at, label)
        return field

    def choice(
        self,
        at: Location,
        label: str,
        hint: str,
        options: dict[str, str],
        read: Callable[[], str],
        choose: Callable[[str], None] | None = None,
        search: bool = False,
    ) -> Any:
        def chosen(value: str) -> None:
            if value != read():
                (choose or partial(self.set, at))(value)

        now = read()
        options = options if now in options else {now: now, **options}
        field = ui.select(options, label=label, value=now, with_input=search)
        field.on_value_change(lambda event: chosen(event.value))
        return self._tied(field.props("options-dense"), at, hint, read)

    def several(self, at: Location, label: str, hint: str, options: dict[str, str]) -> Any:
        def read() -> list[str]:
            value = self.session.draft.value(at)
            return [name for name in value if name in options] if isinstance(value, list) else []

        def chosen(names: list[str]) -> None:
            if names != read():
                self.set(at, list(names) or None)

        field = ui.select(options, label=label, value=read(), multiple=True)
        field.on_value_change(lambda event: chosen(event.value))
        return self._tied(field.props("options-dense"), at, hint, read)

    def faults(self, at: Location) -> None:
        """A line for the faults of a section that belong to none of its fields."""
        if dotted(at) not in self.places:
            line = ui.label().classes("fault").props("role=alert tabindex=-1")
            self.places[dotted(at)] = _Place(line)

    def _tied(self, field: Any, at: Location, hint: str, read: Callable[[], Any]) -> Any:
        field.value = read()
        field.without_auto_validation().props(LOOK).classes("field")
        field.props.update({"data-path": dotted(at), "hint": hint or None})
        self.places[dotted(at)] = _Place(field, read, read())
        return field

    def reason(self, field: Any, at: Location, label: str, default: str | None = None) -> None:
        """A button in the field that opens another, for where the value comes from."""
        name = say("form.reason_for", label=label)

        def give(reason: str) -> None:
            value = self.session.draft.value(at) or default
            if value is None:
                self.early_reasons[at] = reason
                ui.notify(say("form.value_too"))
            else:
                self.session.change([Edit(at, {"value": value, "reason": reason})])

        def reveal() -> Any:
            button.delete()
            holder.visible = True
            with holder:
                box = ui.input(name).on("change", lambda event: give(event.args.strip()))
            return self._tied(box, (*at, "reason"), "", lambda: self.session.draft.reason(at))

        holder = ui.element().classes("reason")
        holder.visible = False
        with field.add_slot("append"):
            button = icon_button("edit_note", name)
            button.on("click.stop", lambda: reveal().props("autofocus"))
            button.on("keydown.stop", js_handler="() => {}")  # Or a list would take the key.
        if self.session.draft.reason(at) or self.wanted == (*at, "reason"):
            reveal()

    def set(self, at: Location, value: Any, rebuild: bool = False) -> None:
        """Write a value, or remove the key if it is blank."""
        self.session.attempt(lambda: self._change(at, value), rebuild)

    def _change(self, at: Location, value: Any) -> None:
        draft = self.session.draft
        if value in ("", None):
            # A section goes with its last key.
            while len(at) > 1 and isinstance(at[-2], str) and _only(draft.value(at[:-1]), at[-1]):
                at = at[:-1]
            edits = [Edit(at, None)]
        else:
            if reason := self.early_reasons.pop(at, ""):
                value = {"value": value, "reason": reason}
            rivals = texts()["rivals"].get(at[-1], [])
            edits = [Edit(at, value), *(Edit((*at[:-1], rival), None) for rival in rivals)]
        self.session.editor.change(edits)

    def nearest(self, path: str) -> Any:
        """The element of a path, or of the nearest section that it is in. None if not shown."""
        above = [known for known in self.places if is_within(path, known)]
        return self.places[max(above, key=len)].element if above else None

    def first_to_fill(self, at: Location) -> Any:
        """The element of a place. For the source of a number that is missing, that number's."""
        element = self.nearest(dotted(at))
        if at[-1:] == ("reason",) and self.session.draft.value(at[:-1]) is None:
            value = self.nearest(dotted(at[:-1]))
            return value if isinstance(value, ui.input) else element
        return element

    def refresh(self) -> None:
        """Show each changed value, and each fault at its field."""
        self.places = {at: p for at, p in self.places.items() if not p.element.is_deleted}
        self.titles = {fold: title for fold, title in self.titles.items() if not fold.is_deleted}
        for fold, title in self.titles.items():
            fold.text = title()
        messages: dict[Any, list[str]] = {}
        for fault in self.session.editor.faults:
            element = self.nearest(fault.key)
            is_own = fault.key in self.places
            said = in_swedish(fault.message) if is_own else self.session.worded(fault)
            messages.setdefault(element, []).append(said)
        for place in self.places.values():
            message = " ".join(messages.get(place.element, ()))
            if not place.read:
                place.element.text = message
                continue
            place.element.error = message or None
            if (now := place.read()) != place.last:
                place.last = place.element.value = now


def _only(section: Any, name: str | int) -> bool:
    return isinstance(name, str) and isinstance(section, dict | list) and list(section) == [name]


def icon_button(icon: str, name: str, on_click: Callable[[], Any] | None = None) -> ui.button:
    """A button with no text, whose name a screen reader says and a tooltip shows."""
    button = ui.button(icon=icon, on_click=on_click, color=None).props("flat dense round")
    button.props.update({"aria-label": name, "title": name})
    return button


def text_button(text: str, on_click: Callable[[], Any] | None = None, icon: str = "") -> ui.button:
    """The page's ordinary button."""
    return ui.button(text, icon=icon or None, on_click=on_click).props("outline dense no-caps")


def heading(text: str, level: int = 2) -> ui.label:
    return ui.label(text).classes(f"heading-{level}").props(f"role=heading aria-level={level}")


def menu(button: ui.button, items: Iterable[tuple[str, Callable[[], Any]]]) -> None:
    """Let the button open a menu of names, each with what it does."""
    with button.props("aria-haspopup=menu"), ui.menu().props("role=menu"):
        for name, action in items:
            ui.menu_item(name, action).props("role=menuitem dense")
