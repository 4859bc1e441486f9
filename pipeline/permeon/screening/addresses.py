"""Say where a pipe lies, from the register's own fields."""

import pandas as pd

from permeon.lab_reports.parsing.headers import header_role

_ADDRESS_FIELDS = (
    *("straat", "street", "straatnaam", "huisnummer", "huisnr", "number", "huisletter", "toevoeging", "postcode"),
    "woonplaats",
)


def describe_places(own_fields: pd.DataFrame) -> pd.Series:
    """Join what the register says of where each pipe lies: its site, or an address in one field or several."""
    names = [
        name
        for name in own_fields.columns
        if name.lower() in _ADDRESS_FIELDS or header_role(name.removesuffix(" (own)")) in ("site", "place")
    ]
    if not names:
        return pd.Series("", own_fields.index)
    texts = own_fields[names].convert_dtypes().astype("string").fillna("")
    return pd.Series([" ".join(filter(None, row)) for row in texts.itertuples(index=False)], own_fields.index, str)
