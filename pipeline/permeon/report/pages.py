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


def content_of(page: str) -> str:
    """Return the HTML of a rendered page without its styles and its script, to stand in a page of the app."""
    return page.partition("<main>")[2].rpartition("</main>")[0]


def read_sources(*names: str) -> str:
    """Join some of the stylesheets or the scripts in this folder."""
    return "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)
