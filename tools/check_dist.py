"""Fail if a wheel or sdist holds the workbook, a table made from it, or any data file that is not expected."""

import re
import sys
import tarfile
import zipfile
from pathlib import Path

EXPECTED = re.compile(
    r"""(^|/)permeon/(
        .*\.(py|pyi|j2|in) | py\.typed | report/((screening\w*|set_page/page)\.(css|js) | data/(en|nl)\.po)
        | app/static/(app\.(css|js) | icon\.svg)
        | (chemicals|pathways|pipes)/data/(codes/)?\w+\.csv | calibration/sources/data/references\.csv
    )$
    | ^(permeon/packed|[^/]+)/(
        examples/(wijk/)?[\w-]+\.(csv|geojson|yaml)
        | (models/released/\d+/)?(params\.yaml | data/raw/(corrections\.yaml|field/kwr2016\.csv))
        | models/released/\d+/(coefficients\.json|release\.json|catalogue\.csv|materials\.csv|descriptors\.csv)
    )$ | \.dist-info/ | ^[^/]+/(PKG-INFO|pyproject\.toml|README\.md|LICENSE|NOTICE|CITATION\.cff|\.gitignore)$""",
    re.VERBOSE,
)


def read_archive(path):
    """Return the content of each file in a wheel or sdist, by its name."""
    if path.suffix == ".whl":
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}
    with tarfile.open(path) as archive:
        return {item.name: archive.extractfile(item).read() for item in archive if item.isfile()}


def may_be_source_data(content):
    """Recognise an xlsx file under any name, and a table with a line for each of many rows of the workbook."""
    return content.startswith(b"PK") or content.count(b",PermDbase,") > 5


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        files = read_archive(path)
        refused = [name for name, content in files.items() if not EXPECTED.search(name) or may_be_source_data(content)]
        if refused:
            sys.exit(f"{path.name} holds files that it should not: {', '.join(refused)}")
        print(f"{path.name}: {len(files)} files, no source data")
