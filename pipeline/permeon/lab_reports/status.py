"""Whether a result counts, why it does not, and what else there is to say about it."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray


class ResultStatus(IntEnum):
    """Whether a result is used in the calculation."""

    USABLE = 0
    NOT_APPLICABLE = 1  # The result is not about the ground at a pipe.
    MISSING = 2  # The lab gives no number that may be used.
    UNREADABLE = 3  # The result cannot be read.
    TAP_SAMPLE = 4  # The sample is drinking water, so there is nothing to calculate.


# A result with any other status is left out.
STATUSES_THAT_COUNT = (ResultStatus.USABLE, ResultStatus.TAP_SAMPLE)


class Reasons:
    """Collect for each result of a batch the first reason to leave it out, and all notes.

    Parameters
    ----------
    count
        The number of results.

    Attributes
    ----------
    status
        The `ResultStatus` of each result.
    left_out, notes
        A text for each result. Most batches have none, and then these stay one empty text.
    in_doubt
        Whether each result may be no ordinary sample. Such a result counts, but clears no pipe.
    """

    def __init__(self, count: int) -> None:
        self.status = np.zeros(count, np.int8)
        self.left_out: NDArray[Any] | str = ""
        self.notes: NDArray[Any] | str = ""
        self.in_doubt = np.zeros(count, bool)

    @property
    def counting(self) -> NDArray[np.bool_]:
        """Return which results are still usable."""
        return self.status == ResultStatus.USABLE

    def leave_out(self, status: ResultStatus, reason: Any, where: Any = True) -> None:
        """Leave results out, unless they are left out already.

        Parameters
        ----------
        status
            The status that they get.
        reason
            One text, or one for each result. An empty text leaves nothing out.
        where
            A mask of the results. The default is all of them.
        """
        rows = self._rows_with_text(reason, where)
        if not len(rows):
            return
        rows = rows[self.status[rows] == ResultStatus.USABLE]
        self.status[rows] = status
        self.left_out = self._as_array(self.left_out)
        self.left_out[rows] = reason if isinstance(reason, str) else reason[rows]

    def note(self, text: Any, where: Any = True) -> None:
        """Add a note to results.

        Parameters
        ----------
        text
            One text, or one for each result. An empty text adds nothing.
        where
            A mask of the results. The default is all of them.
        """
        rows = self._rows_with_text(text, where)
        if not len(rows):
            return
        self.notes = self._as_array(self.notes)
        added = text if isinstance(text, str) else text[rows]
        self.notes[rows] = append_note(self.notes[rows], added)

    def doubt(self, note: Any, where: Any = True) -> None:
        """Add a note to the results that count as `note` does, and keep them from clearing a pipe."""
        where = where & np.isin(self.status, STATUSES_THAT_COUNT)
        self.in_doubt[self._rows_with_text(note, where)] = True
        self.note(note, where)

    def _rows_with_text(self, text: Any, where: Any) -> NDArray[np.intp]:
        """Return the positions within the mask whose text is not empty."""
        if (isinstance(text, str) and not text) or not np.any(where):
            return np.empty(0, np.intp)
        return np.flatnonzero(np.broadcast_to(where & (text != ""), self.status.shape))

    def _as_array(self, texts: NDArray[Any] | str) -> NDArray[Any]:
        """Replace the one empty text by an empty text for each result."""
        return np.full(len(self.status), "", object) if isinstance(texts, str) else texts


def append_note(notes: NDArray[Any], added: Any) -> NDArray[Any]:
    """Return the notes with a further one after each."""
    return np.where(notes == "", added, notes + "; " + added)


def texts_by_code(texts: Sequence[str], codes: Any) -> Any:
    """Return the text that each code picks, or one empty text if all are empty, which spares a large batch the work."""
    return np.array(texts, object)[codes] if any(texts) else ""
