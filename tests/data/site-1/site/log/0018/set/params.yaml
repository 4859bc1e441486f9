# After a change, run `permeon repro`: only the stages that depend on it run again.
format: 1

# This project runs on SYNTHETIC measurements. Its sets are for practice, not for decisions.
workbook: null

# Which entries of data/raw/corrections.yaml the candidate gets.
corrections:
  apply: certain  # none, certain or all
  include: []     # these ids as well
  exclude: []     # these ids not

select:
  # Types: sorption, permeation, film-stacking, desorption, unstated.
  experiments:
    kpw: [sorption]                  # a permeation run gives Kpw only together with an uncertain Dp
    dp: [permeation, film-stacking]  # in a sorption run, a boundary layer of water distorts Dp
  temperature_k:  # inclusive, to the nearest kelvin, with K = degrees C + 273
    min: 293
    max: 298
  room_temperature: true  # whether runs at "room" temperature count
  # The materials that fit.form is fitted on, and the polymers that count for each.
  # Any other material, such as PE100, PEX or your own, takes the rows in its name and gets lines of its own.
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
  own_groups: {group_4: {name: ethers, like: 3, chemicals: [MTBE, ETBE]}}
  # The columns of the chemicals table that a line is fitted on, if not log_kow and molar_mass_g_mol. For example:
  #   dp/PEX: [volume_cm3_mol]    also: dp for all cells, dp/PEX/4 for one, dp/*/4 for a group
  predictors: {}
  # Studies or rows to leave out. The reason goes into the set. A row goes by the ID that `permeon explain` shows.
  #   - {study: Vonk 1985, reason: pipes of unknown make}
  #   - {row: 766, reason: the vial leaked}
  exclude: [{row: "synthetic.csv:2", reason: an example}]

fit:
  # published: a line per material and group. pooled: one slope, with offsets for material and group.
  # mixed: pooled, with a random offset per study.
  # descriptors: mixed, with Dp on molecular volume and concentration, and a published Kpw for polar chemicals.
  form: descriptors
  # Anything of 2016 that is not listed is derived by a rule or keeps its published value. Add it once it has data.
  # The cells of other materials and of own groups need no line here: they are fitted from min_rows on.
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
  min_rows: 3
  pe80_log_dp_offset: -0.5  # dp/PE80/1 is dp/PE40/1 plus this, unless it is fitted
  assessment_factor: 3      # a number, or `estimate` to take it from the field data
  practical_ratio: 117.4    # groundwater over tap water; a number or `estimate`

field:
  bootstrap_draws: 1000
  seed: 2016
