"""The middle pane: the drawing's tools, and what a finished gesture does to the study."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import quote

from nicegui import ui

from riskcore import limits
from riskcore.errors import Location
from riskcore.page.drawing import picture, sketch
from riskcore.page.drawing.picture import Move, Placement
from riskcore.page.form.fields import LOOK, heading, menu, text_button
from riskcore.page.form.keys import shown
from riskcore.page.saving.draft import Edit
from riskcore.page.session import Session, warn
from riskcore.page.texts import in_swedish, say, texts
from riskcore.read.geodata.crs import map_crs
from riskcore.read.spelling import Bounds

_ASKED = {
    "metres": Bounds(1, 10_000),
    "north": Bounds(6_100_000, 7_700_000),
    "east": Bounds(0, 1_000_000),
}
"""What a tool can ask for. The coordinates are Sweden's, in any zone of SWEREF 99."""
_ANY_NUMBER = 0
"""Of points, for a line or a polygon."""


class Canvas(ui.element, component="canvas.js"):
    """Shows the drawing. Dragging is wholly in the browser, which sends only where it ended."""


@dataclass(frozen=True)
class _Tool:
    name: str
    """Its prompts are under this name in page.toml."""
    points: int
    finish: Callable[..., None]
    """Is given the points."""
    outline: str = "line"


