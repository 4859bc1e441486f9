"""Decide whether `1,234` is a little over one, or over a thousand."""

from permeon.errors import Message


def is_decimal(mark: str, seen: set[str], separator: str) -> bool:
    """Check whether the rest of a file shows that `mark` is its one decimal mark.

    Parameters
    ----------
    mark
        The point or the comma that stands before three digits.
    seen
        The decimal marks of the file's unambiguous numbers.
    separator
        The separator of the columns, if the file is a text file.

    Returns
    -------
    bool
        False if the mark may also separate thousands.
    """
    if mark == "." and separator == ";":
        # Semicolons come from a locale in which a point separates thousands, whatever a stray cell suggests.
        return False
    if not seen and separator == ",":
        return mark == "."
    return seen == {mark}


def ambiguous(mark: str) -> str:
    """Return the message for a number in which `mark` may be decimal or may separate thousands."""
    return Message(
        "is ambiguous. Write it without the '{mark}' if that separates thousands, or add a final 0 if it is decimal.",
        mark=mark,
    )
