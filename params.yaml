# After a change, run `permeon repro`: only the stages that depend on it run again.
format: 1

# Where the KWR workbook is sought, after PERMEON_WORKBOOK and data/raw/.
workbook:
  sha256: 974d09ad1cbaae4ffc45c34853b96e93174c371b46e705718396a37ad93b70d4
  paths: [../shared/data/kwr_lab_database_20160703.xlsx]
  url: https://raw.githubusercontent.com/KWR-Water/pipepermcalc/79ae5630a05e7bff8ad587faf8d80fe910652d07/research/Monte_carlo/inputs/20160703%20Database%20labmetingen.xlsx

# Which entries of data/raw/corrections.yaml the candidate gets.
corrections:
  apply: certain  # none, certain or all
  include: []     # these ids as well
  exclude: []     # these ids not

select:
  # Types: sorption, permeation, film-stacking, desorption, compiled, unstated.
  experiments:
    kpw: [sorption]  # a permeation run gives Kpw only together with an uncertain Dp
    dp: by-form      # every type in the form joint, and [permeation, film-stacking] in the others; or give a list
  temperature_k:  # inclusive, to the nearest kelvin, with K = degrees C + 273; the form joint takes a Dp at any
    min: 293
    max: 298
  room_temperature: true  # whether runs at "room" temperature count
  # The materials that fit.form is fitted on, and the polymers that count for each.
  # Any other material, such as PE100, PEX or your own, takes the rows in its name.
  materials:
    PE40: [LDPE, PE40]
    PE80: [HDPE, PE80]
    SBR: [SBR]
    EPDM: [EPDM]
  # The workbook's categories in each group. Added rows take their group from the catalogue.
  groups:
    group_1: [Alk, ClAlk, ClArom, MAK, PAK]
    group_2: [PCB]
    group_3: [Cl, O2]
  # Further groups. A cell without enough rows is that of the group that it is like. For example:
  #   group_4: {name: ethers, like: 3, chemicals: [MTBE, ETBE], categories: []}
  own_groups: {}
  # The columns of the chemicals table that a line is fitted on, if not those of the form. For example:
  #   dp/PEX: [volume_cm3_mol]    also: dp for all cells, dp/PEX/4 for one, dp/*/4 for a group
  predictors: {}
  # Studies or rows to leave out. The reason goes into the set. A row goes by the ID that `permeon explain` shows.
  #   - {study: Vonk 1985, reason: pipes of unknown make}
  #   - {row: 766, reason: the vial leaked}
  exclude: []
  # Studies that share their data or their laboratory. They have one offset, and are held out together.
  same_study:
    - [Hinrichs Piringer 2002, Piringer 2008]
    - [Welton 2009, Welton et al 2010]
    - [Russina et al 2007, Russina et al 2010]

fit:
  # published: a line per material and group. pooled: one slope, with offsets for material and group.
  # mixed: pooled, with a random offset per study.
  # descriptors: mixed, with Dp on molecular volume and concentration, and a published Kpw for polar chemicals.
  # joint: one model for every usable row, with shrunken offsets for studies, chemicals and new materials.
  form: joint
  # Anything of 2016 that is not listed is derived by a rule or keeps its published value. Add it once it has data.
  # The form joint fits every cell. There, listing one of another material or group asks for a slope of its own.
  # In the other forms such a cell needs no line here: it is fitted from min_rows on.
  fitted:
    - kpw/PE40/1
    - kpw/PE40/2
    - kpw/PE40/3
    - kpw/PE80/1
    - kpw/PE80/3
    - dp/PE40/1
    - dp/PE40/2
    - kpw_solubility/PE40
    - ek
    - ed
    - conc/k
    - conc/d
    - age/k
    - age/d
  min_rows: 3               # a line needs this many distinct chemicals
  offset_prior_sd: 0.5      # how far a new material or group is expected to lie from its like, in log units
  pe80_log_dp_offset: -0.5  # dp/PE80/1 is dp/PE40/1 plus this, unless it is fitted
  assessment_factor: 3      # a number, or `estimate` to take it from the field data
  practical_ratio: 117.4    # groundwater over tap water; a number or `estimate`

field:
  bootstrap_draws: 1000
  seed: 2016
