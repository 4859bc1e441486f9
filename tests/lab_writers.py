"""Write known results in each format of lab report.

The writers follow the formats' own descriptions, and not the readers. Each takes a list of `Result`, writes into the
working directory, and returns the names of its files.
"""

import csv
import datetime
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl


class Codes(NamedTuple):
    """What the formats call one chemical."""

    dutch: str
    sikb_id: int
    aquo_code: str


CHEMICALS = {
    "benzene": Codes("benzeen", 342, "Ben"),
    "toluene": Codes("tolueen", 1568, "Tol"),
    "ethylbenzene": Codes("ethylbenzeen", 728, "C2yBen"),
    "trichloroethene": Codes("trichlooretheen (tri)", 1598, "TClC2e"),
}
DATE = datetime.date(2025, 3, 12)


class Result(NamedTuple):
    """One result in groundwater. With `in_mg` it is written in mg/l, where the format allows that."""

    site: str
    chemical: str
    ug_l: float
    below: bool
    in_mg: bool

    @property
    def codes(self):
        return CHEMICALS[self.chemical]

    @property
    def unit(self):
        return "mg/l" if self.in_mg else "ug/l"

    def number(self, mark="."):
        return f"{self.ug_l / (1000 if self.in_mg else 1):.8f}".replace(".", mark)

    def cell(self, mark="."):
        return "<" * self.below + self.number(mark)


FOUR_RESULTS = [Result("GMW01", name, 12.5, name == "toluene", False) for name in CHEMICALS]
# The header of the simplest table with a row per result.
HEADER = "site;chemical;groundwater_ug_l\n"


