"""`python -m tools.reference`: the study's keys from its JSON Schema, its limits and defaults."""

import json
from typing import Any

from riskcore import limits
from riskcore.inputs.data import defaults
from riskcore.inputs.fields import as_written
from riskcore.study.schema.root import Spec
from riskcore.works import bibliography, source_of
from tools import pages

LIMITS = {
    "Study file, or a text file, KiB": limits.STUDY_BYTES // limits.KIB,
    "Word file: text and formatting, unpacked, MiB": limits.WORD_XML_BYTES // limits.MIB,
    "Word file: paragraphs and cells": limits.WORD_PARAGRAPHS,
    "Word file: runs of formatting": limits.WORD_RUNS,
    "Word file: characters": limits.WORD_CHARACTERS,
    "Word file: pictures": limits.WORD_PICTURES,
    "Table file, MiB": limits.TABLE_BYTES // limits.MIB,
    "File of hourly wind, MiB": limits.WIND_BYTES // limits.MIB,
    "Image, Word file, template, GeoJSON or DXF file, MiB": limits.ATTACHMENT_BYTES // limits.MIB,
    "Picture dropped on the page, MiB": limits.UPLOAD_BYTES // limits.MIB,
    "GeoPackage, Shapefile or unpacked zip, MiB": limits.GEODATA_BYTES // limits.MIB,
    "One feature of a GeoJSON, MiB": limits.FEATURE_BYTES // limits.MIB,
    "Features of a GeoJSON": limits.FILE_FEATURES,
    "Attributes of a GeoJSON": limits.ATTRIBUTES,
    "Corners read from a large file, or on a DXF's layer": limits.MAP_CORNERS,
    "Entities on a DXF's layer, with every copy of a block": limits.DRAWING_ENTITIES,
    "Pairs of them that overlap": limits.DRAWING_OVERLAPS,
    "Levels of blocks in a DXF": limits.BLOCK_NESTING,
    "Package, packed or unpacked, MiB": limits.PACKAGE_BYTES // limits.MIB,
    "Files in a package": limits.PACKAGE_FILES,
    "Levels of YAML nesting": limits.NESTING,
    "YAML aliases": limits.ALIASES,
    "YAML values, aliases expanded": limits.VALUES,
    "Rows in a table": limits.TABLE_ROWS,
    "Sources": limits.SOURCES,
    "Scenarios of a custom source": limits.SCENARIOS,
    "Own scenarios of all sources together": limits.OWN_SCENARIOS,
    "Population bands": limits.BANDS,
    "Blocks of the plan": limits.BLOCKS,
    "Measures": limits.MEASURES,
    "Cases": limits.CASES,
    "Draws": limits.DRAWS,
    "Reach, m": limits.REACH_M,
    "Deaths in one accident": limits.FATALITIES,
    "Pixels in an image": limits.IMAGE_PIXELS,
    "Polygons of one layer near the site": limits.MAP_FEATURES,
    "Polygons of the map, times cases": limits.CASE_POLYGONS,
    "Named points": limits.MAP_POINTS,
    "Grid cells": limits.MAP_CELLS,
    "[Size](performance.md#the-size-of-a-study) of it all together": limits.SIZE,
}


def takes(schema: dict[str, Any], sections: list[str]) -> str:
    """What a key takes. Adds each section that it leads to."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        sections += [name] * (name not in sections)
        return f"[{name}](#{name.lower()})"
    if forms := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(dict.fromkeys(filter(None, (takes(form, sections) for form in forms))))
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{word}`" for word in schema.get("enum", [schema.get("const")]))
    if "maximum" in schema:
        low = f"{schema['minimum']:g}" if "minimum" in schema else "above 0"
        return f"{low} to {schema['maximum']:g}" if schema["maximum"] < 1e9 else f"from {low}"
    if schema.get("type") == "array":
        return f"list of {takes(schema['items'], sections)}"
    if isinstance(values := schema.get("additionalProperties"), dict):
        names = schema.get("propertyNames", {})
        return f"{takes(names, sections) if 'enum' in names else 'name'}: {takes(values, sections)}"
    if "pattern" in schema or schema.get("type") == "null":
        return ""
    words = {"string": schema.get("format", "text"), "boolean": "true, false", "object": "mapping"}
    return (
        schema["title"]
        if schema.get("title", "").islower()
        else words.get(schema.get("type", ""), "")
    )


def keys() -> str:
    schema = Spec.model_json_schema()
    definitions, sections, text = {"Study": schema, **schema["$defs"]}, ["Study"], ""
    for name in sections:
        section, rows = definitions[name], []
        for key, field in section["properties"].items():
            default = field.get("default")
            usual = f" Default: `{default}`." if default is not None else ""
            marked = f"**`{key}`**" if key in section.get("required", []) else f"`{key}`"
            rows.append(
                (
                    marked,
                    field["title"],
                    takes(field, sections) or "any",
                    field.get("description", "") + usual,
                )
            )
        text += f"\n### {name}\n\n{section.get('description', '')}\n\n"
        text += pages.table(("Key", "Swedish", "Takes", "Meaning"), rows)
    return text


def default_rows() -> list[tuple[str, ...]]:
    rows = []
    for key, default in defaults().items():
        source = source_of(default.cite, default.at, default.originals)
        if "known" in bibliography().get(default.cite, {}):
            source += " (second-hand)"
        value = (
            json.dumps(as_written(default.value))
            .replace('"', "")
            .replace(".0,", ",")
            .replace(".0]", "]")
        )
        shown = f"`{value.removesuffix('.0')}`" if len(value) < 60 else "a table"
        rows.append((f"`{key}`", f"{shown} {default.unit}".strip(), default.status, source))
    return rows


def generated() -> dict[str, str]:
    limit_rows = [(name, f"{limit:,}".replace(",", " ")) for name, limit in LIMITS.items()]
    return {
        "study-reference.md": "\n## Limits\n\n"
        + pages.table(("What", "At most"), limit_rows)
        + "\n## Keys\n\nRequired keys are bold.\n"
        + keys(),
        "defaults.md": "\n" + pages.table(("Key", "Value", "Status", "Source"), default_rows()),
    }


if __name__ == "__main__":
    for page, text in generated().items():
        pages.write(page, text)
