"""A county's or a municipality's guideline, as the user writes it down."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, ValidationInfo

from riskcore import limits
from riskcore.errors import Fault, StudyError
from riskcore.inputs.fields import Distance, Flag, Name, Section, Text, folder_of, from_table, key
from riskcore.inputs.people import Criteria
from riskcore.inputs.uses import use_letters
from riskcore.inputs.validation import validate
from riskcore.measures.kinds import MEASURE_KINDS
from riskcore.read.text.yaml_reader import read_yaml
from riskcore.sources.base import RoadClass
from riskcore.sources.kinds import SOURCE_KINDS

if TYPE_CHECKING:
    SourceKind = str
    MeasureKind = str
else:
    SourceKind = Literal[SOURCE_KINDS]
    MeasureKind = Literal[tuple(name for name, kind in MEASURE_KINDS.items() if kind.in_guidelines)]


class Rule(Section):
    """One row of a guideline. It holds for all that it does not single out."""

    use: Annotated[str, BeforeValidator(use_letters)] | None = key(
        "Letters or names, such as `B, S`.", None
    )
    zone: Literal["A", "B", "C"] | None = key("All uses of that zone.", None)
    kind: SourceKind | None = key("A source's `kind`.", None)
    road_class: RoadClass = key("A road with no class meets the rules of all.", None)
    distance_m: Distance = key("The least distance.", 0.0, unit="m")
    measures: list[MeasureKind] = key("Those that the use needs.", list)
    within_m: Distance | None = key(
        "The measures are needed nearer than this. Left out: everywhere.", None, unit="m"
    )


class Guideline(Section):
    """Set beside the result. It does not change the outcome."""

    name: Name = key("Shown in the report.")
    reference: Text | None = key("Publisher, title and year.", None)
    rules: list[Rule] = key("Distances and measures by use.", list, max_length=200)
    criteria: Criteria = key("Its own lines, where it has any.", Criteria)
    replaces_zones: Flag = key("Its distances say where each zone begins.", False)


def _from_file(name: str, info: ValidationInfo) -> Guideline:
    folder = folder_of(info)
    name = folder.find(name, table=True)[0]
    document = read_yaml(folder.text(name, limits.STUDY_BYTES), str(folder.root / name))
    guideline, problems = validate(document.data, folder, Guideline)
    faults = [
        *document.faults,
        *(p if isinstance(p, Fault) else document.fault(*p) for p in problems),
    ]
    if faults or not guideline:
        raise StudyError(*faults)
    return guideline


def _guideline(written: Any, info: ValidationInfo) -> Any:
    return from_table(_from_file, written, info) if isinstance(written, str) else written


GuidelineOrFile = Annotated[
    Guideline | None, BeforeValidator(_guideline, json_schema_input_type=Guideline | str | None)
]
