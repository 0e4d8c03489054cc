"""What the forms need to know of each key: the study's schema, with the page's Swedish."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from riskcore.errors import Location
from riskcore.findings import questions
from riskcore.inputs.data import Default, catalogue, defaults
from riskcore.inputs.uses import names_of
from riskcore.page.saving.draft import DRAWN, Draft
from riskcore.page.saving.splice import inline
from riskcore.page.texts import say, texts
from riskcore.read.spelling import yes_or_no
from riskcore.read.text.yaml_reader import read_yaml
from riskcore.report.text import swedish
from riskcore.report.text.crossref import bibliography
from riskcore.study.schema.root import Spec
from riskcore.words import listing, word, words

Schema = dict[str, Any]

_DECIMAL = re.compile(r"-?\d+[.,](\d{1,2}|\d{4,})(e-?\d+)?|-?0[.,]\d+")
"""A number whose mark cannot be one between thousands."""


@cache
def _sections() -> dict[str, Schema]:
    schema = Spec.model_json_schema()
    return {"Spec": schema, **schema["$defs"]}


def _forms(schema: Schema) -> Iterator[Schema]:
    """Each way in which a value can be written."""
    for form in schema.get("anyOf") or schema.get("oneOf") or ():
        yield from _forms(form)
    if "anyOf" not in schema and "oneOf" not in schema:
        yield schema


def _named_sections(schema: Schema) -> list[str]:
    return [form["$ref"].rpartition("/")[2] for form in _forms(schema) if "$ref" in form]


@dataclass(frozen=True)
class Key:
    """One key of one section of the schema."""

    section: str
    name: str

    @cached_property
    def schema(self) -> Schema:
        return dict(_sections()[self.section]["properties"][self.name])

    def entry(self, table: str) -> Any:
        """What a table of page.toml says of this key in this section, or else in any."""
        rows = texts()[table]
        return rows.get(f"{self.section}.{self.name}", rows.get(self.name))

    def _form(self, **marks: Any) -> Schema | None:
        return next((f for f in _forms(self.schema) if marks.items() <= f.items()), None)

    @property
    def label(self) -> str:
        return str(self.entry("label") or self.schema["title"])

    @property
    def unit(self) -> str:
        return str(self.schema.get("unit", ""))

    @property
    def required(self) -> bool:
        return self.name in _sections()[self.section].get("required", ())

    @property
    def inner(self) -> str | None:
        """The section that it holds, if it holds one."""
        return next(iter(_named_sections(self.schema)), None)

    @property
    def items(self) -> dict[str, str]:
        """The sections that it can list, by their `kind`. Empty for anything but such a list."""
        names = _named_sections((self._form(type="array") or {}).get("items", {}))
        kinds = (_sections()[name]["properties"].get("kind", {}).get("const", "") for name in names)
        return dict(zip(kinds, names, strict=True))

    @property
    def subjects(self) -> dict[str, str]:
        """If it holds own texts: the chapters or questions that they are for, with headings."""
        headings = texts()["chapter"]
        if self.name == "answers":
            headings = {code: row["heading"] for code, row in questions().items()}
        names = self.schema.get("propertyNames", {}).get("enum", ())
        return {name: headings.get(name, name) for name in names}

    @property
    def several(self) -> dict[str, str]:
        """If it is a list of words: those that it takes, each with its Swedish."""
        if self.name == "checked":
            return {name: f"{w['author']} {w['year']}" for name, w in bibliography().items()}
        names = (self._form(type="array") or {}).get("items", {}).get("enum", ())
        return {name: kind_name(("measures",), name) for name in names}

    @property
    def is_number(self) -> bool:
        return self._form(type="number") is not None

    @property
    def is_flag(self) -> bool:
        return self._form(type="boolean") is not None

    @property
    def is_by_class(self) -> bool:
        return self._form(title="by class") is not None

    @property
    def is_compound(self) -> bool:
        """Whether it is a list or a mapping."""
        return not self.is_number and bool(self._form(type="array") or self._form(type="object"))

    @property
    def choices(self) -> dict[str, str]:
        """The words that it takes, each with its Swedish."""
        if self.is_flag:
            return {"ja": say("choice.ja"), "nej": say("choice.nej")}
        if self.name == "use":
            return _uses()
        form = next((f for f in _forms(self.schema) if "enum" in f or "const" in f), {})
        names = form.get("enum", [form["const"]] if "const" in form else [])
        known = texts()["choice"]
        return {name: known.get(f"{self.name}.{name}", known.get(name, name)) for name in names}

    def chosen(self, written: Any) -> str:
        """The one of `choices` that is written, however it is spelt. Anything else as it is."""
        text = shown(written)
        if self.is_flag and text:
            try:
                return "ja" if yes_or_no(text) else "nej"
            except ValueError:
                return text
        spelt = {label.lower(): name for name, label in self.choices.items()}
        return text if text in self.choices else spelt.get(text.lower(), text)

    @property
    def hint(self) -> str:
        """What it means, and what holds if it is left out, with the source of that."""
        parts = [self.entry("hint")]
        default = self.schema.get("default")
        if name := self.entry("default"):
            parts.append(about_default(defaults()[name]))
        elif default and self.is_number:
            parts.append(say("form.default", value=swedish.input_value(default, self.unit)))
        elif default and self.choices:
            parts.append(say("form.default", value=self.choices[self.chosen(default)].lower()))
        return " ".join(filter(None, parts))


def has_key(section: str, name: str) -> bool:
    return name in _sections()[section]["properties"]


def keys_of(section: str) -> list[Key]:
    """Those that the page shows, with the usual ones first."""
    keys = [Key(section, name) for name in _sections()[section]["properties"]]
    usual = texts()["usual"].get(section, [])
    keys.sort(key=lambda key: usual.index(key.name) if key.name in usual else len(usual))
    hidden = texts()["form"]["hidden"]
    return [
        key
        for key in keys
        if "const" not in key.schema and not {key.name, f"{section}.{key.name}"} & set(hidden)
    ]


def _uses() -> dict[str, str]:
    uses = catalogue("uses")
    single = {name: f"{use.get('under', name)} – {use['name']}" for name, use in uses.items()}
    for name, everyday in texts()["form"]["everyday_uses"].items():
        single[name] = say("form.use_with", use=single[name], everyday=everyday)
    mixed = texts()["form"]["mixed_uses"]
    return single | {letters: f"{letters} – {listing(names_of(letters))}" for letters in mixed}


def about_default(default: Default) -> str:
    """A default's value, and where it comes from."""
    source = word(f"status.{default.status}")
    if work := bibliography().get(default.cite):
        source += f", {work['author']} {work['year']}"
    if default.status == "published":
        source = f"{source.partition(', ')[2]}, {default.at}"
    value = swedish.input_value(default.value, default.unit)
    return say("form.default_from", value=value, source=source)


