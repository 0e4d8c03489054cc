"""A whole run: build everything aside, and only then touch the output folder."""

import errno
import os
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from riskcore.archive.manifest import files_in, write_manifest
from riskcore.archive.package import write_package
from riskcore.archive.publish import publish
from riskcore.archive.software import add_software
from riskcore.archive.verify import verify_run
from riskcore.assessment import Assessment
from riskcore.core import limits
from riskcore.errors import Fault, StudyError
from riskcore.report import notebook, own_cells, own_text, render, word
from riskcore.report.quotes import quote_all
from riskcore.study.files import INPUTS_FOLDER
from riskcore.study.load import RESOLVED_NAME, Study, load_study, sha256_of
from riskcore.study.resolve import resolved_bytes

Tell = Callable[[str], None]

_WRITERS = {"pdf": render.to_pdf, "html": render.to_html, "docx": word.to_docx}


def output_folders(studies: Sequence[Path], out: Path | None) -> list[Path]:
    """Studies that would share a folder each get one of their own name inside it."""
    homes = [out or (path if path.is_dir() else path.parent) / "out" for path in studies]
    sharing = Counter(home.resolve() for home in homes)
    folders: list[Path] = []
    for path, home in zip(studies, homes, strict=True):
        full = path.resolve()
        name = (
            full.name if path.is_dir() else full.parent.name if full.stem == "study" else full.stem
        )
        folder, number = home / name if sharing[home.resolve()] > 1 else home, 1
        while str(folder.resolve()).casefold() in (str(f.resolve()).casefold() for f in folders):
            number += 1
            folder = home / f"{name}-{number}"
        folders.append(folder)
    return folders


def run_study(
    path: Path,
    out: Path,
    formats: Sequence[str],
    allow_templates: bool,
    tell: Tell,
    allow_cells: bool = False,
) -> None:
    study = load_study(path)
    if out.exists() and not out.is_dir():
        raise StudyError(Fault(str(out), "is a file. Give --out a folder."))
    with _built(study, formats, allow_templates, tell, allow_cells) as build:
        own = {file.resolve() for file in _source_files(study).values()}
        if clash := [name for name in files_in(build) if (out / name).resolve() in own]:
            message = (
                "is an input of the study, and the run would replace it. Choose another --out."
            )
            raise StudyError(Fault(str(out / clash[0]), message))
        publish(build, out, tell)


def archive_study(
    path: Path,
    target: Path,
    formats: Sequence[str],
    allow_templates: bool,
    tell: Tell,
    with_libraries: bool = False,
    allow_cells: bool = False,
) -> None:
    study = load_study(path)
    if target.resolve() in {file.resolve() for file in _source_files(study).values()}:
        raise StudyError(Fault(str(target), "is an input of the study. Choose another --out."))

    def verify(package: Path) -> None:
        tell("verifying the package")
        verify_run(package)

    with _built(study, formats, allow_templates, tell, allow_cells) as build:
        date = study.spec.project.date
        add_software(build, date, with_libraries, tell)
        write_package(build, target, sha256_of(build / RESOLVED_NAME), date, verify)


def check_own_text(study: Study, allow_templates: bool, tell: Tell) -> None:
    """Find what `run` would. Text that leans on the results or the chapters has them written."""
    render.check_characters(study)
    if not own_text.needs_the_report(study):
        _check_text(study, tell)
    elif study.spec.report.cells or (study.spec.report.templates and not allow_templates):
        _check_text(study, tell)
        assessment = Assessment(study)
        quote_all(study, assessment.results(), assessment.base.criteria)
        how = "by run --allow-cells" if study.spec.report.cells else "with --allow-templates"
        tell(f"warning: sections and references of own text are checked {how}.")
    else:
        with _built(study, (), allow_templates, lambda s: tell(s) if "warning:" in s else None):
            pass


def _check_text(study: Study, tell: Tell) -> None:
    own_text.check_citations(study)
    for warning in (warning for text in study.texts.values() for warning in text.warnings):
        tell(f"warning: {warning}")


def _in_the_original(study: Study, fault: Fault) -> Fault:
    """The kernel names the run's copy of a file, and the user has to mend the original."""
    message = fault.message.replace("\\", "/")
    if found := re.match(rf"{RESOLVED_NAME}:\d+: (report\S*): ", message):
        steps = re.findall(r"\w+", found[1])
        location = tuple(int(step) if step.isdecimal() else step for step in steps)
        return study.fault(location, fault.message[found.end() :])
    for name, path in study.folder.attachments.items():
        if message.startswith(copy := f"{INPUTS_FOLDER}/{name}:"):
            return Fault("", f"{path}:{fault.message[len(copy) :]}")
    return fault


def _source_files(study: Study) -> dict[str, Path]:
    folder = study.folder
    return {**folder.attachments, **folder.tables, **folder.excerpted, study.path.name: study.path}


@contextmanager
def _workspace() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="riskcore-", ignore_cleanup_errors=True) as temporary:
        try:
            yield Path(temporary)
        except Exception as error:
            # The kernel, pandoc, Typst and GDAL each have words of their own for a full disk.
            said = not isinstance(error, OSError) and os.strerror(errno.ENOSPC) in str(error)
            if said or shutil.disk_usage(temporary).free < limits.MIB:
                raise OSError(errno.ENOSPC, "", tempfile.gettempdir()) from None
            raise


@contextmanager
def _built(
    study: Study,
    formats: Sequence[str],
    allow_templates: bool,
    tell: Tell,
    allow_cells: bool = False,
) -> Iterator[Path]:
    if study.spec.report.templates and not allow_templates:
        message = "a template is code. Read it, then run with --allow-templates."
        raise StudyError(study.fault(("report", "templates"), message))
    _check_text(study, tell)
    if "pdf" in formats:
        render.check_characters(study)
    with _workspace() as temporary:
        build, scratch = temporary / "run", temporary / "typesetting"
        for name, data in {**study.folder.contents, study.path.name: study.folder.study}.items():
            (build / INPUTS_FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
            (build / INPUTS_FOLDER / name).write_bytes(data)
        (build / RESOLVED_NAME).write_bytes(resolved_bytes(study))
        checksum = sha256_of(build / RESOLVED_NAME)
        study = own_cells.run(study, build, allow_cells, tell)
        try:
            executed = notebook.execute(
                build, allow_templates, lambda step: tell(f"notebook: {step}")
            )
        except StudyError as error:
            # The kernel read the resolved copy. Look for the fault in the user's own file.
            Assessment(study).results()
            raise StudyError(*(_in_the_original(study, f) for f in error.faults)) from None
        for warning in notebook.summary_of(executed)["warnings"]:
            tell(f"warning: {warning}")
        document = render.assemble(executed, study, lambda fault: tell(f"warning: {fault}"))
        notebook.write_notebook(executed, build / "notebook.ipynb")
        shutil.copytree(build / "figures", scratch / "figures")
        page = render.page_values(study, checksum)
        for name in formats:
            tell(f"typesetting: report.{name}")
            (build / f"report.{name}").write_bytes(_WRITERS[name](scratch, document, page, study))
        write_manifest(build, checksum, f"{INPUTS_FOLDER}/{study.path.name}")
        yield build
