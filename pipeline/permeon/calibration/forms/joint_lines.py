"""The structure of the form `joint`: how the line of every cell follows from one list of coefficients."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from permeon.calibration.forms.by_descriptors import EGERT_LANGOWSKI, POLYETHYLENES, can_fit_on_volume
from permeon.calibration.forms.least_squares import design_matrix
from permeon.calibration.forms.mixed_model import Variances
from permeon.calibration.forms.plan import FitPlan
from permeon.coefficients.published import POLAR_GROUP, RUBBER_KPW, RUBBER_LOG_DP_FACTOR
from permeon.coefficients.terms import (
    INTERCEPT,
    ROOT_OF_VOLUME,
    Terms,
    group_name,
    label,
    predictors_of,
    quantity_of,
    split_cell,
)
from permeon.physics import Array

# The saturation at which the lines hold.
REFERENCE_SATURATION = {"kpw": 1.0, "dp": 0.0}
SWELLING = "swelling"
_PCB_GROUP = 2
# A free coefficient gets a prior too, so wide that it only keeps the equations solvable in a fold with few rows.
_FREE_PRIOR_SD = 1000.0
# The prior for PE80, the PCBs and swelling matters only in a project that has next to no rows for them.
_WIDE_PRIOR_SD = 1.0

# The kinds of row. Each has its own variances, and these standard deviations are what is expected without any rows:
# between studies, between chemicals, for a chemical within a study, and for a single row. 0 leaves a term out.
_EXPECTED_SD: dict[str, dict[str, tuple[float, ...]]] = {
    "kpw": {
        "nonpolar": (0.2, 0.2, 0.2, 0.2),
        "polar": (0.2, 0.5, 0.2, 0.2),
        "polar without descriptors": (0.2, 1.0, 0.2, 0.2),
        "rubber": (0.5, 0, 0.5, 0.2),
    },
    "dp": {"polyethylene": (0.3, 0, 0, 0.3), "rubber": (0.5, 0, 0, 0.5)},
}
# The few studies of polar chemicals each have their own family, such as pesticides or phenols. Their own variance
# would take what a family has in common for the bias of a laboratory, and laboratories that agree would move nothing.
_STUDY_VARIANCE_FROM = {"kpw": {"polar": "nonpolar", "polar without descriptors": "nonpolar"}, "dp": {}}


@dataclass(frozen=True)
class CellLine:
    """The line of one cell. Its terms are `contrast @ coefficients + constant`.

    Parameters
    ----------
    predictors
        The predictors of the line. The intercept follows them.
    contrast, constant
        The part of the terms that is fitted, and the part that is published or expected beforehand.
    kind
        The kind of its rows, which decides their variances.
    saturation_slope, swells
        The known slope on the saturation, and whether the coefficient `SWELLING` is added to it.
    """

    predictors: tuple[str, ...]
    contrast: Array
    constant: Array
    kind: str
    saturation_slope: float
    swells: bool

    def terms(self, coefficients: Array) -> Terms:
        """Calculate the slope on each predictor, and the intercept."""
        factors = self.contrast @ coefficients + self.constant
        return dict(zip((*self.predictors, INTERCEPT), factors.tolist(), strict=True))


class OwnSlope(NamedTuple):
    """What a cell adds to the slope on one predictor. Its line turns around `centre`, the mean of its rows."""

    cell: str
    predictor: str
    centre: float

    @property
    def name(self) -> str:
        """The name of its coefficient."""
        return f"slope of {self.cell} on {label(self.predictor)}"


class JointStructure:
    """The coefficients of the form for one quantity, and the line that they give each cell.

    PE40 and group 1 have the base line. Every other material and group is the one that it is like, plus an offset.
    A rubber starts from its published rule, and the Kpw of a polar chemical in polyethylene from a published relation.

    Parameters
    ----------
    plan
        The materials, the groups and the effects of the conditions.
    rows
        The result of `FitPlan.features`, for one quantity.
    with_descriptors
        Whether Dp takes the volume, and polar Kpw the published relation. Otherwise they take the molar mass and the
        base line, which is higher.

    Attributes
    ----------
    predictors
        The predictors of the base line.
    prior_sd
        The standard deviation of each coefficient's prior around 0, by its name and in the order of the coefficients.
    expected_variances, study_variance_from
        The arguments of `estimate_variances`.
    """

    def __init__(self, plan: FitPlan, rows: Array, *, with_descriptors: bool) -> None:
        self.plan = plan
        self.quantity = quantity = quantity_of(str(rows["fit"][0]))
        self.with_descriptors = with_descriptors
        self.predictors = self._base_predictors(rows)
        self._with_rows = {
            *(plan.materials[number] for number in np.unique(rows["material"])),
            *map(group_name, np.unique(rows["group"])),
        }
        self._own_slopes = self._find_own_slopes(rows)
        self.new_offsets = [
            *(material for material in plan.materials if material not in POLYETHYLENES),
            *map(group_name, plan.group_likes),
        ]
        self.prior_sd = {
            **dict.fromkeys((*self.predictors, INTERCEPT), _FREE_PRIOR_SD),
            **dict.fromkeys(("PE80", SWELLING if quantity == "dp" else group_name(_PCB_GROUP)), _WIDE_PRIOR_SD),
            **dict.fromkeys(self.new_offsets, plan.offset_prior_sd),
            # Over one standard deviation of its predictor, an own slope is expected to add as much as an offset.
            **{slope.name: plan.offset_prior_sd / np.nanstd(rows[slope.predictor]) for slope in self._own_slopes},
        }
        self._lines: dict[str, CellLine] = {}
        self.position = {name: position for position, name in enumerate(self.prior_sd)}
        self.study_variance_from = _STUDY_VARIANCE_FROM[quantity]
        self.expected_variances = {kind: Variances(*np.square(sd)) for kind, sd in _EXPECTED_SD[quantity].items()}

    def offsets_of(self, cell: str) -> list[str]:
        """Name the new materials and groups whose offsets a cell has, its own first.

        One that stands between the cell and the base line has an offset only if it has rows. Otherwise the rows of a
        user's own grade of PE100 would move PE100 itself, which nobody measured.
        """
        _, material, group = split_cell(cell)
        measured_or_own = self._with_rows | {material, group_name(group)}
        names = [*self.plan.lineage(material), *map(group_name, self.plan.group_lineage(group))]
        return [name for name in names if name in self.new_offsets and name in measured_or_own]

    def own_slopes_of(self, cell: str) -> list[OwnSlope]:
        """List the own slopes of a cell, and those of the cells that it is like."""
        _, material, group = split_cell(cell)
        return [
            slope
            for slope in self._own_slopes
            if split_cell(slope.cell).material in self.plan.lineage(material)
            and split_cell(slope.cell).group in self.plan.group_lineage(group)
        ]

    def predictors_of(self, cell: str) -> tuple[str, ...]:
        """Return the predictors of the line of a cell."""
        published = self._published_line(*self._base_of(cell))
        return tuple(predictors_of(published)) if published else self.predictors

    def informs_base_line(self, cell: str) -> bool:
        """Check whether the rows of a cell bear on the slopes of the base line."""
        return self._published_line(*self._base_of(cell)) is None

    def line(self, cell: str) -> CellLine:
        """Describe the line of a cell."""
        if cell not in self._lines:
            self._lines[cell] = self._derive_line(cell)
        return self._lines[cell]

    def _base_predictors(self, rows: Array) -> tuple[str, ...]:
        """Choose the predictors of the base line. Those that the user named go before all others."""
        if self.quantity == "kpw" or self.plan.predictors_are_named:
            return self.plan.predictors
        return (ROOT_OF_VOLUME,) if self.with_descriptors and can_fit_on_volume(rows) else ("log_molar_mass_g_mol",)

    def _base_of(self, cell: str) -> tuple[str, int]:
        """Return the material and the group of 2016 that a cell goes back to."""
        _, material, group = split_cell(cell)
        return self.plan.lineage(material)[-1], self.plan.group_lineage(group)[-1]

    def _find_own_slopes(self, rows: Array) -> list[OwnSlope]:
        """List the earned slopes that are on this model's predictors, and whose rows are not held out."""
        slopes = []
        for cell, predictors in self.plan.own_slopes.items():
            own_rows = rows[rows["fit"] == cell]
            if len(own_rows) and predictors == self.predictors_of(cell):
                slopes += [OwnSlope(cell, name, own_rows[name].mean()) for name in predictors]
        return [slope for slope in slopes if np.nanstd(rows[slope.predictor]) > 0]

    def _derive_line(self, cell: str) -> CellLine:
        """Start from the material and the group of 2016 that a cell goes back to, and add its offsets."""
        lineage = self.plan.lineage(split_cell(cell).material)
        base_material, base_group = self._base_of(cell)
        is_rubber = base_material in RUBBER_KPW
        predictors = self.predictors_of(cell)

        if published := self._published_line(base_material, base_group):
            contrast = np.zeros((len(published), len(self.position)))
            constant = np.array(list(published.values()))
        else:
            contrast, constant = self._fitted_line(base_material, base_group)
        for name in self.offsets_of(cell):
            contrast[-1, self.position[name]] = 1
        for own_slope in self.own_slopes_of(cell):
            contrast[predictors.index(own_slope.predictor), self.position[own_slope.name]] = 1
            contrast[-1, self.position[own_slope.name]] = -own_slope.centre

        effects = self.plan.effects
        slope = effects.saturation_slope(self.quantity, lineage)
        # The saturation acts on Dp by swelling the wall, which a polar chemical hardly does.
        is_fitted = self.quantity == "dp" and not is_rubber and not effects.has_own_saturation_slope("dp", lineage)
        if is_fitted and base_group == POLAR_GROUP:
            slope = 0.0
        swells = is_fitted and base_group != POLAR_GROUP
        return CellLine(predictors, contrast, constant, self._kind(is_rubber, base_group), slope, swells)

    def design(self, rows: Array) -> tuple[Array, Array, Array]:
        """Express rows in the coefficients, each at its own temperature and saturation.

        Parameters
        ----------
        rows
            The result of `FitPlan.features`.

        Returns
        -------
        design, known : Array
            The expected value of the rows is `design @ coefficients + known`. It is NaN without a predictor.
        kind : Array
            The kind of each row.
        """
        design = np.empty((len(rows), len(self.position)))
        known = np.empty(len(rows))
        cells, cell_of_row = np.unique(rows["fit"], return_inverse=True)
        lines = [self.line(cell) for cell in cells.tolist()]
        for number, (cell, line) in enumerate(zip(cells.tolist(), lines, strict=True)):
            in_cell = cell_of_row == number
            own_rows = rows[in_cell]
            values = design_matrix(own_rows, line.predictors)
            distance = np.nan_to_num(own_rows["saturation"]) - REFERENCE_SATURATION[self.quantity]
            lineage = self.plan.lineage(split_cell(cell).material)
            of_temperature = self.plan.effects.temperature_effect(self.quantity, lineage, own_rows)
            design[in_cell] = values @ line.contrast
            known[in_cell] = values @ line.constant + of_temperature + line.saturation_slope * distance
            if line.swells:
                design[in_cell, self.position[SWELLING]] = distance
        return design, known, np.array([line.kind for line in lines])[cell_of_row]

    def _published_line(self, material: str, group: int) -> Terms | None:
        """Return the published line that a material and group of 2016 start from, if they have one."""
        if self.quantity != "kpw":
            return None
        if material in RUBBER_KPW:
            return RUBBER_KPW[material].terms("kpw")
        return EGERT_LANGOWSKI if group == POLAR_GROUP and self.with_descriptors else None

    def _fitted_line(self, material: str, group: int) -> tuple[Array, Array]:
        """Return the contrast and the constant of a material and group of 2016 that take the base line."""
        term_count = len(self.predictors) + 1
        contrast = RUBBER_LOG_DP_FACTOR.get(material, 1.0) * np.eye(term_count, len(self.position))
        constant = np.zeros(term_count)
        # A predictor such as the density is what sets PE80 apart, and an offset beside it would take its place.
        if material == "PE80" and set(self.predictors).isdisjoint(self.plan.polymer_predictors):
            contrast[-1, self.position["PE80"]] = 1
            constant[-1] = self.plan.pe80_log_dp_offset if self.quantity == "dp" else 0
        if self.quantity == "kpw" and group == _PCB_GROUP:
            contrast[-1, self.position[group_name(group)]] = 1
        return contrast, constant

    def _kind(self, is_rubber: bool, group: int) -> str:
        """Return the kind of the rows of a cell."""
        if is_rubber:
            return "rubber"
        if self.quantity == "dp":
            return "polyethylene"
        if group != POLAR_GROUP:
            return "nonpolar"
        return "polar" if self.with_descriptors else "polar without descriptors"
