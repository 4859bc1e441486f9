"""Whether `1,234` is a little over one, or over a thousand."""


def is_decimal(mark: str, seen: set[str], separator: str) -> bool:
    """Only if the rest of the file shows this to be its one decimal mark.

    Parameters
    ----------
    mark
        The point or the comma that stands before three digits.
    seen
        The decimal marks of the numbers that leave no doubt.
    separator
        Of the columns, if it is a text file.
    """
    seen = seen or ({"."} if separator == "," else set())
    # Semicolons come from a locale in which a point separates thousands, whatever a stray cell suggests.
    return seen == {mark} and (mark, separator) != (".", ";")


def ambiguous(mark: str) -> str:
    """What to say of a cell in which it is not."""
    return (
        f"is ambiguous. Write it without the '{mark}' if that separates thousands, or add a final 0 if it is decimal."
    )
