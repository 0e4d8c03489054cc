"""What the notebook calls: one chapter at a time, through its Jinja template."""

import json
import math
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

from riskcore import limits
from riskcore.assessment import Assessment
from riskcore.consequence.evaporation import pool_diameter_m
from riskcore.consequence.parameters import substance_name
from riskcore.distributions import mean_of
from riskcore.errors import Fault, StudyError
from riskcore.report import facts, figures, markdown, reasons, swedish
from riskcore.report.crossref import Numbering, for_notebook
from riskcore.report.figures import style
from riskcore.report.images import copy_image
from riskcore.report.notebook import CHAPTER_TYPE, DONE_TYPE
from riskcore.report.own_text import OwnText
from riskcore.report.workbook import write_workbook
from riskcore.resources import TEMPLATES
from riskcore.results import to_json
from riskcore.study.files import read_text
from riskcore.summary import summarise
from riskcore.version import __version__

_FILTERS: dict[str, Callable[..., Any]] = {
    "decimal": swedish.decimal,
    "times": lambda ratio: swedish.number(ratio, swedish.digits_to_tell(ratio, 1)),
    "number": swedish.number,
    "m": swedish.metres,
    "percent": swedish.percent,
    "rough_percent": swedish.rough_percent,
    "change": swedish.change,
    "listing": swedish.listing,
    "lower_first": swedish.lower_first,
    "input_value": swedish.input_value,
    "with_unit": swedish.with_unit,
    "status": swedish.STATUSES.get,
    "unbroken": swedish.unbroken,
    "ceil": math.ceil,
    "pool_diameter": pool_diameter_m,
    "mean": mean_of,
    "upper_first": lambda text: text[:1].upper() + text[1:],
    "two_digits": lambda value: swedish.number(float(f"{value:.2g}"), 2),
    "pair": zip,
    "lookup": lambda key, words: words[key],
}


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
        self._jinja.filters.update(_FILTERS, risk=self._risk)
        self._jinja.tests["contains"] = operator.contains
        self._jinja.globals.update(self._shared())

    def _risk(self, value: float, digits: int = 2) -> str:
        criteria = self.assessment.base.criteria
        lines = criteria.individual_lower_per_year, criteria.individual_upper_per_year
        return swedish.scientific(value, max(digits, swedish.digits_to_tell(value, *lines)))

    def _shared(self) -> dict[str, Any]:
        spec, base = self.assessment.study.spec, self.assessment.base
        of_kind = {
            k: [s for s in base.sources if s.spec.kind == k] for k in ("road", "rail", "custom")
        }
        return {
            "spec": spec,
            "base": base,
            "final": self.assessment.final,
            "measured": self.assessment.final is not base,
            "criteria": base.criteria,
            "method": self.assessment.study.method,
            "site": base.site,
            "people": bool(base.people),
            "map_people": bool(base.site and len(base.site.areas.shapes)),
            "drawn": bool(base.site and len(base.site.planned_buildings)),
            "several": len(base.sources) > 1,
            "one_axis": base.one_axis,
            "roads": of_kind["road"],
            "rails": of_kind["rail"],
            "customs": of_kind["custom"],
            "goods_routes": [source for source in base.sources if source.frequencies.steps],
            "full": spec.report.kind == "report",
            "draft": spec.report.draft,
            "version": __version__,
            "checksum": self.assessment.checksum,
            "facts": facts,
            "reasons": reasons,
            "summarise": summarise,
            "draw": figures,
            "table": markdown.table,
            "equation": markdown.equation,
            "figure": self._figure,
            "substance_name": lambda key: substance_name(base.inputs, key),
        }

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
