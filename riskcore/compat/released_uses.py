"""The uses that release 0.2.0 understood. On a map it took any other for the most sensitive."""

import re

_LETTERS = set("BCDEGHJKLNOPRSTZ")
_WORDS = {
    *("bostäder", "bostad", "bostadshus", "centrum", "vård", "drivmedel", "detaljhandel", "handel"),
    *(
        "tekniska anläggningar",
        "teknisk anläggning",
        "industri",
        "kontor",
        "odling",
        "djurhållning",
    ),
    *("friluftsliv", "tillfällig vistelse", "hotell", "parkering", "skola", "förskola", "trafik"),
    *("besöksanläggningar", "besöksanläggning", "verksamheter", "verksamhet"),
}


def was_understood(use: object) -> bool:
    """Whether release 0.2.0 understood a use that this one does.

    >>> [was_understood(use) for use in ("K1", "Kontor och industri", "lager", "TORG", "M")]
    [True, True, False, False, False]
    """
    parts = re.split(r"\s*[,+/]\s*|\s+och\s+", str(use).strip())
    return all(part.lower() in _WORDS or _is_row_of_letters(part) for part in parts)


def _is_row_of_letters(part: str) -> bool:
    bare = re.sub(r"[\d\s]", "", part).upper()
    return set(bare) <= _LETTERS and bare != "TORG"
