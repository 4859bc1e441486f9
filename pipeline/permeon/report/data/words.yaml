# The words of a screening's report: English, then Dutch.
title: [Screening of drinking-water pipes, Screening van aansluitleidingen op permeatie]
lead:
  - "Pipes: {pipes}. Wells: {wells}.{plumes} A calculated exceedance is a reason to sample the tap, and no measurement."
  - "Aansluitleidingen: {pipes}. Peilbuizen: {wells}.{plumes} Een berekende overschrijding is een reden om aan de kraan te bemonsteren, en geen meting."
with plumes: [" Plumes: {count}.", " Pluimen: {count}."]
synthetic:
  - Generated measurements went into this coefficient set. It is for practice, not for decisions.
  - In deze coëfficiëntenset zitten gegenereerde metingen. Hij is bedoeld om te oefenen, niet om te beslissen.
unofficial:
  - This coefficient set is not the official one of KWR.
  - Deze coëfficiëntenset is niet de officiële van KWR.
advice:
  replace or protect: [Replace or protect, Vervangen of beschermen]
  sample the tap: [Sample the tap, Kraan bemonsteren]
  investigate: [Investigate, Nader onderzoeken]
  no data: ["No data, so not cleared", "Geen gegevens, dus niet vrijgegeven"]
  none: [No action, Geen actie]
verdict:
  pipe fails: [pipe fails, leiding faalt]
  exceeds: [exceeds, overschrijdt]
  inconclusive: [inconclusive, onzeker]
  not assessed: [not assessed, niet beoordeeld]
  below norm: [below norm, onder de norm]
action:
  replace or protect: [replace or protect, vervangen of beschermen]
  sample the tap: [sample the tap, kraan bemonsteren]
  investigate: [investigate, nader onderzoeken]
  none: [none, geen]

reason:
  found: ["{chemical} at {amount} in {site}", "{chemical}, {amount} in {site}"]
  filter: ["filter {filter}", "filter {filter}"]
  along: [", along {length} m,", ", over {length} m,"]
  calculated:
    - "{found} gives up to {peak} µg/L at the tap, against a norm of {norm} µg/L"
    - "{found} geeft tot {peak} µg/l aan de kraan, bij een norm van {norm} µg/l"
  on average:
    - "{found} gives a daily mean of {peak} µg/L at the tap, against a norm of {norm} µg/L"
    - "{found} geeft een daggemiddelde van {peak} µg/l aan de kraan, bij een norm van {norm} µg/l"
  measured:
    - "{chemical} was measured at the tap: {peak} µg/L, against a norm of {norm} µg/L"
    - "{chemical} is aan de kraan gemeten: {peak} µg/l, bij een norm van {norm} µg/l"
  in a sum: ["; its legal sum is {ratio} times the norm", "; de wettelijke som is {ratio} keer de norm"]
  softens: ["{found} softens the PVC", "{found} verweekt het PVC"]
  tight: ["{found} cannot pass this material", "{found} komt niet door dit materiaal"]
  screened: ["{found} needs a closer look", "{found} vraagt om nader onderzoek"]
  cleared: ["{found} needs no action", "{found} vraagt geen actie"]
  under limits:
    - "Nothing comes near the norm; the closest is {chemical}, which was not detected in {site}"
    - "Niets nadert de norm; het dichtst komt {chemical}, dat in {site} niet is aangetoond"
  no well: ["No well lies within {radius} m", "Binnen {radius} m ligt geen peilbuis"]
  nearest: ["; the nearest data are {distance} m away", "; de dichtstbijzijnde gegevens liggen op {distance} m"]
  no samples: [Its site has no samples, Van deze locatie zijn geen monsters]
  no organics: [No organic chemical was measured within reach, Binnen bereik is geen organische stof gemeten]
  register: [A part of it cannot be used, Een deel ervan is onbruikbaar]