class Drawing:
    """The toolbar and the canvas."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.folder = session.editor.path.parent
        self.tool: _Tool | None = None
        self.toolbar = ui.element().classes("toolbar")
        self.canvas = Canvas()
        self.canvas.props.update(words=texts()["canvas"], largest=limits.UPLOAD_BYTES, turn=0)
        self.canvas.on("drawn", lambda event: self._drawn(event.args))
        self.canvas.on("moved", lambda event: self._moved(**event.args))
        self.canvas.on("picked", lambda event: self._picked(**event.args))
        self.canvas.on("removed", lambda event: self._removed(**event.args))
        self.canvas.on("cancelled", lambda: self._use(None))
        self.canvas.on("uploaded", lambda event: self._uploaded(**event.args))
        self._layout: object = None
        session.listeners.append(self.changed)
        session.select = self._select

    def changed(self, rebuild: bool) -> None:
        draft = self.session.draft
        image = shown(draft.value(("picture", "image")))
        now = Placement.of(draft)
        is_ready = now.is_placed or not image
        self.canvas.props["scene"] = {
            "picture": image and {
                "url": f"picture?name={quote(image)}",
                "middle": [now.middle.real, now.middle.imag],
                "width": now.width_m,
                "turn": now.turn_deg,
            },
            "shapes": list(sketch.shapes(draft)) if is_ready else [],
            "ready": is_ready,
            "scaled": now.has_scale or not image,
            "onMap": sketch.on_map(draft),
            "reloads": self.session.editor.reloads,
        }  # fmt: skip
        # Also when an edit was refused, the canvas must learn that it has had its answer.
        self.canvas.props["turn"] += 1
        sources = {
            at: shown(draft.value((*at, "name"))) for at in sketch.listed(draft, ("sources",))
        }
        layout = bool(image), now.has_scale, is_ready, sketch.on_map(draft), sources
        if layout != self._layout:
            self._layout = layout
            self._use(None)
            with self.toolbar.clear():
                self._buttons(*layout)

    def show(self, **layers: Any) -> None:
        """Put results on the drawing, or mark them as `stale`."""
        self.canvas.props.update(layers)

    def _buttons(
        self,
        has_image: bool,
        has_scale: bool,
        is_ready: bool,
        on_map: bool,
        sources: dict[Any, str],
    ) -> None:
        def button(name: str, icon: str, enabled: bool, tool: _Tool | None = None) -> ui.button:
            made = text_button(say(f"drawing.{name}"), icon=icon)
            made.enabled = enabled
            return made.on_click(lambda: self._use(tool)) if tool else made

        is_scaled = has_scale or not has_image
        choose = f"() => getElement({self.canvas.id}).choosePicture()"
        button("picture", "image", True).on("click", js_handler=choose)
        button("scale", "straighten", has_image, _Tool("scale", 2, self._scale))
        # Without a map the first source is the origin: it places the picture, and the rest follow.
        items = [
            (name, partial(self._place_source, at))
            for at, name in sources.items()
            if (is_ready if on_map or at[1] else has_scale)
        ]
        menu(button("source", "add_road", bool(items)), items)
        for name, icon in (("building", "apartment"), ("yard", "park")):
            add = partial(self._add, name == "yard")
            polygon = _Tool("polygon", _ANY_NUMBER, add, "polygon")
            button(name, icon, is_ready, polygon if on_map else _Tool("block", 2, add, "block"))
        anchor = _Tool("anchor", 1, self._anchor)
        can_anchor = is_scaled and (has_image or not on_map)
        button("anchor" if on_map else "to_map", "timeline", can_anchor, anchor)
        step = "draw" if is_ready else "place_on_map" if on_map else "place"
        step = "picture" if not has_image else step if has_scale else "scale"
        self.canvas.props["advice"] = say(f"advice.{step}")

    def _use(self, tool: _Tool | None) -> None:
        self.tool = tool
        self.canvas.props["tool"] = tool and {
            "prompts": texts()["prompts"][tool.name],
            "points": tool.points,
            "outline": tool.outline,
            "snaps": tool.name not in ("scale", "edge", "place_first", "anchor"),
        }

    def _drawn(self, pairs: list[list[float]]) -> None:
        tool = self.tool
        self._use(None)
        if tool:
            tool.finish(*_points(pairs))

    def _is_current(self, reloads: int) -> bool:
        """A gesture on a drawing that another's edit has since changed may mean another shape."""
        if reloads != self.session.editor.reloads:
            warn(say("file.conflict"))
            self.changed(True)
        return reloads == self.session.editor.reloads

    def _moved(self, at: list[Any], points: list[list[float]], reloads: int) -> None:
        if self._is_current(reloads):
            self._reshape(tuple(at), *_points(points))

    def _reshape(self, at: Location, *points: complex) -> None:
        if len(points) > 1 and len(set(points)) == 1:
            self.changed(False)
        else:
            self.session.change(sketch.reshaped(self.session.draft, self.folder, at, points))

    def _removed(self, at: list[Any], reloads: int) -> None:
        if self._is_current(reloads):
            self.session.change(sketch.removed(self.session.draft, tuple(at)), rebuild=True)

    def _picked(self, at: list[Any]) -> None:
        self.session.go_to(tuple(at), focus=False)

    def _select(self, at: Location) -> None:
        self.canvas.run_method("select", at)

    def _uploaded(self, name: str = "", fault: str = "") -> None:
        if fault:
            warn(in_swedish(fault))
        elif name != self.session.draft.value(("picture", "image")):
            self.session.change([Edit(("picture",), {"image": name})], rebuild=True)

    def _add(self, outdoor: bool, *points: complex) -> None:
        if isinstance(table := self.session.draft.value(("plan",)), str) and table:
            warn(say("drawing.plan_is_a_file", file=table))
            return
        edits, at = sketch.added(self.session.draft, self.folder, points, outdoor)
        self.session.change(edits)
        self.session.go_to((*at, "use"))

    def _place_source(self, at: Location) -> None:
        is_route = sketch.is_route(self.session.draft, at)
        reshape = partial(self._reshape, at)
        if sketch.on_map(self.session.draft) and is_route:
            self._use(_Tool("route", _ANY_NUMBER, reshape))
        elif sketch.on_map(self.session.draft) or at[1]:
            self._use(_Tool("other_route" if is_route else "place", 1, reshape))
        elif is_route:
            self._use(_Tool("edge", 3, lambda *p: self._turn(picture.beside_route(*p)), "edge"))
        else:
            self._use(_Tool("place_first", 2, lambda *p: self._turn(picture.beside_place(*p))))

    def _turn(self, move: Move) -> None:
        self._change_picture(picture.moved(self.session.draft, move))

    def _change_picture(self, edits: list[Edit]) -> None:
        self.session.change(edits)
        if self.canvas.props["scene"]["shapes"]:
            warn(say("drawing.check_shapes"))

    def _scale(self, first: complex, second: complex) -> None:
        def scale(metres: float) -> None:
            self._change_picture(picture.scaled(self.session.draft, first, second, metres))

        self._ask("scale", ["metres"], scale)

    def _anchor(self, point: complex) -> None:
        def place(north: float, east: float) -> None:
            draft, editor = self.session.draft, self.session.editor
            if sketch.on_map(draft):
                self._turn(Move(point, complex(east, north), 0))
                return
            is_ready = self.canvas.props["scene"]["ready"]
            study = editor.study if is_ready and not editor.faults else None
            if draft.value(("plan",)) and not study:
                warn(say("drawing.mend_first"))
                return
            move = Move(point, complex(east, north), -Placement.of(draft).turn_deg)
            edits = picture.moved(draft, move) + sketch.put_on_map(draft, self.folder, study, move)
            self.session.change(edits, rebuild=True)

        self._ask("anchor", ["north", "east"], place)

    def _ask(self, subject: str, names: list[str], then: Callable[..., None]) -> None:
        """A dialog for some numbers."""

        def submit() -> None:
            numbers = []
            for name, field in fields.items():
                try:
                    numbers.append(_ASKED[name].read(field.value))
                    field.error = None
                except ValueError as error:
                    field.error = in_swedish(str(error))
            if len(numbers) == len(names) and dialog.value:
                dialog.close()
                then(*numbers)

        title = say(f"ask.{subject}", crs=map_crs(sketch.crs_of(self.session.draft)).name)
        with self.session.dialogs, ui.dialog(value=True) as dialog, ui.card().classes("dialog"):
            heading(title)
            ui.label(say(f"ask.{subject}_why"))
            fields = {name: ui.input(say(f"ask.{name}")) for name in names}
            for field in fields.values():
                field.props(LOOK + " suffix=m").classes("field").on("keydown.enter", submit)
            fields[names[0]].props("autofocus")
            with ui.row():
                ui.button(say("button.ok"), on_click=submit).props("no-caps unelevated")
                text_button(say("button.cancel"), dialog.close)
        dialog.props["aria-label"] = title


def _points(pairs: list[list[float]]) -> list[complex]:
    return [complex(x, y) for x, y in pairs]
