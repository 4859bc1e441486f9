"""XML as a stream, without entities or network, and within limits."""

import codecs
import re
from collections.abc import Container, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from permeon.errors import PermeonError
from permeon.tables.cells import NATIVE

MAX_BYTES = 500 * 1024**2
MAX_DEPTH = 100
_START = re.compile(r"\s*<(?:\?xml|!|[A-Za-z_][\w:.-]*[\s>/])")
_DOUBLE = re.compile(r"[+-]?\d*\.\d+")


def is_xml(start: bytes) -> bool:
    """Whether the first bytes of a file are those of XML."""
    encoding = "utf-16" if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    return bool(_START.match(start.decode(encoding, errors="ignore")))


def local_name(element: Element) -> str:
    """The tag without its namespace."""
    return element.tag.rpartition("}")[2]


def text_at(element: Element, path: str) -> str:
    """The text of the first element on a path of local names; "" if there is none."""
    found = first_at(element, path)
    return "" if found is None else (found.text or "").strip()


def first_at(element: Element, path: str) -> Element | None:
    """The first element on a path of local names, such as `result/numericValue`."""
    return element.find(re.sub(r"(\w+)", r"{*}\1", path))


def attribute_at(element: Element, path: str, name: str) -> str:
    """An attribute, by its local name, of the first element on a path; "" if there is none."""
    found = first_at(element, path)
    items = () if found is None else found.items()
    return next((value.strip() for key, value in items if key.rpartition("}")[2] == name), "")


def number_cell(text: str) -> str:
    """In XML a point is always decimal, so `1.234` is not ambiguous."""
    return NATIVE + text if _DOUBLE.fullmatch(text) else text


def tags(path: Path) -> Iterator[str]:
    """The tag of each element with its namespace, the root's first."""
    for event, element, parent in _events(path):
        if event == "start":
            yield element.tag
        elif parent is not None:
            parent.remove(element)


def elements(path: Path, wanted: Container[str]) -> Iterator[Element]:
    """Each element with one of these local names, whole. All else is forgotten as the file is read.

    Parameters
    ----------
    path
        The file.
    wanted
        Local names. One that stands inside another comes first, and is then no part of that other.
    """
    inside = 0
    for event, element, parent in _events(path):
        is_wanted = local_name(element) in wanted
        if event == "start":
            inside += is_wanted
            continue
        inside -= is_wanted
        if is_wanted:
            yield element
        if parent is not None and (is_wanted or not inside):
            parent.remove(element)


def _events(path: Path) -> Iterator[tuple[str, Element, Element | None]]:
    """The start and the end of each element, with its parent."""
    if (size := path.stat().st_size) > MAX_BYTES:
        raise PermeonError(
            f"{path} holds {size >> 20} MB; the limit for XML is {MAX_BYTES >> 20} MB. Export it in parts."
        )
    ancestors: list[Element] = []
    with path.open("rb") as file:
        events = ElementTree.iterparse(file, ("start", "end"), forbid_dtd=True)
        while True:
            try:
                event, element = next(events)
            except StopIteration:
                return
            except DefusedXmlException as error:
                raise PermeonError(
                    f"{path} has a DOCTYPE or entities, which lab files do not need and which can do harm. "
                    "Ask for an export without them."
                ) from error
            except (ParseError, LookupError, ValueError) as error:  # the last two for its encoding
                raise PermeonError(f"{path} is damaged or cut short ({error}). Export it again.") from error
            if event == "end":
                ancestors.pop()
            yield event, element, ancestors[-1] if ancestors else None
            if event == "start":
                ancestors.append(element)
                if len(ancestors) > MAX_DEPTH:
                    raise PermeonError(f"{path} nests over {MAX_DEPTH} elements, the limit. No lab file does that.")