page:
  map: [Map, Kaart]
  pipes: [Pipes, Aansluitleidingen]
  wells: ["Wells, by their highest organic chemical (µg/L)", "Peilbuizen, naar de hoogste organische stof (µg/l)"]
  not detected: [not detected, niet aangetoond]
  not measured: [not measured, niet gemeten]
  plume: [plume, pluim]
  zoom in: [Zoom in, Inzoomen]
  zoom out: [Zoom out, Uitzoomen]
  whole area: [Whole area, Hele gebied]
  map help:
    - Drag to move, and hold Ctrl and scroll to zoom. Click a pipe for its reason.
    - Sleep om te schuiven, en scrol met Ctrl om te zoomen. Klik op een leiding voor de reden.
  off the map: ["{count} pipes have no usable line, and are only in the list.", "{count} leidingen hebben geen bruikbare lijn, en staan alleen in de lijst."]
  list: [Decision per pipe, Besluit per aansluitleiding]
  search: [Search, Zoeken]
  list help: ["Click a heading to sort, or a pipe's name to find it on the map.", "Klik op een kop om te sorteren, of op een naam om de leiding op de kaart te zien."]
  not listed:
    - "{count} further pipes are not listed here. The xlsx, CSV and GeoPackage have all."
    - "{count} andere leidingen staan niet in deze lijst. De xlsx, de CSV en het GeoPackage bevatten ze alle."
  not printed:
    - "{count} pipes without action or without data are left out of the print."
    - "{count} leidingen zonder actie of zonder gegevens zijn niet afgedrukt."
  also: [Also, Ook]
  notes: [Notes, Opmerkingen]
  warnings: [Warnings on the input, Meldingen over de invoer (in het Engels)]
  basis: [What this rests on, Grondslag]
  assumptions: [Assumptions, Aannamen]
  limits: [Limits of the model, Beperkingen van het model]
  inputs: [Input files, Invoerbestanden]
  in memory: [a table in memory, een tabel in het geheugen]
  signatures: [Signatures, Ondertekening]
  drawn up: [Drawn up by, Opgesteld door]
  approved: [Approved by, Goedgekeurd door]
  signature: [Signature, Handtekening]
  summary: [Summary, Samenvatting]
  decisions: [Decisions, Besluiten]
  rows: [All rows, Alle regels]
  input sheet: [Inputs, Invoer]
  too many rows:
    - "Only the worst {count} rows fit in a sheet. Write them all with --by chemical to .csv or .parquet."
    - "Alleen de {count} ernstigste regels passen in een blad. Schrijf ze alle met --by chemical naar .csv of .parquet."
  subject: [subject, onderwerp]
  file: [file, bestand]
  role: [role, rol]

roles:
  samples: [samples, monsters]
  pipes: [pipe register, leidingregister]
  plumes: [plumes, pluimen]
  tap: [tap samples, kraanmonsters]
  chemicals: [own chemicals, eigen stoffen]
  law: [own legal values, eigen normen]

basis:
  set: [Coefficient set, Coëfficiëntenset]
  law: [Version of the law, Versie van de regelgeving]
  method: [Method, Methode]
  software: [Software, Software]
  radius: [A well reaches, Bereik van een peilbuis]
  rounds: [Sampling round that counts, Meetronde die telt]
  newest: ["the newest, per filter and chemical", "de nieuwste, per filter en stof"]
  highest: [the highest, de hoogste]
  temperature_c: ["Temperature, where a sample gives none (°C)", "Temperatuur, als een monster die niet geeft (°C)"]
  organic_matter_pct: ["Organic matter, where a sample gives none (%)", "Organische stof, als een monster die niet geeft (%)"]
  stagnation_h: [Stagnation (h), Stilstand (uur)]
  assessment_factor: ["Assessment factor, by which results are divided", "Beoordelingsfactor, waardoor de uitkomsten zijn gedeeld"]
  basis: [Held against the norm, Aan de norm getoetst]
  both: [the daily mean and the peak, het daggemiddelde en de piek]
  mean: [the daily mean, het daggemiddelde]
  peak: [the peak, de piek]

assumptions:
  - - Each stretch of a pipe meets the highest concentration among the wells in reach and the plumes that cover it. Nothing is interpolated.
    - Elk stuk leiding krijgt de hoogste concentratie van de peilbuizen binnen bereik en de pluimen die het bedekken. Er is niet geïnterpoleerd.
  - - Where no result reaches a part of a pipe, that part is taken as clean. A pipe that none reaches is not assessed.
    - Een deel van een leiding dat geen resultaat bereikt, geldt als schoon. Een leiding die er geen bereikt, is niet beoordeeld.
  - - The pipe lies in the groundwater, whatever the depth of the filter, and has done so long enough for its wall to fill.
    - De leiding ligt in het grondwater, ongeacht de filterdiepte, en lang genoeg om de wand te verzadigen.
  - - A non-detect is taken at its limit. A sample at the tap replaces the calculation for its chemical.
    - Een waarde onder de rapportagegrens telt als die grens. Een kraanmonster vervangt de berekening voor die stof.
  - - Results are held against the drinking-water norm, and not against the intervention value. Only oil is screened by its target and intervention value.
    - Er is getoetst aan de drinkwaternorm, niet aan de interventiewaarde. Alleen olie is beoordeeld op streefwaarde en interventiewaarde.
