"""A way out of each building on a side that faces away from the source."""

from collections.abc import Iterator
from typing import ClassVar, Literal, Self

from riskcore.inputs.fields import key
from riskcore.measures.base import Effort, Measure
from riskcore.measures.drafts import Draft, Terms
from riskcore.measures.situation import Situation


class EscapeRoutes(Measure):
    """Escape routes facing away. Qualitative: it changes no number."""

    effort: ClassVar[Effort] = "customary"
    in_the_plan: ClassVar[bool] = True
    changes_numbers: ClassVar[bool] = False

    kind: Literal["escape_routes"] = key("Escape routes.")

    @classmethod
    def candidate_in_plan(cls, situation: Situation) -> Self | None:
        return cls.made() if situation.at_buildings.any() else None

    def provisions(self, terms: Terms) -> Iterator[Draft]:
        """One way out serves for sources that lie together. Any other needs one more."""
        groups: list[list[str]] = []
        for name in self.sources_in(terms.before):
            for group in groups:
                if terms.after.has_side_away([*group, name]):
                    group.append(name)
                    break
            else:
                groups.append([name])
        for group in groups:
            yield Draft("escape_routes", group)