def kind_name(location: Location, kind: str) -> str:
    """What a kind of source or of measure is called."""
    if location[0] == "sources":
        return str(texts()["choice"].get(kind, kind))
    name = texts()["measure"].get(kind) or words("measure").get(kind, kind)
    return str(name).format(sources=say("form.the_source"))


def described(draft: Draft, location: Location) -> str:
    """A place in the study as the forms name it, such as "E6 › Trafik › Årsdygnstrafik"."""
    names = []
    section: str | None = "Spec"
    key = None
    if location and DRAWN.fullmatch(str(location[0])):
        names = [shown(draft.value((*location[:4], "name")))]
        section, location = "Block", location[4:]
    for depth, step in enumerate(location, 1):
        if isinstance(step, int) and key:
            name = draft.value((*location[:depth], "name"))
            kind = shown(draft.value((*location[:depth], "kind")))
            section = key.items.get(kind) or next(iter(key.items.values()), None)
            names[-1] = shown(name) if name else f"{names[-1]} {step + 1}"
        elif section and has_key(section, str(step)):
            key = Key(section, str(step))
            section = key.inner
            names.append(key.label)
        else:
            names.append(say("form.class", name=step) if key and key.is_by_class else str(step))
    return " › ".join(names)


def shown(written: Any) -> str:
    """A value as a field shows it.

    >>> shown("0.5"), shown({"pert": ["10", "20.5", "35"]})
    ('0.5', '10; 20.5; 35')
    """
    if (
        isinstance(written, dict)
        and list(written) == ["pert"]
        and isinstance(written["pert"], list)
    ):
        return "; ".join(map(str, written["pert"]))
    if isinstance(written, dict | list):
        return inline(written)
    return "" if written is None else str(written)


def shown_number(written: Any) -> str:
    """The same, with decimal commas."""
    parts = shown(written).split("; ")
    return "; ".join(p.replace(".", ",") if _DECIMAL.fullmatch(p) else p for p in parts)


def typed_number(text: str) -> Any:
    """What a number's field means. Raises StudyError for brackets that do not match.

    >>> typed_number("0,5"), typed_number("10; 20; 35"), typed_number("21,000")
    ('0.5', {'pert': ['10', '20', '35']}, '21,000')
    """
    if text.startswith(("{", "[")):
        document = read_yaml(text, "")
        return text if document.faults else document.data
    parts = [part.strip() for part in text.split(";")]
    parts = [p.replace(",", ".") if _DECIMAL.fullmatch(p) else p for p in parts]
    return {"pert": parts} if len(parts) == 3 else "; ".join(parts)


def as_text(value: Any) -> Any:
    """Plain data with every number and flag spelt out, as a YAML file is read."""
    if isinstance(value, dict):
        return {name: as_text(item) for name, item in value.items()}
    if isinstance(value, list):
        return [as_text(item) for item in value]
    if isinstance(value, bool):
        return "ja" if value else "nej"
    return f"{value + 0.0:.12g}" if isinstance(value, int | float) else value
