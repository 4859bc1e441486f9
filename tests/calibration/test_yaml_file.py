"""Reading and editing YAML files."""

import pytest

from permeon import PermeonError
from permeon.calibration.params import read_params
from permeon.calibration.yaml_file import edit_yaml
from support import write


def test_a_windows_path_in_double_quotes_is_refused_with_the_remedy():
    with pytest.raises(PermeonError, match="Put a Windows path in single quotes"):
        read_params(write("params.yaml", r'workbook: {paths: ["\\nas\data\kwr.xlsx"]}'))


def test_an_edit_keeps_comments_quotes_and_order():
    text = "# The heading.\nname: 'quoted'  # A remark.\nurl: somewhere\ncount: 1\n"
    changed = edit_yaml(text, lambda content: content.update(url=None))
    assert changed == "# The heading.\nname: 'quoted'  # A remark.\nurl: null\ncount: 1\n"
