columns:
  Komponent: chemical
  Uitslag: groundwater_ug_l
keep:
  Doel: routine
