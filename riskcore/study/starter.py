"""A new study's first files."""

import datetime
import io
import json
import zipfile
from pathlib import Path
from typing import Any

from riskcore.errors import Fault, StudyError
from riskcore.findings import questions
from riskcore.resources import NOTEBOOKS, TEMPLATES
from riskcore.study.load import study_file
from riskcore.study.schema.root import Spec
from riskcore.words import word

WORD_FILE = "egen-text.docx"
"""As `starters/tail.yaml` names it."""
_A4_MM = 210, 297
_SOURCED = {"type": "object", "required": ["value", "reason"], "maxProperties": 2}
"""`{value, reason}`, which may stand in place of nearly any value."""


def json_schema() -> dict[str, Any]:
    """The JSON schema of a study file, for an editor's completion and checks."""
    schema = Spec.model_json_schema()
    for section in (schema, *schema["$defs"].values()):
        for name, own in section.get("properties", {}).items():
            if name not in ("kind", "format", "value"):
                words = {key: own[key] for key in ("title", "description") if key in own}
                section["properties"][name] = {**words, "anyOf": [own, _SOURCED]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def json_schema_text() -> str:
    """The JSON schema as the text of a file."""
    return json.dumps(json_schema(), indent=1)


def write_starter(folder: Path, kind: str) -> Path:
    """Write a study with this kind of source, its schema and its Word file. Returns its path."""
    study = folder / "study.yaml"
    schema = folder / "study.schema.json"
    if study.exists() or folder.is_file():
        taken = study if study.exists() else folder
        raise StudyError(Fault(str(taken), "exists already. Choose another folder."))
    plan = "plan-station" if kind == "station" else "plan"
    parts = (TEMPLATES / "starters" / f"{name}.yaml" for name in ("head", kind, plan, "tail"))
    text = "\n".join(part.read_text(encoding="utf-8") for part in parts)
    folder.mkdir(parents=True, exist_ok=True)
    if not schema.exists():
        schema.write_text(json_schema_text() + "\n", encoding="utf-8")
    write_word_file(folder)
    study.write_text(text.replace("TODAY", datetime.date.today().isoformat()), encoding="utf-8")
    return study


def write_word_file(folder: Path) -> None:
    """Write the Word file for own text, unless the folder has one."""
    if not (folder / WORD_FILE).exists():
        (folder / WORD_FILE).write_bytes(word_starter())


def word_starter() -> bytes:
    """A Word file with a heading for each code of `to_sign`, and under it a hint to type over."""
    import docx
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls, qn
    from docx.shared import Mm

    from riskcore.read.text.word_runs import hint_tag

    document = docx.Document()

    def add_hint(text: str) -> None:
        control = parse_xml(
            f'<w:sdt {nsdecls("w")}><w:sdtPr><w:tag w:val="{hint_tag(text)}"/><w:temporary/>'
            "<w:showingPlcHdr/></w:sdtPr><w:sdtContent><w:r><w:rPr>"
            '<w:color w:val="666666"/></w:rPr><w:t/></w:r></w:sdtContent></w:sdt>'
        )
        next(control.iter(qn("w:t"))).text = text
        document.add_paragraph()._p.append(control)

    add_hint(word("starter.hint"))
    for row in questions().values():
        document.add_heading(row["heading"])
        add_hint(row["hint"])
    page = document.sections[0]
    page.page_width, page.page_height = map(Mm, _A4_MM)
    for language in document.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "sv-SE")
    document.core_properties.author = document.core_properties.comments = ""
    saved, undated = io.BytesIO(), io.BytesIO()
    document.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()


def write_explorer(study: Path) -> Path:
    """Write the notebook for trying things beside the study. Returns its path."""
    file = study_file(study)
    target = file.with_name("explore.ipynb")
    if target.exists():
        raise StudyError(Fault(str(target), "exists already. Open it, or move it away."))
    notebook = json.loads((NOTEBOOKS / target.name).read_bytes())
    for cell in notebook["cells"]:
        if "parameters" in cell["metadata"].get("tags", ()):
            cell["source"] = [f"study_file = {file.name!r}"]
    target.write_bytes(json.dumps(notebook, indent=1, ensure_ascii=False).encode())
    return target
