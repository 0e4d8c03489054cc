"""The package's own shape, and that the generated docs are current."""

import ast
import graphlib
import json
import re
import subprocess
import sys
from collections import Counter

import pytest
from ruamel.yaml import YAML
from studies import cli

import riskcore
from riskcore.inputs.data import defaults
from riskcore.works import bibliography
from tools import pages, reference, validation


def imports():
    modules = {
        ".".join(path.relative_to(pages.ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (pages.ROOT / "riskcore").rglob("*.py")
    }
    graph = {}
    for module, path in modules.items():
        graph[module] = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names = (f"{node.module}.{name.name}" for name in node.names)
                graph[module] |= {name if name in modules else node.module for name in names}
            elif isinstance(node, ast.Import):
                graph[module] |= {name.name for name in node.names}
    return graph


def test_no_modules_import_each_other():
    """import-linter holds the order of the folders, and this what lies within them."""
    order = list(graphlib.TopologicalSorter(imports()).static_order())
    assert order.index("riskcore.method.types.scenario") < order.index("riskcore.cli")


def test_no_folder_is_a_hall_of_loose_modules():
    modules = (pages.ROOT / "riskcore").rglob("*.py")
    counts = Counter(path.parent for path in modules if path.name != "__init__.py")
    assert {folder: count for folder, count in counts.items() if count > 18} == {}


def test_each_public_function_of_the_method_says_what_it_returns():
    bare = [
        f"{path.name}: {node.name}"
        for path in (pages.ROOT / "riskcore" / "method").rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
        and not node.name.startswith("_")
        and not ast.get_docstring(node)
    ]
    assert bare == []


def test_check_loads_no_heavy_library():
    code = "import sys, riskcore.cli; riskcore.load_study(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", code, pages.ROOT / "reports" / "kniven"], text=True
    )
    assert not {"scipy", "matplotlib", "shapely", "openpyxl", "nbformat"} & set(loaded.split())


def test_the_public_names():
    assert {"Assessment", "RunError", "StudyError", "__version__", "load_study"} <= set(
        riskcore.__all__
    )
    assert all(getattr(riskcore, name) for name in riskcore.__all__)


def test_every_default_has_a_source_or_is_marked_assumed():
    for default in defaults().values():
        assert (default.cite in bibliography() and default.at) or (
            default.status in ("assumed", "constant") and not default.cite
        ), default.key
        assert set(default.originals) <= bibliography().keys(), default.key


def test_the_master_notebook_is_stored_without_outputs():
    cells = json.loads((pages.ROOT / "notebooks" / "master.ipynb").read_bytes())["cells"]
    assert not [cell for cell in cells if cell.get("outputs") or cell.get("execution_count")]


@pytest.mark.parametrize("page", ["study-reference.md", "defaults.md", "validation.md"])
def test_generated_docs_are_current(page):
    current = validation.generated() if page == "validation.md" else reference.generated()[page]
    assert pages.generated_part(page) == current


def test_the_tutorial_goes_as_it_says(tmp_path):
    text, yaml = (pages.ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"), YAML()
    assert cli("new", tmp_path).exit_code == 0
    path, outcomes = tmp_path / "study.yaml", []
    data = yaml.load(path)
    for block in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL):
        data.update(yaml.load(block))
        yaml.dump(data, path)
        outcomes.append(riskcore.Assessment(riskcore.load_study(path)).decision.outcome)
    assert outcomes == ["undecided", "conditional", "conditional"]
