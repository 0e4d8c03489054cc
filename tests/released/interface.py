"""What a program can lean on: commands, flags, exported names and study keys, as plain data.

Run as a script by a release's own Python, this prints that release's `format-N-interface.json`:

    python tests/released/interface.py reports/made-up-plan
"""

import inspect
import json
import sys
from enum import Enum

import typer
from typer.testing import CliRunner

import riskcore
from riskcore import lab, models
from riskcore.cli import app

TABLES_OF_AN_ASSESSMENT = (
    "decision",
    "factors",
    "individual_risk",
    "measures",
    "plan",
    "reach",
    "scenarios",
    "societal_risk",
    "traffic",
)


def commands():
    """Each command's flags, and its arguments by position, with what they take."""
    root = typer.main.get_command(app)
    found = {}
    for name, command in {"riskcore": root, **root.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each.param_type_name == "option"]
        named = {f"argument {index}": each for index, each in enumerate(arguments, 1)}
        named |= {flag: each for each in options for flag in each.opts}
        found[name] = {flag: _command_parameter(each) for flag, each in named.items()}
    return found


def _command_parameter(parameter):
    return {
        "required": parameter.required,
        "default": None if parameter.required else parameter.default,
        "values": 0 if getattr(parameter, "is_flag", False) else parameter.nargs,
        "choices": list(type(parameter.default)) if isinstance(parameter.default, Enum) else [],
    }


def exported():
    """Each exported name and each documented method, with the parameters of those that have any."""
    found = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (riskcore, lab, models)
        for name in module.__all__
    }
    found["riskcore.Assessment.results"] = riskcore.Assessment.results
    found["riskcore.lab.Table.figure"] = lab.Table.figure
    return {name: _parameters(value) for name, value in found.items()}


def _parameters(value):
    function = value.__init__ if inspect.isclass(value) else value
    if not inspect.isfunction(function):
        return {}
    return {
        name: {
            "position": position,
            "kind": parameter.kind.description,
            "required": parameter.default is parameter.empty,
            "default": None if parameter.default is parameter.empty else repr(parameter.default),
        }
        for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items())
    }


def returned(study_folder):
    """The public attributes of what `lab` returns for a study, and the columns of each table."""
    assessment = riskcore.Assessment(riskcore.load_study(study_folder))
    values = {name: getattr(lab, name)(assessment) for name in TABLES_OF_AN_ASSESSMENT}
    values["compare"] = lab.compare({"one": assessment})
    columns = {f"{name} columns": list(table[0]) for name, table in values.items()}
    values["leading_scenario"] = lab.leading_scenario(assessment)
    attributes = {
        name: [each for each in dir(value) if not each.startswith("_") and each not in dir(list)]
        for name, value in values.items()
    }
    return attributes | columns


def study_keys():
    """Each section of `riskcore schema` by its path, with its keys and the words that they take.

    The path tells the kinds of a list apart, as in `sources[]<road>.traffic`.
    """
    schema = json.loads(CliRunner().invoke(app, ["schema"]).stdout)
    found = {}

    def visit(node, path):
        if "$ref" in node:
            visit(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        for alternative in (*node.get("anyOf", ()), *node.get("oneOf", ())):
            visit(alternative, path)
        for key in ("items", "additionalProperties"):
            if isinstance(node.get(key), dict):
                visit(node[key], f"{path}[]")
        keys = node.get("properties", {})
        for kind in _kinds(keys):
            for key, value in keys.items():
                entry = {"required": key in node.get("required", ()), "choices": _words(value)}
                _merge(found.setdefault(path + kind, {}), key, entry)
                visit(value, f"{path}{kind}.{key}")

    visit(schema, "study")
    return found


def _kinds(keys):
    """A section that must be of some kind is listed once for each kind that it serves."""
    return [f"<{kind}>" for kind in _words(keys.get("kind", {}))] or [""]


def _words(node):
    own = [node["const"]] if "const" in node else node.get("enum", [])
    return own + [word for each in node.get("anyOf", ()) for word in _words(each)]


def _merge(section, key, entry):
    """Of two forms that a section can take, either will do."""
    earlier = section.setdefault(key, entry)
    earlier["required"] = earlier["required"] and entry["required"]
    earlier["choices"] = list(dict.fromkeys(earlier["choices"] + entry["choices"]))


if __name__ == "__main__":
    described = {
        "commands": commands(),
        "exported": exported(),
        "returned": returned(sys.argv[1]),
        "study_keys": study_keys(),
    }
    print(json.dumps(described))
