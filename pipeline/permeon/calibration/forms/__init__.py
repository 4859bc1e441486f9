"""The forms that the regressions for Kpw and Dp can take. To add one, write an estimator and list it here."""

from permeon.calibration.forms.by_descriptors import ByDescriptors
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.per_cell import LinePerCell
from permeon.calibration.forms.pooled import Mixed, Pooled

FORMS: dict[str, type[Form]] = {
    "published": LinePerCell,
    "pooled": Pooled,
    "mixed": Mixed,
    "descriptors": ByDescriptors,
}
