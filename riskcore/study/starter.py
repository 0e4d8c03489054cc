"""A new study's first files."""

import datetime
import json
from pathlib import Path
from typing import Any

from riskcore.errors import Fault, StudyError
from riskcore.resources import NOTEBOOKS, TEMPLATES
from riskcore.study.load import study_file
from riskcore.study.schema.root import Spec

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
    """Write a new study with this kind of source, and its schema. Returns the study's path."""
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
    study.write_text(text.replace("TODAY", datetime.date.today().isoformat()), encoding="utf-8")
    return study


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
