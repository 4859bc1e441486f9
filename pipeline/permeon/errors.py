"""The one error type, and its counterpart for what does not stop the work."""

import difflib
import io
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

CHECK_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130  # exit statuses


class PermeonError(ValueError):
    """Bad input. The message names the place, the cause and the remedy."""


class PermeonWarning(UserWarning):
    """Something that the user should know, though the work went on."""


def warn(message: str) -> None:
    warnings.warn(message, PermeonWarning, stacklevel=3)


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.7) -> str:
    """A sentence, with a leading space, that offers the closest known words; empty if none is close."""
    spellings = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), spellings, n=3, cutoff=cutoff)
    return f" Did you mean {' or '.join(repr(spellings[name]) for name in close)}?" if close else ""


@contextmanager
def plain_messages() -> Iterator[None]:
    """For entry points: warnings and bad input become a line on stderr, never a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would write a redirected stream in its own code page
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    said: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            print(f"Warning: {message}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", PermeonWarning)
            warnings.showwarning = show
            yield
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
    except (PermeonError, OSError, MemoryError) as error:
        message = str(error)
        if isinstance(error, OSError):
            place = f"{error.filename}: " if error.filename else ""
            message = f"{place}{error.strerror or error}. Check the path, its permissions and the room on the disk."
        elif isinstance(error, MemoryError):
            message = "The memory ran out. Split the input."
        print(f"Error: {message}", file=sys.stderr)
        raise SystemExit(BAD_INPUT) from None
