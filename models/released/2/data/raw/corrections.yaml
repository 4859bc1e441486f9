# Errors in the KWR workbook. These entries are model-labelled; KWR has not confirmed them.
#
# Each change lists its cells with the value that the workbook has there, and one action:
#   new: VALUE (null for unknown), factor: NUMBER, or leave_out: true for the whole row.
# A cell that does not hold its old value stops the pipeline. params.yaml says which entries apply.
# Log Kpw and log Dp follow columns W and Y. What the workbook computed from a solubility follows that solubility.
format: 1
corrections:
  - id: kpw-units
    status: certain
    what: Kpw is 1000 times too low in 57 rows of Chao et al 2007 and Welton et al 2010.
    evidence: >-
      These cells are =U/J, a solubility in the polymer in g/L over one in water in g/m3. W766 is 0.04872 where
      CONC!N10 has 48.72 for the same run. Other studies of the same chemicals lie 3 log units higher.
    changes:
      - sheet: PermDbase
        factor: 1000
        cells: {
          W665: 0.0036805002, W666: 0.0036216122, W667: 0.0047601136, W668: 0.0017764548, W669: 0.01208805,
          W670: 0.011471698, W671: 0.02472956, W672: 0.01690566, W673: 0.00305, W674: 0.006105, W675: 0.10293222,
          W676: 0.096321898, W677: 0.18010993, W678: 0.13151974, W735: 0.004325, W736: 0.017962264, W766: 0.048720427,
          W767: 0.098044203, W768: 0.63970125, W769: 0.96582346, W770: 0.27588806, W771: 0.52053171, W772: 0.16950789,
          W773: 0.3267326, W871: 0.44324777, W872: 0.42097586, W873: 0.1397007, W910: 8.3860759e-05, W911: 3.5e-06,
          W912: 5.3854875e-05, W913: 0.0010705882, W914: 1.278481e-05, W918: 1.4e-06, W919: 0.0031079137,
          W920: 0.00011188811, W956: 0.017924528, W957: 0.4427412, W958: 0.1397007, W959: 9.8101266e-05, W960: 3e-06,
          W961: 5.6405896e-05, W962: 0.001127451, W963: 1.3544304e-05, W964: 0.0031079137, W965: 8.3916084e-05,
          W1009: 0.013962264, W1010: 0.021257862, W1011: 0.0045343763, W1012: 0.0026303308, W1013: 0.11975851,
          W1014: 0.16706097, W1025: 0.016477987, W1026: 0.03, W1027: 0.0055943603, W1028: 0.0030818055,
          W1029: 0.14336682, W1030: 0.18191275}

  - id: saturation-units
    status: certain
    what: The saturation is 1000 times too low in 204 rows.
    evidence: >-
      These cells are =S/J, a concentration in g/L over a solubility in g/m3. CONC has the same runs 1000 times
      higher.
    changes:
      - sheet: PermDbase
        factor: 1000
        cells: {
          T135: 2.0188e-05, T138: 3.2794086e-05, T144: 5.2478134e-05, T149: 0.00013006826, T182: 4.7494964e-06,
          T183: 1.4248489e-05, T184: 5.0770479e-05, T185: 8.0250111e-05, T186: 0.00014903592, T187: 0.00027350548,
          T188: 0.00051261806, T226: 7e-05, T233: 3.7131519e-05, T290: 1.6586633e-06, T291: 3.6211657e-06,
          T293: 7.7189951e-07, T296: 1.540142e-07, T297: 3.4706548e-07, T331: 3.0101679e-06, T332: 3.0101679e-06,
          T334: 7.8717406e-06, T338: 7.8717406e-06, T340: 2.2661342e-07, T341: 1.1493765e-06, T342: 3.5980243e-05,
          T343: 0.00019083268, T344: 0.00019083268, T345: 0.00019083268, T347: 0.00019083268, T348: 3.5980243e-05,
          T353: 5.9782507e-06, T354: 5.0902485e-07, T359: 0.00019083268, T360: 1.1493765e-06, T361: 5.9782507e-06,
          T425: 0.00016984045, T433: 0.00015318627, T435: 0.00019285009, T437: 0.00015318627, T438: 0.00019285009,
          T440: 0.00027642869, T445: 0.00069435749, T446: 0.00034800311, T448: 0.00021957512, T449: 0.00043810996,
          T450: 0.00043810996, T451: 0.00087414428, T460: 6.140345e-06, T480: 1.5423849e-05, T488: 2.1556942e-05,
          T492: 6.8169036e-05, T497: 5.414859e-05, T504: 9.6654005e-05, T505: 9.6654005e-05, T508: 9.6654005e-05,
          T679: 2.8930818e-07, T680: 2.8930818e-07, T681: 2.8930818e-07, T682: 2.8930818e-07, T683: 2.1337127e-05,
          T684: 2.1337127e-05, T685: 4.2674253e-05, T686: 6.2893082e-06, T687: 6.2893082e-06, T688: 1.2578616e-05,
          T689: 2.5e-06, T690: 2.5e-06, T691: 5e-06, T692: 0.00042058334, T693: 0.00042058334, T694: 0.00084116667,
          T695: 4.2924197e-05, T696: 4.2924197e-05, T697: 8.5848394e-05, T698: 5e-07, T699: 2.5e-06, T700: 5e-06,
          T701: 8.5848394e-06, T702: 4.2924197e-05, T703: 8.5848394e-05, T704: 5.5e-05, T705: 0.00033, T706: 0.000495,
          T707: 0.00066, T708: 0.0009845, T710: 4.1550622e-05, T711: 0.00026016356, T712: 0.00052552094,
          T713: 0.00086406408, T715: 2.9444002e-07, T716: 2.9444002e-07, T717: 1.5e-07, T718: 1.5e-07,
          T719: 2.5754518e-06, T720: 2.5754518e-06, T729: 2.0188e-05, T732: 3.2794086e-05, T747: 5.2478134e-05,
          T752: 0.00013006826, T777: 1.0505469e-05, T778: 1.0505469e-05, T779: 1.0505469e-05, T780: 1.0505469e-05,
          T781: 1.1564188e-06, T782: 1.1564188e-06, T783: 1.1564188e-06, T784: 1.1564188e-06, T785: 1.4424636e-05,
          T786: 1.4424636e-05, T787: 1.4424636e-05, T788: 1.4424636e-05, T793: 2.5139539e-05, T794: 2.5139539e-05,
          T795: 5.0279078e-05, T796: 0.00031357905, T797: 0.00031357905, T798: 0.00062715809, T799: 0.00022837975,
          T800: 0.00022837975, T801: 0.0004567595, T802: 0.00023703596, T803: 0.00023703596, T804: 0.00047407191,
          T805: 8.1887869e-05, T806: 8.1887869e-05, T807: 0.00016377574, T808: 3.0167447e-07, T809: 3.0167447e-06,
          T810: 1.5687072e-05, T811: 3.3938378e-05, T812: 8.1887869e-07, T813: 8.5163384e-06, T814: 4.3073019e-05,
          T815: 9.2041965e-05, T816: 5.0656888e-05, T817: 0.00025328444, T818: 0.00050656888, T819: 1.6377574e-05,
          T820: 8.1887869e-05, T821: 0.00016377574, T823: 7.5985332e-05, T824: 0.00023302168, T825: 0.00047617475,
          T826: 0.00070919643, T828: 3.5846415e-05, T829: 0.00023194739, T830: 0.00044702588, T831: 0.00068740771,
          T833: 0.0001256977, T834: 0.0001256977, T835: 0.0001256977, T836: 0.0015678952, T837: 0.0015678952,
          T838: 0.0015678952, T839: 0.0011418988, T840: 0.0011418988, T841: 0.0011418988, T842: 0.0012664222,
          T843: 0.0012664222, T844: 0.0012664222, T845: 0.00040943934, T846: 0.00040943934, T847: 0.00040943934,
          T848: 1.5083724e-06, T849: 1.5083724e-06, T850: 1.8814743e-05, T851: 1.8814743e-05, T852: 1.5197066e-05,
          T853: 1.5197066e-05, T854: 1.3702785e-05, T855: 1.3702785e-05, T856: 4.9132721e-06, T857: 4.9132721e-06,
          T904: 3.7131519e-05, T952: 5e-06, T953: 0.00016377574, T954: 8.5848394e-05, T955: 0.00050656888,
          T966: 2.8930818e-07, T967: 2.8930818e-07, T968: 2.8930818e-07, T969: 2.8930818e-07, T970: 1.0505469e-05,
          T971: 1.0505469e-05, T972: 1.0505469e-05, T973: 1.0505469e-05, T974: 1.1564188e-06, T975: 1.1564188e-06,
          T976: 1.1564188e-06, T977: 1.1564188e-06, T978: 1.4424636e-05, T979: 1.4424636e-05, T980: 1.4424636e-05,
          T981: 1.4424636e-05, T996: 0.0001256977, T997: 0.0001256977, T998: 0.0015678952, T999: 0.0015678952,
          T1000: 0.00040943934, T1001: 0.00040943934, T1002: 0.0012664222, T1003: 0.0012664222, T1004: 0.0011418988,
          T1005: 0.0011418988}

  - id: ek-pasted
    status: certain
    what: Five series hold row 52's E_K instead of their own.
    evidence: Elsewhere CJ is CD minus CG. Here it is a typed constant, equal to CJ52 in every digit.
    changes:
      - {sheet: TEMP, cells: {CJ57: 9.2591654}, new: 19.019538}
      - {sheet: TEMP, cells: {CJ64: 9.2591654}, new: 19.14856}
      - {sheet: TEMP, cells: {CJ65: 9.2591654}, new: 20.142688}
      - {sheet: TEMP, cells: {CJ67: 9.2591654}, new: 23.812303}
      - {sheet: TEMP, cells: {CJ68: 9.2591654}, new: 28.405472}

  - id: temp-links
    status: certain
    what: Two temperature series are linked to another chemical, and have its solubility.
    evidence: >-
      Rows 56 and 57 are dichloromethane and 1,2-dichloroethane, but link to MIBK and butyraldehyde. The right
      solubilities are CompDbase!J326 and K64.
    changes:
      - {sheet: TEMP, cells: {D56: -1532}, new: -402}
      - {sheet: TEMP, cells: {K56: 19000}, new: 20000}
      - {sheet: TEMP, cells: {D57: -1533}, new: 400}
      - {sheet: TEMP, cells: {K57: 71000}, new: 10188.83247}

  - id: gas-constant
    status: certain
    what: Ten values of E_D were computed with a gas constant of 0.008413.
    evidence: The formulas in CM77:CM86 hold 0.008413 for 0.008314 kJ/mol/K.
    changes:
      - sheet: TEMP
        factor: 0.9882324973
        cells: {
          CO77: 83.306383, CO78: 82.607881, CO79: 81.665365, CO80: 61.793171, CO81: 87.913638, CO82: 92.186996,
          CO83: 96.913997, CO84: 73.530369, CO85: 79.541002, CO86: 80.571529}

  - id: hinrichs-links
    status: certain
    what: Cyclohexane, methane and hexanal are linked to cyclopropane, ethylene and toluene.
    evidence: Column D and sheet Hinrichs2002 name the chemicals.
    changes:
      - {sheet: PermDbase, cells: {E299: -1514, E300: -1514, E301: -1514, E302: -1514}, new: -1302}
      - {sheet: PermDbase, cells: {E632: -1501}, new: -1500}
      - {sheet: PermDbase, cells: {E776: 204}, new: -1522}

  - id: xylene-links
    status: certain
    what: The links of m-xylene and o-xylene are exchanged in Rowe et al 2011.
    evidence: Rows 14 and 15 of sheet Rowe2011 give these values for the isomer that column D names.
    changes:
      - {sheet: PermDbase, cells: {E839: 218, E840: 218, E841: 218, E1004: 218, E1005: 218}, new: 205}
      - {sheet: PermDbase, cells: {E842: 205, E843: 205, E844: 205, E1002: 205, E1003: 205}, new: 218}

  - id: methylphenanthrene
    status: certain
    what: 2-Methylphenanthrene is linked to 2-methylnaphthalene, and their properties are blended.
    evidence: >-
      Row 25 of sheet Lohman2011 is 2-methylphenanthrene under the other's ID. CompDbase row 133 averages it with
      the 142 and 3.86 of AU133 and BT133, and takes its solubility.
    changes:
      - {sheet: PermDbase, cells: {E309: -1552, E374: -1552}, new: -1563}
      - {sheet: CompDbase, cells: {I133: 167.15}, new: 142}
      - {sheet: CompDbase, cells: {K133: 4.28}, new: 3.86}
      - {sheet: CompDbase, cells: {J133: 1.6610369}, new: null}
      - {sheet: CompDbase, cells: {J134: null}, new: 1.6610369}

  - id: cyclohexanone
    status: certain
    what: Cyclohexanone is linked to cyclohexane, and its Kpw rests on that solubility.
    evidence: >-
      Column D and Aminabavi1999!A19 name cyclohexanone, which CompDbase lacks. TEMP row 61 is the same series, the
      13th of that paper, with the name and properties of cyclohexane. C6H10O weighs 98.14 g/mol.
    changes:
      - {sheet: PermDbase, cells: {E620: -1302, E621: -1302, E1031: -1302, E1055: -1302, W621: 193.46939}, new: null}
      - {sheet: TEMP, cells: {D61: -1302, K61: 49, CG61: -11.86488}, new: null}
      - {sheet: TEMP, cells: {C61: Cyclohexane}, new: Cyclohexanone}
      - {sheet: TEMP, cells: {I61: 84.16}, new: 98.14}

  - id: xylene-averages
    status: certain
    what: Two rows are no measurements, but averages of other rows.
    evidence: V189, V867 and J867 are AVERAGE formulas, meant for the xylene isomers but over the wrong rows.
    changes:
      - {sheet: PermDbase, cells: {V189: null, V867: 0.075666667}, leave_out: true}

  - id: mesitylene-solubility
    status: certain
    what: The solubility of 1,3,5-trimethylbenzene is an average that the authors did not intend.
    evidence: The note in O287 names Vonk's value, which is 20 in AB287 and in PE!G21.
    changes:
      - {sheet: CompDbase, cells: {J287: 11.45}, new: 20}

  - id: isooctane-mass
    status: certain
    what: 2,2,4-Trimethylpentane has the molar mass of an octene.
    evidence: It is an isomer of octane, which has 114.23 in I379.
    changes:
      - {sheet: CompDbase, cells: {I357: 112.21}, new: 114.23}

  - id: xylene-properties
    status: certain
    what: The properties of xylene average in pentylbenzene instead of p-xylene.
    evidence: I298 and K298 average rows 291 to 293. The note in O298 names the three isomers.
    changes:
      - {sheet: CompDbase, cells: {I298: 120.20889}, new: 106.19}
      - {sheet: CompDbase, cells: {K298: 3.74}, new: 3.1567}

  - id: cas-numbers
    status: certain
    what: Five CAS numbers are malformed or belong to another chemical.
    evidence: Four fail the form or check digit of a CAS number, and H375 is butane's, as in H372.
    changes:
      - {sheet: CompDbase, cells: {H190: "00-52-7"}, new: "100-52-7"}
      - {sheet: CompDbase, cells: {H258: "101-84-8  (= bifenyl oxide ??)"}, new: "101-84-8"}
      - {sheet: CompDbase, cells: {H277: "000108-10-1"}, new: "108-10-1"}
      - {sheet: CompDbase, cells: {H298: "13-30-2-07"}, new: "1330-20-7"}
      - {sheet: CompDbase, cells: {H375: "106-97-8"}, new: "463-82-1"}

  - id: trans-dce-log-kow
    status: suspected
    what: Log Kow of trans-1,2-dichloroethene looks too low.
    evidence: BH322 has 1.86, close to the cis isomer. It enters no fit; the catalogue takes 1.86.
    changes:
      - {sheet: CompDbase, cells: {K322: 1.09}, new: 1.86}

  - id: aminabavi-mol-percent
    status: suspected
    what: The sorption of Aminabavi et al 1999 may be in mol %, and is used as g/g.
    evidence: Aminabavi1999!C6 is headed mol %. The right values cannot be told from the workbook.
    changes:
      - sheet: PermDbase
        new: null
        cells: {
          W621: 193.46939, W662: 5.5825827, W664: 5.688, W737: 3268.9655, W740: 228.43373, W759: 57.19748,
          W761: 449.42017, W763: 170.78534, W765: 1011.2, W875: 0.024, W877: 0.26704225, W879: 32.670879,
          W881: 0.080612245, W883: 1.4968421}

  - id: park-exchanged
    status: suspected
    what: Kpw of dichloromethane and m-xylene look exchanged in Park et al 1996.
    evidence: Other studies have about 10 and 300, where this one has 450 and 6. Sheet CONC repeats the values.
    changes:
      - {sheet: PermDbase, cells: {W698: 440}, new: 6.3}
      - {sheet: PermDbase, cells: {W699: 450}, new: 6.5}
      - {sheet: PermDbase, cells: {W700: 455}, new: 6.3}
      - {sheet: PermDbase, cells: {W816: 6.3}, new: 440}
      - {sheet: PermDbase, cells: {W817: 6.5}, new: 450}
      - {sheet: PermDbase, cells: {W818: 6.3}, new: 455}
      - {sheet: CONC, cells: {O92: 2.6580114}, new: 0.79934055}
      - {sheet: CONC, cells: {O93: 2.6532125}, new: 0.81291336}
      - {sheet: CONC, cells: {O94: 2.6434527}, new: 0.79934055}
      - {sheet: CONC, cells: {O110: 0.79934055}, new: 2.6580114}
      - {sheet: CONC, cells: {O111: 0.81291336}, new: 2.6532125}
      - {sheet: CONC, cells: {O112: 0.79934055}, new: 2.6434527}

  - id: rowe-above-solubility
    status: suspected
    what: In 15 rows of Rowe et al 2011 the concentration exceeds the solubility.
    evidence: They have 0.25 g/L for ethylbenzene and the xylenes, which dissolve to 0.22 g/L at most.
    changes:
      - sheet: PermDbase
        new: null
        cells: {
          T836: 0.0015678952, T837: 0.0015678952, T838: 0.0015678952, T839: 0.0011418988, T840: 0.0011418988,
          T841: 0.0011418988, T842: 0.0012664222, T843: 0.0012664222, T844: 0.0012664222, T998: 0.0015678952,
          T999: 0.0015678952, T1002: 0.0012664222, T1003: 0.0012664222, T1004: 0.0011418988, T1005: 0.0011418988}

  - id: repeated-dp
    status: suspected
    what: One Dp of Al-Malaika et al 1991 repeats that of another chemical.
    evidence: Y992 equals Y993 in every digit.
    changes:
      - {sheet: PermDbase, cells: {Y992: 6.03e-15}, new: null}

  - id: lone-repeat
    status: suspected
    what: One run is marked as a repeat, but has none.
    evidence: AC marks a repeat at a lower concentration, but both of these dichloromethane runs are saturated.
    changes:
      - {sheet: PermDbase, cells: {AC673: 1}, new: null}

  - id: gas-solubilities
    status: suspected
    what: The solubilities of methane and cyclopropane look 1000 times too high.
    evidence: Ethane and propane have 62 and 75 g/m3.
    changes:
      - {sheet: CompDbase, cells: {J367: 26000, J171: 502000}, factor: 0.001}

  - id: computed-pah-solubilities
    status: suspected
    what: The solubilities of 17 PAHs are computed from molar mass, not measured.
    evidence: They come from the formula in column O of sheet Lohman2011. Kpw values computed from them go too.
    changes:
      - sheet: CompDbase
        new: null
        cells: {
          J132: 1.6610369, J135: 0.63518353, J139: 0.63518353, J141: 22.064006, J143: 4.3501847, J144: 0.13896515,
          J147: 0.026200963, J148: 0.026200963, J149: 0.026200963, J151: 0.026200963, J153: 0.13896515,
          J156: 0.13896515, J161: 0.83636506, J162: 9.8227031, J166: 0.026200963, J167: 4.3501847, J168: 0.83636506}
