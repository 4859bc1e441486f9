"""What a front end needs besides the public functions, and can import without loading pandas.

These names say nothing about permeation. Like `writing_to` and `default_draws`, they serve Permeon's own front ends,
and are not among the public names of `permeon`.
"""

from permeon.errors import CHECK_FAILED, plain_messages, printable
from permeon.files import content_id, numbered, read_json, readable, sha256, write_json
from permeon.transport import DEFAULT as DEFAULT_METHOD
from permeon.transport import LIMIT_METHODS, METHODS

__all__ = [
    "CHECK_FAILED",
    "DEFAULT_METHOD",
    "LIMIT_METHODS",
    "METHODS",
    "content_id",
    "numbered",
    "plain_messages",
    "printable",
    "read_json",
    "readable",
    "sha256",
    "write_json",
]
