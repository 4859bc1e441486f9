"""Find the sheets, the number formats and the shared texts among the parts of an xlsx archive."""

import posixpath
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

import defusedxml.ElementTree
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.xml.constants import SHEET_MAIN_NS

_NAMESPACE = f"{{{SHEET_MAIN_NS}}}"


class XlsxPackage:
    """The XML parts of an xlsx file.

    Parameters
    ----------
    archive
        The open file.

    Attributes
    ----------
    sheet_parts
        The name of the part that holds each sheet. It is empty if the archive is no xlsx workbook.
    hidden_sheets
        The names of the sheets that are hidden.
    counts_days_from_1904
        Whether dates are stored as on old Macs.
    awaits_calculation
        Whether the program that wrote the file left it to the next one to calculate the formulas.
    """

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._entries = {_entry_key(name): name for name in archive.namelist()}
        workbook = self._related_parts("", "Type").get("officeDocument", "xl/workbook.xml")
        folder = posixpath.dirname(workbook)
        parts_by_type = self._related_parts(workbook, "Type")
        self._styles_part = parts_by_type.get("styles", f"{folder}/styles.xml")
        self._strings_part = parts_by_type.get("sharedStrings", f"{folder}/sharedStrings.xml")

        root = self._parse(workbook)
        self.counts_days_from_1904 = _is_set(root.find("{*}workbookPr"), "date1904")
        self.awaits_calculation = _is_set(root.find("{*}calcPr"), "fullCalcOnLoad")
        self.sheet_parts: dict[str, str] = {}
        self.hidden_sheets = set()
        parts_by_id = self._related_parts(workbook, "Id")
        for sheet in root.iterfind(".//{*}sheet"):
            attributes = {_local_name(key): value for key, value in sheet.items()}
            part = parts_by_id[attributes["id"]]
            if "chartsheets/" not in part:
                self.sheet_parts[attributes["name"]] = part
            if attributes.get("state", "visible") != "visible":
                self.hidden_sheets.add(attributes["name"])

    def number_formats(self) -> list[str]:
        """Read the number format of each cell style, in the order in which cells refer to them."""
        styles = self._parse(self._styles_part)
        codes = dict(BUILTIN_FORMATS)
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(custom.attrib["numFmtId"])] = custom.attrib["formatCode"]
        format_ids = [int(style.get("numFmtId", "0")) for style in styles.iterfind("{*}cellXfs/{*}xf")]
        return [codes.get(format_id, "General") for format_id in format_ids]

    def rows_and_merged_ranges(self, sheet_name: str) -> Iterator[Element]:
        """Yield the elements `row` and `mergeCell` of a sheet. Each is valid until the next one is asked for."""
        return self._stream(self.sheet_parts[sheet_name], "row", "mergeCell")

    def shared_strings(self) -> Iterator[Element]:
        """Yield the elements of the texts that cells refer to by number. Each is valid until the next one."""
        if _entry_key(self._strings_part) in self._entries:
            yield from self._stream(self._strings_part, "si")

    def _related_parts(self, part: str, attribute: str) -> dict[str, str]:
        """Return the parts that `part` links to, by the links' `Id` or by the last word of their `Type`."""
        folder, name = posixpath.split(part)
        related = {}
        for link in self._parse(posixpath.join(folder, "_rels", f"{name}.rels")):
            key = link.get(attribute, "").rpartition("/")[2]
            related[key] = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        return related

    def _parse(self, part: str) -> Element:
        """Parse a small part as a whole. One that is missing gives an empty element."""
        entry = self._entries.get(_entry_key(part))
        if entry is None:
            return Element("missing")
        return defusedxml.ElementTree.XML(self._archive.read(entry))

    def _stream(self, part: str, *names: str) -> Iterator[Element]:
        """Yield the elements with these names of a large part, in the namespace that openpyxl expects."""
        with self._archive.open(self._entries[_entry_key(part)]) as file:
            # Entities can only be declared before the root, so the slow parser that refuses them may stop there.
            _, root = next(defusedxml.ElementTree.iterparse(file, events=("start",)))
            namespace = root.tag.removesuffix(_local_name(root.tag))
            wanted_tags = {namespace + name for name in names}
            file.seek(0)
            for _, element in iterparse(file):
                if element.tag not in wanted_tags:
                    continue
                if namespace != _NAMESPACE:  # Excel's "Strict Open XML" has the same elements in another namespace.
                    for descendant in element.iter():
                        descendant.tag = _NAMESPACE + _local_name(descendant.tag)
                yield element
                element.clear()


def _is_set(element: Element | None, attribute: str) -> bool:
    """Check whether an element exists and has a true attribute."""
    return element is not None and element.get(attribute) in ("1", "true")


def _entry_key(name: str) -> str:
    """Normalise the name of a part, in which case and the direction of slashes do not matter."""
    return name.replace("\\", "/").lower()


def _local_name(name: str) -> str:
    """Return the name of an element or an attribute without its namespace."""
    return name.rpartition("}")[2]
