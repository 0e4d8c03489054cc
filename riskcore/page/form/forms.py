"""The forms: a tab for each part of the study, laid out from the schema."""

import datetime
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from riskcore.errors import Location, StudyError, dotted
from riskcore.inputs.data import defaults
from riskcore.page.drawing import sketch
from riskcore.page.form import keys
from riskcore.page.form.fields import LOOK, Fields, heading, menu, text_button
from riskcore.page.form.keys import Key, keys_of, kind_name, shown
from riskcore.page.form.paste import pasted
from riskcore.page.saving.draft import Edit
from riskcore.page.session import Session
from riskcore.page.texts import in_swedish, say, texts
from riskcore.read.spelling import GOODS_CLASSES

_OWN = "own"
"""Among a key's words, the choice to fill in its section or its list."""
_MORE = "…"
"""In a location, the step to a section's less usual keys."""


class Forms:
    """The left pane. A fold's fields are made when it is first opened."""

    def __init__(self, session: Session, tabs: ui.tabs) -> None:
        self.session = session
        self.fields = Fields(session)
        self.tabs = tabs.on_value_change(lambda: self.changed(True))
        self.pane = ui.element().classes("form")
        self.opened: set[Location] = {("sources", 0)}
        session.listeners.append(self.changed)
        session.go_to = self.go_to

    def changed(self, rebuild: bool) -> None:
        if rebuild:
            self.fields.places.clear()
            self.fields.early_reasons.clear()
            with self.pane.clear():
                if self.session.draft.data:
                    self._tab(str(self.tabs.value))
        self.fields.refresh()

    def go_to(self, location: Location, focus: bool = True) -> None:
        """Show the field of a place in the study."""
        names = (name for name, tab in texts()["tab"].items() if location[0] in tab["keys"])
        tab = next(names, "plan") if location else self.tabs.value
        self.fields.wanted = location
        self.opened = {at for at in self.opened if at[:1] != location[:1]}
        if tab == self.tabs.value:
            self.changed(True)
        self.tabs.value = tab
        self.fields.wanted = ()
        if element := self.fields.first_to_fill(location):
            self.pane.client.run_javascript(f"showField({element.id}, {str(focus).lower()})")

    def _tab(self, name: str) -> None:
        tab = texts()["tab"][name]
        on_map = self.session.draft.value(("map",)) is not None
        for index, each in enumerate(tab["keys"]):
            key = Key("Spec", each)
            if each == "plan" and on_map:
                self._polygons(key)
            elif index == 0 or each in tab.get("open", ()):
                heading(key.label)
                self._body(key, (each,))
            elif each != "map" or on_map:
                self._fold((each,), key.label, partial(self._body, key, (each,)))

    def _section(self, section: str, at: Location, only: list[str] | None = None) -> None:
        """The usual keys and those that are given, and a fold with the rest."""
        draft = self.session.draft
        usual = texts()["usual"].get(section)
        self.fields.faults(at)
        rest = []
        for key in keys_of(section):
            if only and key.name not in only:
                continue
            is_usual = key.required or usual is None or key.name in usual
            if is_usual or draft.value((*at, key.name)) is not None:
                self._key(key, (*at, key.name))
            else:
                rest.append(key)
        if rest:
            if any(self.fields.wanted[: len(at) + 1] == (*at, key.name) for key in rest):
                self.opened.add((*at, _MORE))
            title = say("form.more")
            if at[0] == "sources" and isinstance(at[-1], str):  # A source has several such folds.
                subject = keys.described(draft, at).rpartition("› ")[2]
                title = say("form.more_about", subject=subject.lower())
            self._fold((*at, _MORE), title, partial(self._keys, rest, at)).classes("more")

    def _keys(self, own: list[Key], at: Location) -> None:
        for key in own:
            self._key(key, (*at, key.name))

    def _key(self, key: Key, at: Location) -> None:
        is_usual = key.name in texts()["usual"].get(key.section, ())
        if not _holds_more(key):
            self._single(key, at)
        elif key.required or key.choices or (is_usual and not key.subjects):
            with ui.element("fieldset").classes("form"):
                with ui.element("legend"):
                    ui.label(key.label)
                self._body(key, at)
        else:
            if self.session.draft.value(at) is not None:
                self.opened.add(at)
            self._fold(at, key.label, partial(self._body, key, at))

    def _single(self, key: Key, at: Location) -> None:
        draft = self.session.draft
        options = key.choices
        if key.name == "source":
            names = (shown(draft.value((*source, "name"))) for source in self._listed(("sources",)))
            options = {name: name for name in names}
        if options:
            blank = {} if key.required else {"": say("choice.blank")}
            read = partial(self._chosen, key, at)
            # In a plain list the first letter chooses, and "lager" would give L, farmland.
            field = self.fields.choice(
                at, key.label, key.hint, blank | options, read, search=key.name == "use"
            )
            if key.name == "terrain":
                self.fields.reason(field, at, key.label, key.schema["default"])
        elif key.several:
            field = self.fields.several(at, key.label, key.hint, key.several)
        elif key.is_number or key.is_compound:
            field = self.fields.number(at, key.label, key.hint, key.unit)
        else:
            field = self.fields.text(at, key.label, key.hint, key.name in texts()["form"]["long"])
        if key.is_number and key.name in texts()["form"]["short"]:
            field.classes("half")

    def _chosen(self, key: Key, at: Location) -> str:
        value = self.session.draft.value(at)
        return _OWN if isinstance(value, dict | list) else key.chosen(value)

    def _body(self, key: Key, at: Location) -> None:
        """What a key holds that is more than one value."""
        value = self.session.draft.value(at)
        if not _holds_more(key):
            self._single(key, at)
            return
        if key.choices:
            self._mode(key, at)
            if not isinstance(value, dict | list):
                return
        elif key.hint:
            ui.label(key.hint).classes("hint")
        if isinstance(value, str) and value:
            self.fields.text(at, say("form.file"), say("form.file_hint"))
        elif key.items:
            self._list(key, at)
        elif key.inner:
            self._section(key.inner, at)
        elif key.is_by_class:
            self._classes(at)
        elif key.subjects:
            for name, label in key.subjects.items():
                self.fields.text((*at, name), label, lines=True)
        else:
            self._chosen_values(key, at)
        if key.is_by_class or key.entry("paste"):
            text_button(say("paste.button"), partial(self._paste, key, at), "content_paste")

    def _mode(self, key: Key, at: Location) -> None:
        """The choice between a word, such as `unknown`, and filling the key in."""

        def choose(mode: str) -> None:
            own: Any = {} if key.inner else self.session.proposed if at == ("measures",) else []
            self.fields.set(at, own if mode == _OWN else mode, rebuild=True)

        options = {"": say("choice.blank"), **key.choices, _OWN: say(f"choice.{key.name}.own")}
        field = self.fields.choice(
            at, key.label, key.hint, options, partial(self._chosen, key, at), choose
        )
        if key.inner:
            self.fields.reason(field, at, key.label)

    def _listed(self, at: Location) -> list[Location]:
        return sketch.listed(self.session.draft, at)

    def _list(self, key: Key, at: Location) -> None:
        draft = self.session.draft
        self.fields.faults(at)
        for item in self._listed(at):
            kind = shown(draft.value((*item, "kind")))
            section = key.items.get(kind) or next(iter(key.items.values()))
            unnamed = kind_name(at, kind) if kind and "" not in key.items else say("form.unnamed")
            self._item(item, item, unnamed, partial(self._section, section, item))
        button = text_button(key.entry("add") or say("button.add"), icon="add")
        if len(key.items) == 1:
            button.on_click(lambda: self._add(key, at, ""))
        else:
            menu(button, ((kind_name(at, k), partial(self._add, key, at, k)) for k in key.items))

    def _item(self, at: Location, own: Location, unnamed: str, fill: Callable[[], None]) -> None:
        """One item of a list, with its keys at `own`."""

        def title() -> str:
            names = (self.session.draft.value((*own, name)) for name in ("name", "version"))
            return shown(next(filter(None, names), unnamed))

        def with_button() -> None:
            fill()
            text_button(say("button.remove"), remove, "delete_outline")

        def remove() -> None:
            self.opened.discard(at)
            self.session.change(sketch.removed(self.session.draft, at), rebuild=True)

        fold = self._fold(at, title(), with_button).classes("item")
        self.fields.titles[fold] = title
        fold.on_value_change(lambda event: event.value and self.session.select(at))

    def _add(self, key: Key, at: Location, kind: str) -> None:
        item = (*at, len(self._listed(at)))
        new: dict[str, Any] = {"kind": kind} if kind else {}
        if key.name == "sources":
            taken = [self.session.draft.value((*other, "name")) for other in self._listed(at)]
            new = {"name": sketch.free_name(taken, kind_name(at, kind)), **new}
        if key.name == "revisions":
            new = {"date": datetime.date.today().isoformat()}
        self.session.change([Edit(item, new)])
        self.go_to((*item, keys_of(key.items[kind])[0].name))

    def _polygons(self, key: Key) -> None:
        """On a map, the plan is the polygons that are drawn."""
        draft = self.session.draft
        heading(key.label)
        ui.label(say("form.on_map")).classes("hint")
        for at in sketch.polygons(draft):
            own = (*at, "properties")
            fill = partial(self._section, "Block", own, texts()["form"]["of_polygons"])
            self._item(at, own, say("form.unnamed"), fill)

    def _classes(self, at: Location) -> None:
        self.fields.faults(at)
        given = self.session.draft.value(at) or {}
        names = texts()["class"]
        order = {name: index for index, name in enumerate(GOODS_CLASSES)}
        for name in sorted({*names, *given}, key=lambda name: order.get(name, len(order))):
            label = names.get(name) or say("form.class", name=name)
            self.fields.number((*at, name), label).classes("half")

    def _chosen_values(self, key: Key, at: Location) -> None:
        """A case's changes or the study's overrides: values of the user's choice, by path."""
        draft = self.session.draft
        if key.name == "overrides":
            known = {
                name: (_default_label(name), keys.about_default(default), default.unit)
                for name, default in defaults().items()
            }
        else:
            known = {
                dotted(leaf): (keys.described(draft, leaf), say("form.now", value=value), "")
                for section in texts()["form"]["in_cases"]
                for leaf in draft.leaves((section,))
                if leaf[-1] not in ("name", "kind") and "pert" not in leaf
                for value in [keys.shown_number(draft.value(leaf))]
            }

        def field(path: str) -> Any:
            with rows:
                return self.fields.number((*at, path), *known.get(path, (path,)))

        def add(path: str | None) -> None:
            if path and dotted((*at, path)) not in self.fields.places:
                field(path).props("autofocus")
            picker.value = None

        self.fields.faults(at)
        rows = ui.element().classes("form")
        for path in draft.value(at) or {}:
            field(path)
        labels = {path: label for path, (label, _, _) in known.items()}
        picker = ui.select(labels, label=say("form.pick_value"), with_input=True)
        picker.props(LOOK + " options-dense").classes("field").on_value_change(
            lambda e: add(e.value)
        )

    def _fold(self, at: Location, title: str, fill: Callable[[], Any]) -> ui.expansion:
        def toggled() -> None:
            (self.opened.add if fold.value else self.opened.discard)(at)
            if fold.value and not body.default_slot.children:
                with body:
                    fill()

        if self.fields.wanted[: len(at)] == at:
            self.opened.add(at)
        with ui.expansion(title, value=at in self.opened).props("dense duration=0") as fold:
            body = ui.element().classes("form")
        toggled()
        fold.on_value_change(toggled).on_value_change(self.fields.refresh)
        return fold.classes("fold")

    def _paste(self, key: Key, at: Location) -> None:
        def read() -> None:
            try:
                value = pasted(key, cells.value)
            except StudyError as error:
                cells.error = " ".join(
                    (say("paste.row", line=fault.line, column=fault.key) if fault.line else "")
                    + in_swedish(fault.message)
                    for fault in error.faults
                )
                return
            dialog.close()
            ui.notify(say("paste.done", rows=len(value)))
            self.fields.set(at, value, rebuild=True)

        with self.session.dialogs, ui.dialog(value=True) as dialog, ui.card().classes("dialog"):
            heading(say("paste.title", label=key.label))
            ui.label(say("paste.how", columns=key.entry("paste") or say("paste.by_class")))
            cells = ui.textarea(say("paste.cells")).props(LOOK + " autofocus").classes("field")
            with ui.row():
                ui.button(say("paste.read"), on_click=read).props("no-caps unelevated")
                text_button(say("button.cancel"), dialog.close)
        dialog.props["aria-label"] = say("paste.button")


def _holds_more(key: Key) -> bool:
    """Whether it needs more than one field."""
    by_path = key.name in ("set", "overrides")
    return bool(key.inner or key.items or key.is_by_class or key.subjects or by_path)


def _default_label(name: str) -> str:
    owner = texts()["choice"].get(name.partition(".")[0])
    label = defaults()[name].label
    return f"{label} ({owner.lower()})" if owner else label
