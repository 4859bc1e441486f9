"""Tests of the tap samples that a screening hands on as field data."""

from maps import decision, tap, wells


def test_tap_samples_become_field_data(project):
    decision(wells(("a", (20, 6), 500)), tap=tap(("benzene", "<0.1"), ("toluene", 2)), save_field="field.csv")
    [row] = project.add("field", "field.csv", dry_run=True).rows.to_dict("records")
    assert (row["groundwater_ug_l"], row["drinking_water_ug_l"], row["below_detection"]) == (500 * 16 / 40, 0.1, True)
