"""Fill in the templates of the pages."""

from pathlib import Path

import jinja2


def templates_in(folder: Path) -> jinja2.Environment:
    """Open a folder of templates. They escape every text, so that none of the user's can become markup."""
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )


def render_page(template: str, **values: object) -> str:
    """Render a template of this folder."""
    return templates_in(Path(__file__).parent).get_template(template).render(**values)