limits:
  - - A result is uncertain by a factor of several, and by more for polar chemicals such as MTBE.
    - Een uitkomst kan er een factor van enkele malen naast zitten, en meer bij polaire stoffen zoals MTBE.
  - - Only the chemicals that were analysed are assessed. Between the wells the ground may be worse.
    - Alleen de geanalyseerde stoffen zijn beoordeeld. Tussen de peilbuizen kan de bodem sterker verontreinigd zijn.
  - - The model knows no pure product, damaged pipes, or joints that the register does not list.
    - Het model kent geen puur product, geen beschadigde leidingen en geen verbindingen die het register niet noemt.

columns:
  pipe: leiding
  verdict: oordeel
  action: actie
  chemical: stof
  norm_ratio: keer de norm
  mean_ug_l: daggemiddelde (µg/l)
  peak_ug_l: piek (µg/l)
  exposed_length_m: blootgestelde lengte (m)
  site: peilbuis of pluim
  flags: opmerkingen
  set: coëfficiëntenset
  date: datum
  filter: filter
  value: gemeten waarde
  unit: eenheid
  below_limit: onder de rapportagegrens
  norm_ug_l: norm (µg/l)
  peak_litre_ug_l: piek in één liter (µg/l)
  sum_name: somparameter
  sum_ratio: som, keer de norm
  defaults: standaardwaarden
  method: methode
  law: regelgeving
  other_chemicals: andere stoffen
  nearest_well_m: dichtstbijzijnde peilbuis (m)
  pipe_length_m: lengte van de leiding (m)
  pipe_materials: materialen
  reason: reden

mixtures:
  mineral oil: minerale olie
  volatile oil: vluchtige olie
  petrol: benzine
  aromatic solvents: aromatische oplosmiddelen
  PAH: PAK
  PCBs: PCB's
  chlorinated hydrocarbons: gechloreerde koolwaterstoffen
  dichloroethenes: dichloorethenen
  dichloropropanes: dichloorpropanen
  dichlorobenzenes: dichloorbenzenen
  trichlorobenzenes: trichloorbenzenen
  chlorobenzenes: chloorbenzenen
  cresols: cresolen

