"""Fill in the templates of the pages that stand in this folder."""

from pathlib import Path

import jinja2


def render_page(template: str, **values: object) -> str:
    """Render a template. Every text in `values` is escaped, so that none of the user's can become markup."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    return environment.get_template(template).render(**values)
