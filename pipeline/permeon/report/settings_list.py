"""The set, the law and the settings on which a report rests, each with its label."""

from dataclasses import fields

from permeon.calculation.clearance import Clearance, Criteria
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import Settings
from permeon.report.wording import Wording
from permeon.version import __version__

_SETTINGS_WITH_A_LABEL = ("basis", "assessment_factor", "temperature_c", "stagnation_h", "organic_matter_pct", "source")


def set_notice(model: PermeationModel, words: Wording) -> str:
    """Warn of a set that is synthetic, or that is not the official one. For that one the text is empty."""
    if model.set.synthetic:
        return words("Generated measurements went into this coefficient set. It is for practice, not for decisions.")
    if model.set.name != "kwr2016":
        return words("This coefficient set is not the official one of KWR.")
    return ""


def list_model(model: PermeationModel, criteria: Criteria, words: Wording) -> list[tuple[str, str]]:
    """List the day of the decision, the set, the law, the method and the settings of the calculation."""
    settings = model.settings
    bases = {"both": words("the daily mean and the peak"), "mean": words("the daily mean"), "peak": words("the peak")}
    rows = [
        (words("Judged as of"), str(criteria.as_of)),
        (words("Coefficient set"), words.set_label(model.set.label)),
        (words("Version of the law"), words.set_label(model.law.label)),
        (words("Method"), _describe_method(model, words)),
        (words("Software"), f"Permeon {__version__}"),
        (words("Held against the norm"), bases[settings.basis]),
        (words("Assessment factor, by which results are divided"), words.number(model.assessment_factor)),
        (words("Temperature, where a sample gives none (°C)"), words.number(settings.temperature_c)),
        (words("Stagnation (h)"), words.number(settings.stagnation_h)),
    ]
    if settings.organic_matter_pct is not None:
        rows.append((words("Organic matter, where a sample gives none (%)"), words.number(settings.organic_matter_pct)))
    own_values = {
        "log_k": words("Own log Kpw"),
        "log_d_m2_s": words("Own log Dp (m²/s)"),
        "log_kd": words("Own log Kd (L/kg)"),
        "norm_ug_l": words("Own norm (µg/L)"),
    }
    # A setting without a label shows under its own name, so that none can be left out.
    for field in fields(Settings):
        value = getattr(settings, field.name)
        if field.name not in _SETTINGS_WITH_A_LABEL and value is not None:
            rows.append((own_values.get(field.name, field.name), words.number(value, 6)))
    return rows


def _describe_method(model: PermeationModel, words: Wording) -> str:
    """Name the transport method, and after it the source of K and D if that is not the regression."""
    return " ".join(words.term("method", word) for word in model.label.split())


def list_clearance(rules: Clearance, words: Wording) -> dict[str, tuple[str, str]]:
    """Give the label and the value of each number in the rules of clearance, by its name."""
    labels = {
        "max_age_years": words("Oldest result that clears (years)"),
        "max_depth_m": words("Deepest top of a result that clears (m)"),
        "min_coverage_pct": words("Share of a pipe that such results must reach (%)"),
        "source_radius_factor": words("A source counts up to this many times the radius"),
        "max_lead_days": words("A clean result may be this much older than the source that it answers (days)"),
        "trace_pct": words("Below this share, a concentration is a trace (%)"),
        "tap_time_lags": words("Time lags before a clean tap sample counts"),
        "max_tap_lead_days": words("A tap sample may be this much older than the ground's (days)"),
        "repeat_tap_days": words("Between two clean tap samples after an exceedance (days)"),
        "pvc_softening_pct": words("PVC is in doubt from this share of its softening point (%)"),
        "pvc_other_solvents_g_l": words("PVC is in doubt from this much of another solvent (g/L)"),
        "ring_swelling_pct": words("Rings may swell from this share of the solubility (%)"),
        "main_diameter_mm": words("A pipe of no stated kind is a main above (mm)"),
        "joint_spacing_m": words("Between two rings, where the register does not say (m)"),
    }
    return {
        field.name: (labels[field.name], words.number(getattr(rules, field.name), 6)) for field in fields(Clearance)
    }
