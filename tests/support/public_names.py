"""What scripts may rely on. Run this file to print it, for tests/formats/public-names.txt."""

import argparse
import inspect
import os
import re
import sys
from dataclasses import fields, is_dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

ENGINES = ("tiling", "estimate", "granite", "layout", "watermark", "wfc", "nca", "genetic")
MODULES = [
    "texloom.api",
    *("texloom.engines.maps", "texloom.engines.errors", "texloom.engines.nca.training.pipeline"),
    *(f"texloom.engines.{name}.{part}" for name in ENGINES for part in ("pipeline", "settings")),
]


def of_python():
    for name in MODULES:
        if "training" in name and not find_spec("torch"):
            continue
        module = import_module(name)
        for title, value in vars(module).items():
            is_own = getattr(value, "__module__", name) == name and not inspect.ismodule(value)
            is_assigned = re.search(rf"^(\w+, )*{title}\b.* = ", inspect.getsource(module), re.M)
            if title[0] != "_" and is_own and (callable(value) or is_assigned):
                yield from _described(f"python {name}.{title}", value)


def _described(title, value):
    yield title
    if inspect.isfunction(value):
        for place, parameter in enumerate(inspect.signature(value).parameters):
            yield f"{title} argument {place} {parameter}"
    elif inspect.isclass(value):
        own = [field.name for field in fields(value)] if is_dataclass(value) else []
        yield from (f"{title}.{name}" for name in {*own, *vars(value)} if name[0] != "_")


def of_command():
    from texloom.cli import batch
    from texloom.cli.commands import COMMANDS, parser_of
    from texloom.engines.catalog import ENGINES

    def walk(title, parser):
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for verb, inner in action.choices.items():
                    yield from walk(f"{title} {verb}", inner)
                continue
            for flag in action.option_strings or [action.dest]:
                yield f"{title} {flag}"
                yield from (f"{title} {flag}={choice}" for choice in action.choices or ())

    yield from walk("command", parser_of({**COMMANDS, "batch": batch}))
    yield from (f"catalog {name}" for name in ENGINES)


def of_blender():
    import bpy

    def walk(title, struct):
        for one in struct.properties:
            if one.identifier not in ("rna_type", "name"):
                yield f"{title}.{one.identifier} {one.type}"
                for item in one.enum_items if one.type == "ENUM" else ():
                    yield f"{title}.{one.identifier}={item.identifier} {item.value}"
                inner = getattr(one, "fixed_type", None)
                if inner and inner.identifier.startswith("Texloom"):
                    yield from walk(f"{title}.{one.identifier}", inner)

    for name in dir(bpy.ops.texloom):
        yield f"blender ops.{name}"
        yield from walk(f"blender ops.{name}", getattr(bpy.ops.texloom, name).get_rna_type())
    for owner in "Scene", "Material", "WindowManager":
        own = getattr(bpy.types, owner).bl_rna.properties["texloom"].fixed_type
        yield from walk(f"blender {owner}.texloom", own)


def released(*kinds):
    lines = (Path(__file__).parents[1] / "formats" / "public-names.txt").read_text().splitlines()
    return {line for line in lines if line.startswith(kinds)}


if __name__ == "__main__":
    import texloom

    texloom.register()
    print(*sorted({*of_python(), *of_command(), *of_blender()}), sep="\n")
    sys.stdout.flush()
    os._exit(0)
