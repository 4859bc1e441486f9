"""Why a result does not count, and what else there is to say of it."""

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray


class ResultStatus(IntEnum):
    USABLE = 0
    NOT_APPLICABLE = 1  # it is not about the ground at a pipe
    MISSING = 2  # the lab gives no number that may be used
    UNREADABLE = 3  # we cannot read it
    TAP_SAMPLE = 4  # it is drinking water, so there is nothing to calculate


class Reasons:
    """For each result of a batch the first reason to leave it out, and all notes. Most batches have neither.

    Parameters
    ----------
    count
        The number of results.
    """

    def __init__(self, count: int) -> None:
        self.status = np.zeros(count, np.int8)
        self.left_out: NDArray[Any] | str = ""
        self.notes: NDArray[Any] | str = ""

    @property
    def counting(self) -> NDArray[np.bool_]:
        return self.status == ResultStatus.USABLE

    def leave_out(self, status: ResultStatus, texts: Any, where: Any = True) -> None:
        """`texts` is one reason, or one for each result. An empty one leaves nothing out."""
        if len(rows := self._rows(texts, where)):
            rows = rows[self.status[rows] == ResultStatus.USABLE]
            self.status[rows] = status
            self.left_out = self._filled(self.left_out)
            self.left_out[rows] = texts if isinstance(texts, str) else texts[rows]

    def note(self, texts: Any, where: Any = True) -> None:
        if len(rows := self._rows(texts, where)):
            self.notes = self._filled(self.notes)
            before, added = self.notes[rows], texts if isinstance(texts, str) else texts[rows]
            self.notes[rows] = np.where(before == "", added, before + "; " + added)

    def _rows(self, texts: Any, where: Any) -> NDArray[np.intp]:
        if (isinstance(texts, str) and not texts) or not np.any(where):
            return np.empty(0, np.intp)
        return np.flatnonzero(np.broadcast_to(where & (texts != ""), self.status.shape))

    def _filled(self, texts: NDArray[Any] | str) -> NDArray[Any]:
        return np.full(len(self.status), "", object) if isinstance(texts, str) else texts


def by_code(texts: Any, codes: Any) -> Any:
    """The text that each code picks; one empty text if all are empty, which spares a large batch the work."""
    return np.array(texts, object)[codes] if any(texts) else ""
