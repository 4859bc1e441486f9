"""What the app shares with the reports: the translations, the styles and the map. These names are not public."""

from functools import cache

from permeon.chemicals.catalogue import shipped
from permeon.errors import Message, describe_error, show_original_paths
from permeon.report.pages import content_of, read_sources
from permeon.report.wording import LANGUAGES, Wording, capitalise, for_the_app

__all__ = [
    "LANGUAGES",
    "Message",
    "Wording",
    "capitalise",
    "content_of",
    "describe_error",
    "for_the_app",
    "report_script",
    "report_styles",
    "show_original_paths",
    "wording",
]


@cache
def wording(lang: str) -> Wording:
    """Return the words of one language. Its messages speak of the app's pages, and not of options and commands."""
    with for_the_app():
        return Wording(lang, shipped())


def report_styles() -> str:
    """Return the stylesheet of the report of a screening, and of the field form."""
    return read_sources("screening.css")


def report_script() -> str:
    """Return the script that brings the map and the list of that report to life."""
    return '"use strict";\n' + read_sources("screening_map.js", "screening_list.js", "screening_panel.js")