# A phrase of a result that is not here stays in English.
phrases:
  no pipe at this site: geen leiding op deze locatie
  no samples at this site: geen monsters op deze locatie
  no norm: geen norm
  this source has no coefficients for it: deze bron heeft er geen coëfficiënten voor
  the set lacks its group, or the chemical lacks a predictor of the set: de set mist de stofgroep, of de stof mist een eigenschap die de set gebruikt
  no intervention value: geen interventiewaarde
  outside the range of the transient solver: buiten het bereik van het tijdsafhankelijke model
  PVC softens: PVC verweekt
  pure product can swell rubber and cause leaks: puur product kan rubber doen zwellen en lekken
  implausible dimensions or water use: onwaarschijnlijke maten of waterverbruik
  the lab gives a lower bound, which can exceed and never clear: het lab geeft een ondergrens, die kan overschrijden maar nooit vrijgeven
  "beyond the class of its barrier: ask the supplier": "buiten de klasse van de barrière: vraag de leverancier"
  non-detect, taken at its limit: niet aangetoond, gerekend met de rapportagegrens
  measure again with a lower detection limit: meet opnieuw met een lagere rapportagegrens
  above the solubility: boven de oplosbaarheid
  peak above the groundwater concentration, which is unphysical: piek boven de concentratie in het grondwater, wat fysisch niet kan
  nothing permeates: er permeëert niets
  its sum exceeds: de som overschrijdt
  its sum may exceed: de som kan overschrijden
  with the other solvents of this sample: samen met de andere oplosmiddelen
  "the litre that stood in one segment may exceed: sample it after 8 h": "de liter die in één stuk leiding stond kan overschrijden: bemonster die na 8 uur"
  "would exceed or fail in soil with 2% organic matter: measure that": "zou overschrijden of falen in grond met 2% organische stof: meet dat gehalte"
  the chance of exceeding is above 10%: de kans op overschrijding is groter dan 10%
  oil is screened by class, not calculated: olie is naar klasse beoordeeld, niet berekend
  "oil above its target value: analyse the volatile aromatics and the volatile oil": "olie boven de streefwaarde: analyseer de vluchtige aromaten en de vluchtige olie"
  oil above its intervention value: olie boven de interventiewaarde
  a sum, counted by its members: een som, beoordeeld op de afzonderlijke stoffen
  "a sum, taken as its worst member: analyse the members to know more": "een som, gerekend als de ongunstigste stof: analyseer de stoffen afzonderlijk"
  measure it at the tap after 8 h, or give its properties in a chemicals table: meet de stof na 8 uur aan de kraan, of geef de eigenschappen in een stoffentabel
  correct the cell or measure again: verbeter de cel of meet opnieuw
  the norm is a signal value: de norm is een signaleringswaarde
  Kd estimated from Koc: Kd geschat uit Koc
  a property is that of an isomer: een eigenschap is die van een isomeer
  Kpw extrapolated: Kpw geëxtrapoleerd
  Dp extrapolated: Dp geëxtrapoleerd
  temperature effect extrapolated: temperatuureffect geëxtrapoleerd
  derived coefficient: afgeleide coëfficiënt
  no descriptors, so a simpler line with a wider interval: geen descriptoren, dus een eenvoudiger lijn met een ruimer interval
  Kpw or Dp fitted on under 10 rows: Kpw of Dp gefit op minder dan 10 metingen
  stagnation rule outside its range: vuistregel voor stilstand buiten zijn bereik
  "log P above -9.5: the outlet is higher than this mixed pipe": "log P boven -9,5: aan het einde van de leiding is de concentratie hoger"
  the practical ratio ignores the pipe: de praktijkverhouding houdt geen rekening met de leiding
  own K or D: eigen K of D
  own properties, not those of the set: eigen eigenschappen, niet die van de set
  the release's properties, not those that the project has now: de eigenschappen van de release, niet de huidige van het project
  own norm, laxer than the package's: eigen norm, ruimer dan die van Permeon
  measured at the tap: aan de kraan gemeten
  the detection limit of the tap sample lies above the norm: de rapportagegrens van het kraanmonster ligt boven de norm
  a tap sample from before the ground was sampled clears nothing: een kraanmonster van vóór het bodemmonster geeft niets vrij
  "a date is missing: check that the tap was not sampled before the ground": "er ontbreekt een datum: ga na of de kraan niet vóór de bodem is bemonsterd"
  a clean tap sample alone clears no pipe: alleen een schoon kraanmonster geeft geen leiding vrij
  taken as clean where no result reaches: als schoon gerekend waar geen resultaat reikt
  no data within reach: geen gegevens binnen bereik
  no organic chemical was measured within reach: binnen bereik is geen organische stof gemeten
  "its lines lie apart: check that they are one pipe": "de lijnen liggen uit elkaar: controleer of het één leiding is"
  in the register, its geometry is empty or broken: in het register is de geometrie leeg of kapot
  in the register, its geometry is no line: in het register is de geometrie geen lijn
  in the register, its coordinates are broken: in het register zijn de coördinaten kapot
  in the register, its line has no length: in het register heeft de lijn geen lengte
  a metal, and the model covers only organic chemicals: een metaal, en het model geldt alleen voor organische stoffen
  an inorganic ion, and the model covers only organic chemicals: een anorganisch ion, en het model geldt alleen voor organische stoffen
  a mixture, which is assessed by its components or fractions: een mengsel, dat op zijn bestanddelen of fracties wordt beoordeeld
  not a chemical: geen stof
  a sum of non-detects: een som van niet aangetoonde stoffen
  "PE of no stated grade is taken as PE40: the most permeable": "PE zonder type is gerekend als PE40: het meest doorlatende"
  "a material that is not known is taken as PE40: the most permeable pipe": "een onbekend materiaal is gerekend als PE40: het meest doorlatende"
  SLA is tight up to the intervention value by its class in PCD 5 and beyond that is taken as bare PE40: SLA is volgens PCD 5 dicht tot de interventiewaarde en daarboven gerekend als kaal PE40
  Cu is copper: Cu is koper
  ST is steel: ST is staal
  "asbestos cement is tight by its class in PCD 5 but its joints may have rubber rings: add those as segments": "asbestcement is volgens PCD 5 dicht, maar de verbindingen kunnen rubberringen hebben: voeg die toe"
  "concrete is tight by its class in PCD 5 but its joints may have rubber rings: add those as segments": "beton is volgens PCD 5 dicht, maar de verbindingen kunnen rubberringen hebben: voeg die toe"
  "cast iron is tight but its joints may have rubber rings: add those as segments": "gietijzer is dicht, maar de verbindingen kunnen rubberringen hebben: voeg die toe"
  "ductile iron is tight but its joints may have rubber rings: add those as segments": "nodulair gietijzer is dicht, maar de verbindingen kunnen rubberringen hebben: voeg die toe"
  GVK is tight up to the solubility by its class in PCD 5 and beyond that is taken as PE40: GVK is volgens PCD 5 dicht tot de oplosbaarheid en daarboven gerekend als PE40
  "NBR taken as EPDM: the more permeable rubber": "NBR gerekend als EPDM: het meer doorlatende rubber"
  "a ring that is not known is taken as EPDM: the most permeable rubber": "een onbekende ring is gerekend als EPDM: het meest doorlatende rubber"
  water use 0.5 m3/day: waterverbruik 0,5 m3/dag
  temperature 12 C: temperatuur 12 °C
  organic matter 10%: organische stof 10%
