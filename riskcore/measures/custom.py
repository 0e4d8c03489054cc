"""A measure of the user's own, with the user's own factors."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import ClassVar, Literal

from riskcore.inputs.fields import Distance, Fraction, Name, Text, key
from riskcore.inputs.study_keys import StudyKeys
from riskcore.inputs.validation import Problem
from riskcore.measures.base import Measure
from riskcore.measures.drafts import Draft, Terms
from riskcore.sources.base import Line, Place


class CustomMeasure(Measure):
    """The user's own factors. Each needs `reason`."""

    in_guidelines: ClassVar[bool] = False

    kind: Literal["custom"] = key("The user's own measure.")
    advantage: Text | None = key("What speaks for it. Left out: the reason for taking it.", None)
    drawback: Text | None = key("What speaks against it.", None)
    scenarios: list[Name] = key("Ids. Left out: all.", list)
    frequency_factor: Fraction | None = key("0 to 1.", None)
    reach_factor: Fraction | None = key("0 to 1.", None)
    indoor_lethality_factor: Fraction | None = key("0 to 1.", None)
    within_m: Distance | None = key("For the indoor factor.", None, unit="m")

    def problems(self, sources: Sequence[Line | Place], study: StudyKeys) -> Iterator[Problem]:
        yield from super().problems(sources, study)
        if self.within_m is not None and self.factors.keys() - {"indoor_lethality_factor"}:
            message = "limits only the indoor factor. Give the others a measure of their own."
            yield ("within_m",), message

    def agreements(self, terms: Terms) -> Iterator[Draft]:
        if not self.provision:
            draft = replace(self.draft("custom", terms), words={"name": self.name or ""})
            yield self.with_factors(draft)
