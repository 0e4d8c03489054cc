"""Mends what pandoc writes against Word's schema, and leaves compatibility mode."""

from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

_WORD_2013 = {
    "name": "compatibilityMode",
    "uri": "http://schemas.microsoft.com/office/word",
    "val": "15",
}
_SETTINGS = """writeProtection view zoom removePersonalInformation removeDateAndTime
    doNotDisplayPageBoundaries displayBackgroundShape embedTrueTypeFonts embedSystemFonts
    saveSubsetFonts mirrorMargins bordersDoNotSurroundHeader bordersDoNotSurroundFooter
    gutterAtTop hideSpellingErrors hideGrammaticalErrors activeWritingStyle proofState
    attachedTemplate linkStyles stylePaneFormatFilter stylePaneSortMethod trackRevisions
    doNotTrackMoves doNotTrackFormatting documentProtection defaultTabStop autoHyphenation
    consecutiveHyphenLimit hyphenationZone doNotHyphenateCaps evenAndOddHeaders
    drawingGridHorizontalSpacing drawingGridVerticalSpacing displayHorizontalDrawingGridEvery
    displayVerticalDrawingGridEvery noPunctuationKerning characterSpacingControl
    savePreviewPicture updateFields hdrShapeDefaults footnotePr endnotePr compat docVars rsids
    mathPr themeFontLang clrSchemeMapping doNotIncludeSubdocsInStats doNotAutoCompressPictures
    shapeDefaults decimalSymbol listSeparator"""
"""In the order that the schema wants them."""


def mend(report: Any) -> None:
    """Change the document in place, so that Word opens it as a valid file of Word 2013 or later."""
    _leave_compatibility_mode(report.settings.element)
    # In an equation, plain text may not have a mathematical style too.
    for style in report.element.xpath("//m:rPr[m:nor]/m:sty | //m:rPr[m:nor]/m:scr"):
        style.getparent().remove(style)
    _sort(report.settings.element, _SETTINGS.split())


def _sort(element: Any, order: list[str]) -> None:
    """A child that `order` lacks stays behind the one before it."""
    ranks = {}
    rank = -1
    for child in element:
        name = str(child.tag).rpartition("}")[2]
        if name in order:
            rank = order.index(name)
        ranks[child] = rank
    element[:] = sorted(ranks, key=ranks.__getitem__)


def _leave_compatibility_mode(settings: Any) -> None:
    compatibility = settings.find(qn("w:compat"))
    if compatibility is None:
        compatibility = OxmlElement("w:compat")
        settings.append(compatibility)
    for setting in list(compatibility):
        if setting.get(qn("w:name")) == _WORD_2013["name"]:
            compatibility.remove(setting)
    values = {qn(f"w:{key}"): value for key, value in _WORD_2013.items()}
    compatibility.append(OxmlElement("w:compatSetting", values))
