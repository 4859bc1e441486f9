"""Read XML as a stream, without entities or network access, and within limits on its size and depth."""

import re
from collections.abc import Container, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError
from xml.parsers import expat

from defusedxml import DefusedXmlException, ElementTree

from permeon.errors import PermeonError

MAX_BYTES = 500 * 1024**2
MAX_DEPTH = 100
_BYTES_TO_RECOGNISE = 64 * 1024
# A declaration that is malformed, or that follows an empty line, still shows that the file was meant as XML.
_ERRORS_IN_A_DECLARATION = (expat.errors.XML_ERROR_XML_DECL, expat.errors.XML_ERROR_MISPLACED_XML_PI)


class _MarkupFound(Exception):
    """Stops the parser at the first piece of markup."""


def is_xml(path: Path) -> bool:
    """Check whether a file starts with XML markup. The parser finds the encoding itself.

    Parameters
    ----------
    path
        Any file.

    Returns
    -------
    bool
        True for a file that starts with a declaration, a DOCTYPE, a comment or a tag, whatever follows it.
    """

    def stop_at_markup(token: str) -> None:
        # The parser stops before it can read the content of a DOCTYPE, so no entity is ever defined.
        if token.startswith("<"):
            raise _MarkupFound

    parser = expat.ParserCreate()
    parser.DefaultHandler = stop_at_markup
    try:
        with path.open("rb") as file:
            parser.Parse(file.read(_BYTES_TO_RECOGNISE))
    except _MarkupFound:
        return True
    except expat.ExpatError as error:
        return expat.ErrorString(error.code) in _ERRORS_IN_A_DECLARATION
    return False


def local_name(name: str) -> str:
    """Return the name of a tag or an attribute without its namespace."""
    return name.rpartition("}")[2]


def element_at(element: Element, path: str) -> Element | None:
    """Return the first element on a path of local names, such as `result/numericValue`."""
    return element.find(re.sub(r"(\w+)", r"{*}\1", path))


def text_at(element: Element, path: str) -> str:
    """Return the text of the first element on a path of local names, or an empty text."""
    found = element_at(element, path)
    if found is None or found.text is None:
        return ""
    return found.text.strip()


def attribute_at(element: Element, path: str, name: str) -> str:
    """Return an attribute, by its local name, of the first element on a path, or an empty text."""
    found = element_at(element, path)
    if found is None:
        return ""
    return next((value.strip() for key, value in found.items() if local_name(key) == name), "")


def iter_tags(path: Path) -> Iterator[str]:
    """Yield the tag of each element of a file with its namespace, starting with the root."""
    for event, element, parent in _events_with_parents(path):
        if event == "start":
            yield element.tag
        elif parent is not None:
            parent.remove(element)


def iter_elements(path: Path, wanted: Container[str]) -> Iterator[Element]:
    """Go through some elements of a file, and forget all else as it is read.

    Parameters
    ----------
    path
        The file.
    wanted
        The local names of the elements.

    Yields
    ------
    Element
        Each such element, whole. One that stands inside another comes first, and is then no part of that other.
    """
    open_wanted_elements = 0
    for event, element, parent in _events_with_parents(path):
        is_wanted = local_name(element.tag) in wanted
        if event == "start":
            open_wanted_elements += is_wanted
            continue
        open_wanted_elements -= is_wanted
        if is_wanted:
            yield element
        if parent is not None and (is_wanted or not open_wanted_elements):
            parent.remove(element)


def _events_with_parents(path: Path) -> Iterator[tuple[str, Element, Element | None]]:
    """Yield the start and the end of each element with its parent, and refuse a file that nests too deeply."""
    ancestors: list[Element] = []
    for event, element in _events(path):
        if event == "end":
            ancestors.pop()
        yield event, element, ancestors[-1] if ancestors else None
        if event == "start":
            ancestors.append(element)
            if len(ancestors) > MAX_DEPTH:
                raise PermeonError(
                    "{path} nests over {limit} elements, the limit. No lab file does that.", path=path, limit=MAX_DEPTH
                )


def _events(path: Path) -> Iterator[tuple[str, Element]]:
    """Yield the start and the end of each element, and refuse a file that is too large, unsafe or damaged."""
    size = path.stat().st_size
    if size > MAX_BYTES:
        raise PermeonError(
            "{path} holds {size_mb} MB; the limit for XML is {limit_mb} MB. Export it in parts.",
            path=path,
            size_mb=size >> 20,
            limit_mb=MAX_BYTES >> 20,
        )
    with path.open("rb") as file:
        try:
            yield from ElementTree.iterparse(file, ("start", "end"), forbid_dtd=True)
        except DefusedXmlException as error:
            raise PermeonError(
                "{path} has a DOCTYPE or entities, which lab files do not need and which can do harm. Ask for an "
                "export without them.",
                path=path,
            ) from error
        except (ParseError, LookupError, ValueError) as error:  # The last two come from an unknown encoding.
            raise PermeonError(
                "{path} is damaged or cut short ({error}). Export it again.", path=path, error=error
            ) from error
