"""The tables about the choice of a pipe material, vapour in a crawl space, and spreading from sediment."""

from permeon.schemas import shared
from permeon.schemas.schema import ResultColumn as Column
from permeon.schemas.schema import ResultSchema
from permeon.schemas.shared import hidden

MATERIALS = ResultSchema(
    "materials",
    "A row for each pipe material and joint at each site, by the rules of PCD 5:2016.",
    (
        shared.SITE,
        shared.MATERIAL,
        Column("joint", "text", "The kind of joint."),
        shared.VERDICT.with_changes(meaning="Whether this pipe with this joint suits the site."),
        shared.CHEMICAL.with_changes(meaning="The substance that decides the verdict."),
        Column("reason", "text", "Why it decides."),
        Column("decided_by", "text", "The weaker part: pipe or joint.", hidden=True),
        Column("by_class", "text", "The verdict by the classes of PCD 5 alone, without a calculation.", hidden=True),
        shared.FLAGS,
        shared.SET,
        shared.METHOD,
        shared.LAW,
        Column("source", "text", "The part of PCD 5 that gives the rule.", hidden=True),
        shared.PIPE.with_changes(meaning="With your own pipes: the pipe whose sizes were used.", optional=True),
        Column("evidence_needed", "text", "What is lacking, where only that stands in the way.", hidden=True),
        shared.AS_OF,
    ),
)

VAPOUR = ResultSchema(
    "vapour",
    "A row for each site, with the vapour that reaches its crawl space.",
    (
        shared.SITE,
        Column("flux_ug_m2_day", "number", "Flux out of the soil.", "µg/m²/day"),
        Column("air_ug_m3", "number", "Concentration in the crawl space.", "µg/m³"),
        Column("clean_zone_cm", "number", "Depth of the top soil that decay keeps free of vapour.", "cm"),
        Column("depth_cm", "number", "Depth of the water table.", "cm"),
        Column("source_ug_m3", "number", "Vapour at the water table.", "µg/m³"),
        shared.FLAGS,
    ),
)

VAPOUR_PROFILE = ResultSchema(
    "vapour profile",
    "The vapour in the soil of each site, by depth.",
    (
        shared.SITE,
        Column("depth_cm", "number", "Depth below the surface.", "cm"),
        Column("vapour_ug_m3", "number", "Concentration in the soil air.", "µg/m³"),
    ),
)

SPREAD = ResultSchema(
    "spread",
    "A row for each substance in each sub-area of contaminated sediment, by the steps of RIZA 2002.025.",
    (
        shared.SITE,
        Column("substance", "text", "Name of the substance."),
        Column("substance_velocity_m_year", "number", "Velocity of the substance in the groundwater.", "m/year"),
        shared.VERDICT.with_changes(meaning="Whether there is a risk of spreading."),
        Column("reason", "text", "What decided the verdict."),
        Column("step", "integer", "The step of the method that decided it."),
        Column("tier", "text", "simple or detailed."),
        Column("water_velocity_m_year", "number", "Velocity of the water, both directions combined.", "m/year"),
        *hidden(
            Column("horizontal_velocity_m_year", "number", "Velocity of the water along the aquifer.", "m/year"),
            Column("vertical_velocity_m_year", "number", "Velocity of the water through the cover.", "m/year"),
        ),
        Column("retardation", "number", "Velocity of the water divided by that of the substance."),
        Column("breakthrough_years", "number", "Time to pass the clean layer.", "years"),
        *hidden(
            Column("pore_water_ug_l", "number", "Concentration in the pore water of the sediment.", "µg/L"),
            Column("mtr_ug_l", "number", "Maximum permissible concentration (MTR).", "µg/L"),
            Column("by_diffusion_ug_l", "number", "What diffusion alone brings to 3 m in 30 years.", "µg/L"),
        ),
        shared.DEFAULTS,
    ),
)
