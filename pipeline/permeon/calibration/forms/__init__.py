"""The forms that the regressions for Kpw and Dp can take.

To add a form, write a subclass of `Form` and list it in `FORMS`, under the name that `fit.form` will take.
"""

from permeon.calibration.forms.by_descriptors import ByDescriptors
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.joint import Joint
from permeon.calibration.forms.per_cell import LinePerCell
from permeon.calibration.forms.pooled import Mixed, Pooled
from permeon.calibration.params import JOINT_FORM

FORMS: dict[str, type[Form]] = {
    "published": LinePerCell,
    "pooled": Pooled,
    "mixed": Mixed,
    "descriptors": ByDescriptors,
    JOINT_FORM: Joint,
}
