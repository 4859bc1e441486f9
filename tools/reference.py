"""The pages of the manual that are made from the code: the columns, the commands and the Python API."""

import importlib
import inspect
import re
import textwrap
from typing import Literal, get_args, get_origin, get_type_hints

from typer.main import get_command

import permeon
from permeon.cli import app
from permeon.cli.template import table_kinds


def _table(rows):
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def columns():
    for name, table in table_kinds().items():
        yield f"## {name}\n\n" + _table([{**row, "column": f"`{row['column']}`"} for row in table.described()])


def _option(parameter, hint):
    choices = get_args(hint) if get_origin(hint) is Literal else ()
    is_option = parameter.opts[0].startswith("-")
    value = (
        " ".join(filter(None, [", ".join(parameter.opts), parameter.metavar])) if is_option else parameter.name.upper()
    )
    notes = [parameter.help or "", f"One of {', '.join(choices)}." * bool(choices), "Required." * parameter.required]
    return {"option": f"`{value}`", "meaning": " ".join(filter(None, notes)), "default": str(parameter.default or "")}


def commands():
    for name, command in sorted(get_command(app).commands.items()):
        about, _, examples = inspect.cleandoc(command.help).partition("\b")
        examples = "".join(f"{line.strip()}\n" for line in examples.splitlines() if line.strip().startswith("permeon"))
        hints = get_type_hints(getattr(importlib.import_module(f"permeon.cli.{name}"), name))
        options = [_option(parameter, hints[parameter.name]) for parameter in command.params]
        yield f"## {name}\n\n{about.strip()}\n\n```text\n{examples}```\n" + (f"\n{_table(options)}" if options else "")


def _as_markdown(docstring):
    """A section of parameters becomes a list, and any other a paragraph under its title."""
    text, *sections = re.split(r"(?m)^(\w+)\n-+\n", docstring)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Parameters":
            entries = re.findall(r"(?m)^(\w.*)\n((?: .*\n?)+)", body)
            body = "".join(
                f"- `{names.replace(', ', '`, `')}`: {' '.join(about.split())}\n" for names, about in entries
            )
        text = f"{text.rstrip()}\n\n**{title}**\n\n{body}"
    return text.rstrip() + "\n"


def _signature(name, item):
    signature = inspect.signature(item)
    bare = [part.replace(annotation=part.empty) for part in signature.parameters.values() if part.name != "self"]
    call = f"{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}"
    return f"```text\n{textwrap.fill(call, 90, subsequent_indent='    ', break_on_hyphens=False)}\n```\n\n"


def api():
    for name in sorted(set(permeon.__all__) - {"__version__"}, key=lambda name: (name[0].isupper(), name)):
        item = getattr(permeon, name)
        call = "" if name.startswith("Permeon") else _signature(f"permeon.{name}", item)
        yield f"## {name}\n\n{call}{_as_markdown(inspect.getdoc(item))}"
        for key in (key for key in vars(item) if inspect.isclass(item) and not key.startswith("_")):
            if inspect.isroutine(member := getattr(item, key)) or isinstance(member, property):
                call = _signature(f"{name}.{key}", member) if inspect.isroutine(member) else ""
                yield f"### {name}.{key}\n\n{call}{_as_markdown(inspect.getdoc(member))}"
