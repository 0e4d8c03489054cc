"""One tab's hold on the study: saving what is sound, undoing, and noticing others' edits."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from riskcore import limits
from riskcore.archive.publish import move
from riskcore.errors import Fault, Location, RunError, StudyError, dotted
from riskcore.inputs.sourced import is_within
from riskcore.inputs.validation import validate
from riskcore.page.saving.draft import DRAWN, Draft, Edit
from riskcore.read.files import Folder, decode, read_bytes, require_within
from riskcore.study.edits import get, overlap
from riskcore.study.load import Study, study_from
from riskcore.study.schema.plan import Block

_UNDO_STEPS = 200
_ANY_PLACE = {"distance_m": 0, "length_m": 1, "depth_m": 1}
"""With these, a drawn polygon's attributes can be checked as a block's keys."""


class ConflictError(Exception):
    """Somebody else has changed what an edit was about, so the edit was dropped."""


class Editor:
    """`saved` is what the disk holds, and `draft` is that with the edits that wait.

    Edits wait while they would leave a fault in the file: a bad value, or one of two keys that go
    together. They are saved with the edit that mends it.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.saved = self.draft = self._on_disk()
        self.waiting: list[Edit] = []
        self.undone: list[Draft] = []
        self.done: list[Draft] = []
        self.study: Study | None = None
        """The saved study, unless it has faults."""
        self.reloads = 0
        """How many times another's edit has been taken in."""
        self.stamps: dict[Path, object] = {}
        """Of the other files that the study reads."""
        self._take(self.saved)

    def change(self, edits: Sequence[Edit]) -> None:
        """Save the edits, or let them wait. Raises ConflictError, or an error of writing."""
        earlier = self.saved
        if self.reload() and not self._untouched(edits, earlier):
            raise ConflictError
        draft = _edited(self.draft, edits)
        waiting = [*self.waiting, *edits]
        study, faults = self._checked(draft)
        if self._may_save(waiting, faults):
            self._save(draft, study, faults)
            self.waiting = []
        elif not self._saved_alone(edits):
            self.waiting = waiting
        self.draft = draft
        self.faults = faults

    def undo(self) -> None:
        """Drop the edits that wait, or else take back the last save."""
        if self.reload():
            raise ConflictError
        if self.waiting:
            self.waiting = []
            for name in self.draft.files.keys() - self.saved.files.keys():
                self.path.with_name(name).unlink(missing_ok=True)
            self._take(self.saved)
        else:
            self._step(self.done, self.undone)

    def redo(self) -> None:
        """Save again what was last taken back."""
        if self.reload():
            raise ConflictError
        if not self.waiting:
            self._step(self.undone, self.done)

    def reload(self) -> bool:
        """Take in what others have saved, and say if there was anything."""
        now = self._on_disk()
        if now == self._drawn_and_named(self.saved) and self.stamps == _stamps(self.stamps):
            return False
        earlier = self.saved
        self.reloads += 1
        self.done.clear()  # An undo would now write over the other's edit.
        self.undone.clear()
        self._take(now)
        waiting = self.waiting if self._untouched(self.waiting, earlier) else []
        self.waiting = []
        if waiting:
            self.change(waiting)
        return True

    def _take(self, saved: Draft) -> None:
        self.saved = self.draft = saved
        study, self.faults = self._checked(saved)
        self._hold(study, self.faults)

    def _hold(self, study: Study | None, faults: list[Fault]) -> None:
        self.study = study
        self._saved_faults = faults
        files = {**study.folder.attachments, **study.folder.tables}.values() if study else ()
        self.stamps = _stamps(files if study else self.stamps)

    def _on_disk(self) -> Draft:
        saved = read_bytes(self.path, limits.STUDY_BYTES)
        files = {self.path.name: saved}
        for name in _drawn_in(saved):
            file = self.path.with_name(name)
            if file.is_file() and not file.is_symlink():
                files[name] = read_bytes(file, limits.TABLE_BYTES)
        return Draft(self.path.name, files)

    def _drawn_and_named(self, draft: Draft) -> Draft:
        """Without the drawn files that the study no longer names."""
        named = {draft.name, *_drawn_in(draft.files[draft.name])}
        return Draft(draft.name, {n: saved for n, saved in draft.files.items() if n in named})

    def _untouched(self, edits: Sequence[Edit], earlier: Draft) -> bool:
        """Whether the sections that the edits are in are still as they were."""
        sections = {edit.location[:1] for edit in edits}
        return bool(self.saved.data) and all(
            earlier.value(section) == self.saved.value(section) for section in sections
        )

    def _checked(self, draft: Draft) -> tuple[Study | None, list[Fault]]:
        drawn = {name: saved for name, saved in draft.files.items() if name != draft.name}
        for name in drawn:  # GDAL reads only what exists. The name is one that was free.
            if not self.path.with_name(name).exists():
                write_atomically(self.path.with_name(name), drawn[name])
        if faults := list(_faults_in_polygons(draft, Folder(self.path.parent))):
            return None, faults
        try:
            saved = draft.files[draft.name]
            require_within(self.path, len(saved), limits.STUDY_BYTES)
            return study_from(self.path, saved, partial(Folder, contents=drawn)), []
        except StudyError as error:
            return None, list(error.faults)

    def _may_save(self, edits: Sequence[Edit], faults: list[Fault]) -> bool:
        """A sound study stays sound. One with faults, as a new one has, is mended bit by bit."""
        if self.study:
            return not faults
        known = {(fault.key, fault.message) for fault in self._saved_faults}
        paths = [dotted(edit.location) for edit in edits]
        return not any(
            is_within(fault.key, path) or is_within(path, fault.key)
            for fault in faults
            if (fault.key, fault.message) not in known
            for path in paths
        )

    def _saved_alone(self, edits: Sequence[Edit]) -> bool:
        """Save edits that have nothing to do with those that wait, if they are sound."""
        places = [_reach(edit, self.saved) for edit in self.waiting]
        if not places or any(overlap(_reach(e, self.saved), at) for e in edits for at in places):
            return False
        draft = _edited(self.saved, edits)
        study, faults = self._checked(draft)
        if not self._may_save(edits, faults):
            return False
        self._save(draft, study, faults)
        return True

    def _save(self, draft: Draft, study: Study | None, faults: list[Fault]) -> None:
        earlier = self.saved
        self._write(draft)
        self._hold(study, faults)
        if draft != earlier:
            self.done = [*self.done, earlier][-_UNDO_STEPS:]
            self.undone.clear()

    def _step(self, source: list[Draft], target: list[Draft]) -> None:
        if source:
            earlier = self.saved
            self._write(source[-1])
            target.append(earlier)
            self._take(source.pop())

    def _write(self, draft: Draft) -> None:
        """The study's own file goes last, since it names the others."""
        if self._on_disk() != self._drawn_and_named(self.saved):  # Checking took a moment.
            self.reload()
            raise ConflictError
        for name in sorted(draft.files, key=lambda name: name == draft.name):
            if draft.files[name] != self.saved.files.get(name):
                write_atomically(self.path.with_name(name), draft.files[name])
        self.saved = draft


