"""The messages for mistakes in params.yaml, from whichever stage finds them."""

import pytest

from permeon import PermeonError
from support import edit, run_stages


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("min_rows: 3", "min_row: 3", "fit.min_row is not a known key. Did you mean 'min_rows'"),
        ("kpw: [sorption]", "kpw: [sorbtion]", "select.experiments.kpw.0 is 'sorbtion'"),
        ("dp: by-form", "dp: [permation]", "select.experiments.dp.0 is 'permation'"),
        ("offset_prior_sd: 0.5", "offset_prior_sd: 0", "fit.offset_prior_sd is 0"),
        ("same_study: []", "same_study: [[a, b], [b, c]]", "b is listed twice"),
        ("min: 293", "min: 20", "select.temperature_k.min is 20"),
        ("max: 298", "max: 290", "min lies above max"),
        ("assessment_factor: 3", "assessment_factor: -3", "above 0, or the word estimate"),
        ("format: 1", "format: 2", "Install a newer Permeon"),
        ("form: published", "form: [published", "not valid YAML"),
        ("include: []", "include: [kpw-unit]", "'kpw-unit' is not in"),
        ("[LDPE, PE40]", "[LDPE, PE04]", "no row has 'PE04'"),
        ("- kpw/PE40/2", "- kpw/PE40/4", "'kpw/PE40/4' is no coefficient"),
        (
            "form: published",
            "form: poled",
            "pooled, mixed, descriptors, joint. Did you mean 'pooled'",
        ),
        ("min_rows: 3", "min_rows: 3\n  predictors: {}", "fit.predictors is not a known key. It belongs under select"),
        ("group_3: [Cl, O2]", "group_4: [Cl, O2]", "Put group_4 under select.own_groups"),
        ("own_groups: {}", "own_groups: {ethers: {like: 3}}", "Rename ethers to group_4"),
        ("own_groups: {}", "own_groups: {group_4: {like: 5}}", "must be like 1, 2, 3"),
        ("own_groups: {}", "own_groups: {group_4: {like: 3, chemicals: [MBTE]}}", "group_4: 'MBTE': unknown chemical"),
        ("predictors: {}", "predictors: {ek: [log_kow]}", "Write ek as dp"),
        ("predictors: {}", "predictors: {dp: [volume]}", "no chemicals table has a column volume"),
        ("predictors: {}", "predictors: {dp: [study]}", "'study' has a meaning of its own"),
        ("predictors: {}", "predictors: {dp: [molar_mass]}", "Write molar_mass_g_mol"),
        ("predictors: {}", "predictors: {dp/PEXX: [log_kow]}", "there is no material 'PEXX'. Did you mean 'PEX'"),
        ("predictors: {}", "predictors: {dp/*/4: [log_kow]}", "there is no group '4'"),
        ("SBR: [SBR]", "PVC: [PVC]", "there is no material 'PVC'"),
        ("max: 298", "max: 295", "(?s)kpw/PE40/1 has 0 rows.*outside the temperature window.*Widen"),
    ],
)
def test_a_bad_parameter_stops_the_refit_with_a_message(project, old, new, said):
    edit(project.params, old, new)
    with pytest.raises(PermeonError, match=said):
        run_stages(project)
