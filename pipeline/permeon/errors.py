"""The error that bad input raises, the warning that does not stop the work, and how both reach the user."""

import difflib
import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from pathlib import PurePath
from typing import Any, Self

CHECK_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130  # exit statuses
# What makes a terminal move its cursor, change colour, or turn the text around.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COLLECTED_WARNINGS: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)


class PermeonError(ValueError):
    """Bad input. The message names the place, the cause and the remedy.

    With `values`, the message is the template of a `Message`, which the app can give in another language.
    """

    def __init__(self, *arguments: Any, **values: Any) -> None:
        super().__init__(*([Message(*arguments, **values)] if values else arguments))

    @property
    def message(self) -> str:
        """The text of the error. Unlike `str(error)`, it is still a `Message` if it was one."""
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)


class PermeonWarning(UserWarning):
    """Something that the user should know, though the work went on."""


class Message(str):
    """An English text that remembers its template and its values, so that a report can give it in another language.

    Parameters
    ----------
    template
        The text with its fields in braces. Its translation stands under the context `message` in the catalogue.
    values
        The value of each field. One that is a `Message` itself is translated too.
    """

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        values = {name: str(value) if isinstance(value, PurePath) else value for name, value in values.items()}
        message = super().__new__(cls, template.format(**values) if values else template)
        message.template = template
        message.values = values
        return message


class Remark(Message):
    """What a reader says of one cell, as a part of a `Message`. Reports translate it under the context `remark`."""


def join_messages(separator: str, parts: Iterable[str]) -> Message:
    """Join some texts, such that each can still be translated on its own."""
    values = {f"part{number}": part for number, part in enumerate(parts)}
    return Message(separator.join(f"{{{name}}}" for name in values), **values)


def warn(message: str, /, **values: Any) -> None:
    """Give a `PermeonWarning`, or add the message to the caller's `collect_warnings` block if there is one.

    With `values`, the message is the template of a `Message`.
    """
    if values:
        message = Message(message, **values)
    collected = _COLLECTED_WARNINGS.get()
    if collected is None:
        warnings.warn(message, PermeonWarning, stacklevel=3)
    elif message not in collected:
        collected.append(message)


def printable(text: str) -> str:
    """Spell out the control characters of a text, so that a cell of a user's file cannot steer the terminal."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text.replace("\r\n", "\n"))


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Collect the warnings that Permeon gives within a `with` block, instead of showing them.

    Unlike `warnings.catch_warnings`, this holds for the calling thread or task alone.

    Yields
    ------
    list of str
        The messages in the order in which they were given, each once.
    """
    messages: list[str] = []
    token = _COLLECTED_WARNINGS.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED_WARNINGS.reset(token)


@contextmanager
def record_warnings() -> Iterator[list[str]]:
    """Keep a list of the warnings that Permeon gives within a `with` block. They are still given, at its end."""
    try:
        with collect_warnings() as messages:
            yield messages
    finally:
        for message in messages:
            warn(message)


@contextmanager
def reworded(change: Callable[[str], str]) -> Iterator[None]:
    """Pass our errors and warnings from within the block through `change`. The warnings are given at its end."""
    try:
        with collect_warnings() as messages:
            yield
    except PermeonError as error:
        raise PermeonError(_reword(error.message, change)) from None
    finally:
        for message in dict.fromkeys(_reword(message, change) for message in messages):
            warn(message)


def _reword(text: Any, change: Callable[[str], str]) -> Any:
    """Change a text. A `Message` stays one if changing its values has the same effect."""
    if not isinstance(text, str):
        return text
    changed = change(text)
    if isinstance(text, Message):
        message = type(text)(text.template, **{name: _reword(value, change) for name, value in text.values.items()})
        if message == changed:
            return message
    return changed


def show_original_paths(names: Mapping[str, str]) -> AbstractContextManager[None]:
    """Within the block, replace the paths of temporary copies in our messages by the names that the user knows.

    `names` has the name for each path. If one path is the start of another, the longer one is replaced.
    """
    copies = re.compile("|".join(map(re.escape, sorted(names, key=len, reverse=True))))
    return reworded(lambda text: copies.sub(lambda found: names[found[0]], text))


def list_names(names: Iterable[str], most: int = 5) -> str:
    """List the first few distinct names for a message, and count the others."""
    distinct = list(dict.fromkeys(names))
    text = ", ".join(distinct[:most])
    if len(distinct) > most:
        return Message("{listed} and {count:,} more", listed=text, count=len(distinct) - most)
    return text


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.7) -> str:
    """Return a sentence, with a leading space, that offers the closest known words. It is empty if none is close."""
    spellings = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), spellings, n=3, cutoff=cutoff)
    if not close:
        return ""
    choices, *others = (repr(spellings[name]) for name in close)
    for other in others:
        choices = Message("{first} or {second}", first=choices, second=other)
    return Message(" Did you mean {choices}?", choices=choices)


@contextmanager
def plain_messages() -> Iterator[None]:
    """Turn warnings and bad input into a line on stderr, never a traceback. Only a program's entry point uses this."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would write a redirected stream in its own code page
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(printable(f"Warning: {message}"), file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", PermeonWarning)
            warnings.showwarning = show
            yield
            sys.stdout.flush()
    except BrokenPipeError:  # The reader, such as `head`, has had enough. Python must not try to flush again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
    except (PermeonError, OSError, MemoryError) as error:
        print(printable(f"Error: {describe_error(error)}"), file=sys.stderr)
        raise SystemExit(BAD_INPUT) from None


def describe_error(error: PermeonError | OSError | MemoryError) -> str:
    """Say what went wrong, with a remedy for the errors of the operating system."""
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return Message(
            "{place}{cause}. Check the path, its permissions and the room on the disk.",
            place=place,
            cause=error.strerror or str(error),
        )
    if isinstance(error, MemoryError):
        return Message("The memory ran out. Split the input.")
    return error.message
