"""Write the pages of the manual that come from the code: the API, the input columns, the commands and the results."""

import inspect
import re
import textwrap
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

from typer.main import get_command

import permeon
from permeon import schemas
from permeon.api.template import INPUT_TABLES
from permeon.cli import app
from permeon.files import write_text

PAGES = Path(__file__).parents[1] / "docs" / "reference"


def write_pages():
    """Write the sections of each page anew, and keep its introduction."""
    for sections in (api, columns, commands, results):
        page = PAGES / f"{sections.__name__}.md"
        introduction = page.read_text(encoding="utf-8").split("\n## ")[0]
        write_text(page, "\n".join([introduction, *sections()]))


def api():
    """Yield a section for each public name: the functions first, then the classes and constants."""
    names = set(permeon.__all__) - {"__version__"}
    for name in sorted(names, key=lambda name: (name[0].isupper(), name)):
        item = getattr(permeon, name)
        if isinstance(item, tuple):
            yield f"## {name}\n\nThe choices {', '.join(f'`{choice}`' for choice in item)}.\n"
        elif inspect.isclass(item) and issubclass(item, Exception):
            yield f"## {name}\n\n{_docstring(item)}"
        else:
            yield f"## {name}\n\n{_signature(f'permeon.{name}', item)}{_docstring(item)}"
        if inspect.isclass(item):
            yield from _members(name, item)


def columns():
    """Yield a section for each kind of input table."""
    for kind in INPUT_TABLES:
        rows = permeon.describe_input(kind).to_dict("records")
        yield f"## {kind}\n\n" + _table([{**row, "column": f"`{row['column']}`"} for row in rows])


def commands():
    """Yield a section for each command, with its examples and options."""
    top = get_command(app).commands
    nested = {f"{name} {sub}": each for name in top for sub, each in getattr(top[name], "commands", {}).items()}
    for name, command in sorted((top | nested).items()):
        description, _, examples = inspect.cleandoc(command.help).partition("\b")
        example_lines = [line.strip() for line in examples.splitlines() if line.strip().startswith("permeon")]
        section = f"## {name}\n\n{description.strip()}\n\n" + _code_block("\n".join(example_lines))

        hints = get_type_hints(inspect.unwrap(command.callback))
        options = [_option(parameter, hints[parameter.name]) for parameter in command.params]
        if options:
            section += "\n" + _table(options)
        yield section


def results():
    """Yield a section for each result table."""
    for schema in schemas.BY_NAME.values():
        rows = [_result_column(column) for column in schema.columns]
        if schema is schemas.SCREEN_BY_PIPE:
            rows = [{**row, "Dutch header": column.dutch} for row, column in zip(rows, schema.columns, strict=True)]
        yield f"## {schema.name}\n\n{schema.description}\n\n{_table(rows)}"


def _result_column(column):
    notes = []
    if column.optional:
        notes.append("optional")
    if column.shown_if:
        notes.append("printed if it matters")
    elif column.hidden:
        notes.append("data only")
    return {
        "column": f"`{column.name}`",
        "type": column.type,
        "unit": column.unit,
        "meaning": column.meaning,
        "notes": ", ".join(notes),
    }


def _option(parameter, hint):
    """Describe an option or an argument of a command as a row of a table."""
    if parameter.opts[0].startswith("-"):
        usage = f"{', '.join(parameter.opts)} {parameter.metavar or ''}".strip()
    else:
        usage = parameter.name.upper()

    sentences = [parameter.help] if parameter.help else []
    if get_origin(hint) is Literal:
        sentences.append(f"One of {', '.join(get_args(hint))}.")
    if parameter.required:
        sentences.append("Required.")
    return {"option": f"`{usage}`", "meaning": " ".join(sentences), "default": str(parameter.default or "")}


def _members(class_name, cls):
    """Yield a section for each public method and property of a class."""
    for name in vars(cls):
        if name.startswith("_"):
            continue
        member = getattr(cls, name)
        title = f"{class_name}.{name}"
        if inspect.isroutine(member):
            yield f"### {title}\n\n{_signature(title, member)}{_docstring(member)}"
        elif isinstance(member, property):
            yield f"### {title}\n\n{_docstring(member)}"


def _signature(name, item):
    """Show how to call a function or a class, without the annotations."""
    signature = inspect.signature(item)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name != "self"
    ]
    call = f"{name}{signature.replace(parameters=parameters, return_annotation=signature.empty)}"
    return _code_block(textwrap.fill(call, 90, subsequent_indent="    ", break_on_hyphens=False)) + "\n"


def _docstring(item):
    """Convert a numpydoc docstring to Markdown. The entries of a section become a list."""
    text, *titles_and_bodies = re.split(r"(?m)^(\w[\w ]*)\n-+\n", inspect.getdoc(item))
    for title, body in zip(titles_and_bodies[::2], titles_and_bodies[1::2], strict=True):
        entries = re.findall(r"(?m)^(\w.*)\n((?: .*\n?)+)", body)
        if entries and title in ("Parameters", "Attributes", "Returns", "Yields", "Raises"):
            body = "".join(_list_item(names, description) for names, description in entries)
        text = f"{text.rstrip()}\n\n**{title}**\n\n{body}"
    return text.rstrip() + "\n"


def _list_item(names, description):
    quoted = ", ".join(f"`{name}`" for name in names.split(", "))
    return f"- {quoted}: {' '.join(description.split())}\n"


def _code_block(text):
    return f"```text\n{text}\n```\n"


def _table(rows):
    """Return a Markdown table of some dicts that have the same keys."""
    headers = list(rows[0])
    lines = [headers, ["---"] * len(headers), *(row.values() for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


if __name__ == "__main__":
    write_pages()