def make_workbook(**sheets):
    """Return a workbook with the given rows on each named sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def _csv(rows, separator=",", **options):
    with Path("report.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=separator, **options).writerows(rows)
    return ["report.csv"]


def _xlsx(rows):
    make_workbook(Sheet=rows).save("report.xlsx")
    return ["report.xlsx"]


def _sites(results):
    return list(dict.fromkeys(result.site for result in results))


def _cells_in_ug_l(results, mark):
    return {(r.site, r.chemical): r._replace(in_mg=False).cell(mark) for r in results}


def long_table(results):
    body = [[r.site, "12-03-2025", r.codes.dutch, r.number(","), r.unit, "U" * r.below] for r in results]
    return _csv([["peilbuis", "datum", "stof", "waarde", "eenheid", "qualifier"], *body], ";")


def chemicals_across(results):
    cells = _cells_in_ug_l(results, ".")
    header = ["well", "date", "year built", *(f"{name} (µg/l)" for name in CHEMICALS)]
    return _csv(
        [
            header,
            *([site, DATE, 1987, *(cells.get((site, name), "") for name in CHEMICALS)] for site in _sites(results)),
        ]
    )


def certificate(results):
    sites = _sites(results)
    cells = _cells_in_ug_l(results, ",")
    return _xlsx(
        [
            ["Analysecertificaat"],
            ["Projectnummer", "P-2025-17"],
            [],
            ["Analyse", "Eenheid", *(f"1450{number}" for number in range(len(sites)))],
            ["Monsteromschrijving", "", *sites],
            ["Datum monstername", "", *[DATE] * len(sites)],
            ["Vluchtige stoffen"],
            *(
                [f"S {CHEMICALS[name].dutch}", "µg/l", *(cells.get((site, name)) for site in sites)]
                for name in CHEMICALS
            ),
            [],
            ["1) De rapportagegrens is verhoogd."],
        ]
    )


def aquo(results):
    header = "Meetobject.lokaalID MonsterCompartiment.code Begindatum Grootheid.code Parameter.code Eenheid.code"
    header += " Hoedanigheid.code Limietsymbool Numeriekewaarde Kwaliteitsoordeel.code"
    body = [
        [r.site, "GW", "12-3-2025", "CONCTTE", r.codes.aquo_code, r.unit, "NVT", "<" * r.below, r.number(","), 0]
        for r in results
    ]
    return _csv([header.split(), *body], ";")


def portal(results):
    header = "MonitoringLocationIdentifier ActivityStartDate ActivityMediaName ActivityMediaSubdivisionName"
    header += " CharacteristicName ResultDetectionConditionText ResultMeasureValue ResultMeasure/MeasureUnitCode"
    header += " DetectionQuantitationLimitMeasure/MeasureValue DetectionQuantitationLimitMeasure/MeasureUnitCode"
    body = [
        [r.site, DATE, "Water", "Groundwater", r.chemical.title()]
        + (["Not Detected", "", "", r.number(), r.unit] if r.below else ["", r.number(), r.unit, "0.5", "ug/l"])
        for r in results
    ]
    return _csv([header.split(), *body])


def gwsdat(results):
    day = (DATE - datetime.date(1899, 12, 30)).days
    body = [[r.site, r.chemical.upper() + " ", day, "ND" * r.below + r.cell(), r.unit, ""] for r in results]
    return _csv([["WellName", "Constituent", "SampleDate", "Result", "Units", "Flags"], *body])


def dino(results):
    cells = _cells_in_ug_l(results, ".")
    rows = []
    for site in _sites(results):
        rows += [["LOCATIE gegevens"], ["NITG-nr", "X-coord", "Y-coord"], [site, 150100, 450200], []]
        rows += [["KWALITEIT gegevens VLOEIBAAR"]]
        described = ["NITG-nr", "Monster datum", "Bovenkant monster (cm tov MV)", "Onderkant monster (cm tov MV)"]
        rows += [[*described, *(f"{codes.dutch} (ug/l)" for codes in CHEMICALS.values())]]
        rows += [[site, "12-03-2025", 200, 300, *(cells.get((site, name), "") for name in CHEMICALS)], []]
    return _csv(rows, "\t")


def gar_csv(results):
    rows = []
    for site in _sites(results):
        rows += [["BRO-ID", "tijdstip veldonderzoek", "buis"], [site, f"{DATE}T10:00:00+01:00", 1], [""] * 10]
        rows += [["parameter", "sikb-id", "analysedatum", "analysemeetwaarde", "eenheid meerwaarde", "limietsymbool"]]
        rows += [
            [r.codes.dutch, r.codes.sikb_id, DATE, r.number(), r.unit, "<" * r.below] for r in results if r.site == site
        ]
    return _csv(rows, quoting=csv.QUOTE_ALL)


def gar_xml(results):
    names = []
    for site in _sites(results):
        analyses = "".join(
            f"<c:analysis><c:parameter>{r.codes.sikb_id}</c:parameter>"
            f'<c:analysisMeasurementValue uom="{r.unit}">{r.number()}</c:analysisMeasurementValue>'
            f"{'<c:limitSymbol>LT</c:limitSymbol>' * r.below}</c:analysis>"
            for r in results
            if r.site == site
        )
        names.append(f"report-{len(names)}.xml")
        Path(names[-1]).write_text(
            '<registrationRequest xmlns:c="http://www.broservices.nl/xsd/garcommon/1.0"><broId>GMN01</broId>'
            f"<c:GroundwaterMonitoringTube><c:broId>{site}</c:broId></c:GroundwaterMonitoringTube>"
            f"<c:samplingDateTime>{DATE}T10:00:00</c:samplingDateTime>{analyses}</registrationRequest>",
            encoding="utf-8",
        )
    return names


def sikb(results):
    sites = _sites(results)
    urn = "urn:immetingen:lijst:id:"
    members = [
        f'<Analysis gml:id="a{number}"><featureOfInterest xlink:href="#s{sites.index(r.site)}"/><result>'
        f'<numericValue uom="{urn}{60 if r.in_mg else 14}">{r.number()}</numericValue>'
        f"<limitSymbol>{escape('<') * r.below}</limitSymbol></result><physicalProperty><PhysicalProperty>"
        f"<quantity>{urn}2720</quantity><parameter>{urn}{r.codes.sikb_id}</parameter>"
        "</PhysicalProperty></physicalProperty></Analysis>"
        for number, r in enumerate(results)
    ] + [
        f'<Sample gml:id="s{number}"><materialClass xlink:href="{urn}2"/><name>{site}</name><samplingTime>'
        f"<TimeInstant><timePosition>{DATE}</timePosition></TimeInstant></samplingTime></Sample>"
        for number, site in enumerate(sites)
    ]
    Path("report.xml").write_text(
        '<FeatureCollectionIMSIKB0101 xmlns="http://www.sikb.nl/imsikb0101" xmlns:gml="gml" xmlns:xlink="xlink">'
        f"{''.join(f'<featureMember>{member}</featureMember>' for member in members)}</FeatureCollectionIMSIKB0101>",
        encoding="utf-8",
    )
    return ["report.xml"]


WRITERS = (long_table, chemicals_across, certificate, aquo, portal, gwsdat, dino, gar_csv, gar_xml, sikb)
