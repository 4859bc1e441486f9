"""Empty input tables, and the descriptions of their columns."""

from typing import get_args, get_type_hints

import pytest

import permeon
from permeon.api.template import INPUT_TABLES
from permeon.cli.template import template as command


@pytest.mark.parametrize("kind", INPUT_TABLES)
def test_every_column_of_a_template_is_described(kind):
    empty = permeon.template(kind)
    assert empty.empty and list(empty.columns) == permeon.describe_input(kind)["column"].tolist()


def test_the_command_offers_every_kind():
    assert get_args(get_type_hints(command)["kind"]) == tuple(INPUT_TABLES)


@pytest.mark.parametrize("function", [permeon.template, permeon.describe_input, permeon.describe_result])
def test_an_unknown_kind_gets_a_suggestion(function):
    with pytest.raises(permeon.PermeonError, match="Did you mean 'samples'"):
        function("sample")
