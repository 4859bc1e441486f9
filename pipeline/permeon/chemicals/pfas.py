"""Recognise PFAS by their names, and tell which of them belong to the legal sum of PFAS in drinking water.

That sum has twenty members: the perfluoroalkyl carboxylic and sulfonic acids with 4 to 13 carbon atoms.
"""

import re

WHY_NOT_PFAS = "a PFAS, which is outside the model: none was measured, and log Kow does not describe them"
SUM_OF_PFAS = "PFAS (sum of 20)"

_PFAS = re.compile(
    r"(?:per|poly)\W?fluor|fluoro?telome|(?:nona|undeca|trideca|pentadeca|heptadeca)fluor"
    r"|(?<![a-z])(?:l|br)?(?:PFAS|PF(?:Pr|B|Pe|Hx|Hp|O|N|D|Un|Do|Tr|Te)D?[AS]A?|(?:N?Me|N?Et)?FOS(?:AA?|E))(?![a-z])"
    r"|(?<![a-z])(?:Gen-?X|HFPO|FRD-?90[23]|A?DONA|diPAP)(?![a-z])|\d:2\W?FT",
    re.IGNORECASE,
)
# For the letters of each chain in our abbreviations: its stem in full names, and its letters in the labs' own.
_CHAINS = {
    "B": ("but", "b"),
    "Pe": ("pent", "pe?"),
    "Hx": ("hex", "hx"),
    "Hp": ("hept", "hp"),
    "O": ("oct", "o"),
    "N": ("non", "n"),
    "D": ("dec", "de?"),
    "UnD": ("undec", "und?|ud"),
    "DoD": ("dodec", "dod?"),
    "TrD": ("tridec", "trd?"),
}
# Each pattern is matched against the letters of a name, without its spaces, digits and punctuation.
_MEMBERS = {
    f"PF{chain}{group}": re.compile(rf"(?:perfluoro?n?{stem}(?:{ending})|l?pf(?:{letters}){group.lower()})+")
    for chain, (stem, letters) in _CHAINS.items()
    for group, ending in (
        ("A", "aanzuur|anoicacid|anoate|anoaat"),
        ("S", "(?:aan|ane|yl)sul(?:f|ph)on(?:zuur|aat|icacid|ate)"),
    )
}
_LEGAL_NAMES = ("som van pfas", "sum of pfas")
_WITH_BRANCHED_ISOMERS = ("PFOA", "PFOS", "PFHxS")  # Labs report the isomers of only these apart.
_TOTAL = re.compile(r"\b(?:som|sum|totaal|total)\b")
_LINEAR = re.compile(r"\blin(?:eaire?|ear)?\b")
_BRANCHED = re.compile(r"\b(?:vertakte?|branched)\b|\bbr\W?(?=pf)")
_FILLER_WORDS = re.compile(r"\b(?:en|and|van|of|isomeren|isomers|factor)\b")


def is_pfas(name: str) -> bool:
    """Check whether a name, in Dutch or English or as an abbreviation, is that of a PFAS."""
    return bool(_PFAS.search(name) or name_in_sum_of_pfas(name))


def name_in_sum_of_pfas(name: str) -> str:
    """Find the name under which the law lists a PFAS.

    Parameters
    ----------
    name
        The name as a laboratory wrote it, such as `Perfluoroctaanzuur (PFOA) vertakt`.

    Returns
    -------
    str
        An abbreviation such as `PFOA`, `PFOA (branched)` or `PFOA (total)`, or `SUM_OF_PFAS` for the lab's own sum of
        all twenty. It is empty for any other name.
    """
    text = name.casefold()
    is_total = bool(_TOTAL.search(text))
    is_branched = bool(_BRANCHED.search(text)) and not _LINEAR.search(text)
    for words in (_TOTAL, _LINEAR, _BRANCHED, _FILLER_WORDS):
        text = words.sub("", text)
    letters = re.sub("[^a-z]", "", text)
    if letters == "pfas":
        return SUM_OF_PFAS if re.findall(r"\d+", text) == ["20"] or name.casefold() in _LEGAL_NAMES else ""
    member = next((member for member, pattern in _MEMBERS.items() if pattern.fullmatch(letters)), "")
    if member in _WITH_BRANCHED_ISOMERS and is_branched:
        return f"{member} (branched)"
    if member in _WITH_BRANCHED_ISOMERS and is_total:
        return f"{member} (total)"
    return "" if is_branched else member
