"""Where the values of a variant come from, and the record of them that the report lists."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from riskcore.findings import Finding
from riskcore.inputs.data import bounds_of_default, defaults
from riskcore.inputs.fields import Section, bounds_of
from riskcore.inputs.sourced import reason_for
from riskcore.inputs.study_keys import StudyKeys
from riskcore.method.types.distributions import Value, mean_of
from riskcore.method.types.scenario import Factor
from riskcore.read.spelling import Bounds
from riskcore.words import words


@dataclass(frozen=True)
class Entry:
    """One input and where it comes from."""

    key: str
    label: str
    value: Any
    status: str
    """A default's status, or `given`, `overridden` or `pinned`."""
    unit: str = ""
    cite: str = ""
    at: str = ""
    reason: str = ""
    owner: str = ""
    """The source, band or scenario that it belongs to."""
    replaces: Any = None
    """The built-in value, where the study has another."""
    bounds: Bounds = field(default_factory=Bounds)
    originals: tuple[str, ...] = ()
    """The works that `cite` has the value from."""


@dataclass(frozen=True)
class Inputs:
    """The record of what was read."""

    used: dict[str, Entry] = field(default_factory=dict)
    variable: dict[str, Entry] = field(default_factory=dict)
    """The inputs that draws act on. Any other distribution is variation, not uncertainty."""
    notes: list[Finding] = field(default_factory=list)


Vary = Callable[[Entry], Value]


class Ledger:
    """Hands out an input's mean, or with `vary` one value for each draw.

    It stays in this package, which gathers values. The formulas are given plain ones.
    """

    def __init__(self, spec: StudyKeys, method: dict[str, Any], vary: Vary | None = None) -> None:
        self.spec = spec
        self.record = Inputs()
        self._method = method
        self._vary = vary

    def default(self, key: str) -> Entry:
        """A default by its key, as the study overrides or pins it."""
        built_in = defaults()[key]
        value = self._method[key]
        entry = Entry(key, built_in.label, value, built_in.status, built_in.unit)
        entry = replace(entry, bounds=bounds_of_default(built_in))
        if len({source.kind for source in self.spec.sources} & words("owner").keys()) > 1:
            # Several kinds of source have defaults with the same label.
            entry = replace(entry, owner=words("owner").get(key.split(".")[0], ""))
        if override := self.spec.overrides.get(key):
            reason = override.reason or ""
            return replace(entry, status="overridden", reason=reason, replaces=built_in.value)
        if value != built_in.value:
            return replace(entry, status="pinned", replaces=built_in.value)
        return replace(entry, cite=built_in.cite, at=built_in.at, originals=built_in.originals)

    def given(
        self, section: Section, name: str, path: str, owner: str = "", otherwise: str = ""
    ) -> Entry:
        """A key of the study, or the default named by `otherwise` where it is left out."""
        value = getattr(section, name)
        if value is None:
            return self.default(otherwise)
        info = type(section).model_fields[name]
        extra = info.json_schema_extra
        usual = defaults()[otherwise].value if otherwise else None
        return Entry(
            key=f"{path}.{name}",
            label=defaults()[otherwise].label if otherwise and not owner else str(info.title),
            value=value,
            status="given",
            unit=str(extra["unit"]) if isinstance(extra, dict) else "",
            owner=owner,
            reason=getattr(section, "reason", None) or "",
            replaces=usual if usual != value else None,
            bounds=bounds_of(section, name),
        )

    def _sourced(self, entry: Entry) -> Entry:
        reason = entry.status == "given" and reason_for(entry.key, self.spec.reasons)
        return replace(entry, reason=reason) if reason else entry

    def take(self, entry: Entry | str) -> Any:
        """The value as written: a number, a distribution or rows."""
        entry = self.default(entry) if isinstance(entry, str) else self._sourced(entry)
        self.record.used[entry.key] = entry
        return entry.value

    def factor(self, entry: Entry | str) -> Factor:
        """The value as a named factor: its mean, or one value for each draw."""
        entry = self.default(entry) if isinstance(entry, str) else self._sourced(entry)
        self.record.used[entry.key] = self.record.variable[entry.key] = entry
        value = self._vary(entry) if self._vary else mean_of(entry.value)
        return Factor(entry.key, entry.label, value, entry.unit)

    def value(self, entry: Entry | str) -> Value:
        """The value of `factor`, without its name."""
        return self.factor(entry).value

    def warn(self, code: str, **about: Any) -> None:
        """Records a finding, once. `templates/findings.toml` words `code` from `about`."""
        finding = Finding(code, about)
        if finding not in self.record.notes:
            self.record.notes.append(finding)
