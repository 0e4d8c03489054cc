"""What the notebook calls: one chapter at a time, through its Jinja template."""

import json
import operator
import re
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import FileSystemLoader, StrictUndefined, TemplateError
from jinja2.ext import Extension
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup
from matplotlib.figure import Figure

from riskcore.analysis.export import to_json
from riskcore.assessment import Assessment
from riskcore.core import limits
from riskcore.core.resources import TEMPLATES
from riskcore.errors import Fault, StudyError
from riskcore.report import context, markdown
from riskcore.report.crossref import Numbering, for_notebook
from riskcore.report.figures import style
from riskcore.report.images import copy_image
from riskcore.report.notebook import CHAPTER_TYPE, DONE_TYPE
from riskcore.report.own_text import OwnText
from riskcore.report.workbook import write_workbook
from riskcore.study.files import read_text


class _TagLines(Extension):
    """A line that holds one tag and nothing else leaves no line behind; other newlines stay.

    Also ties a number to its percent sign.
    """

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        source = re.sub(r"(?<=\d) %(?!\})", "\xa0%", source).replace("N = ", "N\xa0=\xa0")
        return re.sub(r"(?m)^ *(\{%(?!-)(?:(?!%\}).)*)(?<!-)%\}\n", r"\1\n%}", source)


@dataclass(frozen=True)
class Shown:
    """A cell's output, in each of the forms that a notebook stores."""

    forms: dict[str, str]

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return self.forms


class Report:
    """Writes figures and result files into `folder`, and hands the chapters to the notebook."""

    def __init__(
        self, assessment: Assessment, folder: str | Path, allow_templates: bool = False
    ) -> None:
        self.assessment = assessment
        self.folder = Path(folder)
        self._allow_templates = allow_templates
        self._own_images = 0
        (self.folder / "figures").mkdir(parents=True, exist_ok=True)
        self._jinja = SandboxedEnvironment(
            loader=FileSystemLoader(TEMPLATES / "chapters"),
            extensions=[_TagLines],
            undefined=StrictUndefined,
            # Autoescape makes macros and blocks Markup; finalize then escapes all else for pandoc.
            autoescape=True,
            finalize=markdown.escape,
            # Markdown needs {#label}.
            comment_start_string="{##",
            comment_end_string="##}",
        )
        self._jinja.filters.update(context.filters(assessment))
        self._jinja.tests["contains"] = operator.contains
        self._jinja.globals.update(context.names(assessment), figure=self._figure)

    def _figure(self, label: str, drawing: Figure, caller: Callable[[], str]) -> Markup:
        """The block holds the caption on its first line, and then the alternative text."""
        caption, _, alt = str(caller()).strip().partition("\n")
        style.save(drawing, self.folder / "figures" / label)
        return markdown.image(label, f"figures/{label}.svg", caption, " ".join(alt.split()))

    def _place(self, name: str, box_cm: tuple[float, float] = (16, 19)) -> tuple[str, str, str]:
        self._own_images += 1
        label = f"own-{self._own_images}"
        source = self.assessment.study.folder.attachments[name]
        file, width = copy_image(source, self.folder / "figures" / label, box_cm)
        return label, f"figures/{file}", width

    def _own(self, name: str) -> Markup:
        tree = self.assessment.study.texts.get(name)
        return OwnText(tree, self._place).markdown() if tree else Markup()

    def chapter(self, name: str, **results: Any) -> Shown:
        report = self.assessment.study.spec.report
        results["own_text"] = self._own(name)
        if name == "conclusions":
            results["own_conclusion"] = self._own("conclusion")
        if name == "cover":
            results["logo"] = report.logo and [
                Markup(p) for p in self._place(report.logo, (6, 2.2))
            ]
        with style.house_style(report.colour):
            if self._allow_templates and name in report.templates:
                text = self._own_template(report.templates[name], results)
            else:
                text = self._jinja.get_template(f"{name}.md.j2").render(results)
        text = re.sub(r"\n{3,}", "\n\n", text).strip()
        alone = Numbering()
        return Shown(
            {CHAPTER_TYPE: text, "text/markdown": for_notebook(alone.link(text, strict=False))}
        )

    def _own_template(self, name: str, results: dict[str, Any]) -> str:
        path = self.assessment.study.folder.attachments[name]
        source = read_text(path, limits.STUDY_BYTES)
        try:
            return self._jinja.from_string(source).render(results)
        except (TemplateError, TypeError, ValueError, ArithmeticError) as error:
            frames = traceback.extract_tb(error.__traceback__)
            line = next((frame.lineno for frame in frames if frame.filename == "<template>"), None)
            message = f"{error}. Mend the template; the built-in one shows the names it can use."
            raise StudyError(Fault(str(path), message, getattr(error, "lineno", line))) from None

    def write_results(self) -> Shown:
        """The last cell. A run counts as whole only if this is shown."""
        assessment = self.assessment
        results = assessment.results()
        (self.folder / "results.json").write_bytes(to_json(results).encode())
        write_workbook(assessment, self.folder / "tables.xlsx")
        if assessment.base.site:
            from riskcore.report.contours import write_contours

            write_contours(assessment, self.folder / "contours.gpkg")
        summary = {"warnings": results["warnings"]}
        return Shown(
            {DONE_TYPE: json.dumps(summary), "text/plain": f"Risk zone: {results['zone']}"}
        )