def write_atomically(path: Path, data: bytes) -> None:
    """A reader finds the old file or the new one, also after a power cut."""
    if path.exists() and not os.access(path, os.W_OK):
        raise RunError(f"{path} is read-only.")
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=".riskcore-")
    temporary = Path(name)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(handle)
        if not path.exists():
            path.touch(exist_ok=False)  # For the rights that a new file gets here.
        shutil.copymode(path, temporary)
        move(temporary, path, known_as=path)
    finally:
        temporary.unlink(missing_ok=True)


def _edited(draft: Draft, edits: Sequence[Edit]) -> Draft:
    for edit in edits:
        draft = draft.edited(edit)
    return draft


def _reach(edit: Edit, saved: Draft) -> Location:
    """All that an edit bears on. Adding or removing an item renumbers its whole list."""
    for depth, step in enumerate(edit.location):
        is_whole_item = depth == len(edit.location) - 1
        if isinstance(step, int) and (
            is_whole_item or saved.value(edit.location[: depth + 1]) is None
        ):
            return edit.location[:depth]
    return edit.location


def _drawn_in(saved: bytes) -> list[str]:
    try:
        return DRAWN.findall(decode(saved, ""))
    except StudyError:
        return []


def _stamps(files: Iterable[Path]) -> dict[Path, object]:
    """For each file, what changes when it is saved."""
    return {
        file: (file.stat().st_mtime_ns, file.stat().st_size) if file.exists() else None
        for file in files
    }


def _faults_in_polygons(draft: Draft, folder: Folder) -> Iterator[Fault]:
    """The map's reader names no attribute's place, and lets an unknown use pass."""
    for name in _drawn_in(draft.files[draft.name]):
        for index, feature in enumerate(get(draft.data, (name, "features"), [])):
            if get(feature, ("geometry", "type"), None) != "Polygon":
                continue
            own = get(feature, ("properties",), None) or {}
            keys = {key: value for key, value in own.items() if key in Block.model_fields}
            for problem in validate(keys | _ANY_PLACE, folder, Block)[1]:
                if not isinstance(problem, Fault):
                    location = (name, "features", index, "properties", *problem[0])
                    yield Fault(name, problem[1], key=dotted(location))
