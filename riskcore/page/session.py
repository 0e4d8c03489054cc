"""What the parts of one tab share: the editor, and word of each change."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from nicegui import ui

from riskcore.errors import Fault, Location, RunError, StudyError
from riskcore.page.form.keys import described
from riskcore.page.saving.draft import DRAWN, Draft, Edit
from riskcore.page.saving.editor import ConflictError, Editor
from riskcore.page.texts import in_swedish, say


class Session:
    """The parts fill in the callbacks, and so need not know each other."""

    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.listeners: list[Callable[[bool], None]] = []
        """Each is told of a change, and whether more than single values may differ."""
        self.go_to: Callable[..., None] = lambda location, focus=True: None
        self.select: Callable[[Location], None] = lambda location: None
        self.proposed: list[dict[str, Any]] = []
        """The measures of the last result, as a study would list them."""
        self.dialogs = ui.element()
        """A home for dialogs that outlasts the button that opens one."""

    @property
    def draft(self) -> Draft:
        return self.editor.draft

    def change(self, edits: Sequence[Edit], rebuild: bool = False) -> None:
        """Make the edits as one step of undo."""
        self.attempt(lambda: self.editor.change(edits), rebuild)

    def attempt(self, work: Callable[[], None], rebuild: bool = True) -> None:
        """Do something with the editor, tell the user if it fails, and tell the parts."""
        reloads = self.editor.reloads
        try:
            work()
        except ConflictError:
            warn(say("file.conflict"))
        except StudyError as error:
            rebuild = True
            warn(" ".join(map(self.worded, error.faults)))
        except (OSError, RunError):
            rebuild = True
            warn(say("file.not_written"))
        self.tell(rebuild or reloads != self.editor.reloads)

    def tell(self, rebuild: bool) -> None:
        for listener in self.listeners:
            listener(rebuild)

    def look_at_the_file(self) -> None:
        """Take in an edit from an editor or another tab."""
        had_waiting = bool(self.editor.waiting)
        try:
            if not self.editor.reload():
                return
        except (
            ConflictError,
            StudyError,
            OSError,
            RunError,
        ):  # An editor may take the file away while it saves.
            return
        if had_waiting and not self.editor.waiting:
            warn(say("file.conflict"))
        else:
            ui.notify(say("file.reloaded"))
        self.tell(True)

    def worded(self, fault: Fault) -> str:
        """A fault in Swedish, after its place."""
        place = described(self.draft, location_of(fault.key))
        if not place and fault.line:
            place = say("file.line", file=re.split(r"[/\\]", fault.file)[-1], line=fault.line)
        return ": ".join(filter(None, (place, in_swedish(fault.message))))


def warn(message: str) -> None:
    """A message that stays until it is closed."""
    ui.notify(message, close_button=say("button.close"), timeout=0, multi_line=True)


def location_of(path: str) -> Location:
    """The steps of a fault's key.

    >>> location_of("sources[0].goods.per_week.2.1")
    ('sources', 0, 'goods', 'per_week', '2.1')
    """
    steps = re.findall(rf"\[(\d+)\]|({DRAWN.pattern}|\d\.\d|[^.\[\]]+)", path)
    return tuple(int(index) if index else name for index, name in steps)
