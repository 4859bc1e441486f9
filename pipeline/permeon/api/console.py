"""Helpers for a front end that prints to a terminal.

The command line shares them with the stages of the pipeline, so they are defined in the lowest layer. They say
nothing about permeation, and are not among the public names of `permeon`.
"""

from permeon.errors import CHECK_FAILED, plain_messages, printable
from permeon.files import numbered, readable

__all__ = ["CHECK_FAILED", "numbered", "plain_messages", "printable", "readable"]
