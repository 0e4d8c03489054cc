"""Uses of land: letters, public land and everyday words."""

import pytest
from shapely import box
from sites import on_map
from studies import closed_form

from riskcore.inputs.data import catalogue
from riskcore.inputs.uses import parts_of, use_letters, zone_is_assumed, zone_of


@pytest.mark.parametrize(
    ("written", "parts", "zone"),
    [
        ("äldreboende", ("D",), "C"),
        ("Vårdcentral", ("D",), "C"),
        ("gymnasium", ("S",), "C"),
        ("idrottshall", ("R",), "C"),
        ("arena", ("R",), "C"),
        ("villa", ("B",), "C"),
        ("LAGER", ("Z",), "B"),
        ("garage", ("P",), "B"),
        ("camping", ("N",), "B"),
        ("sällanköpshandel", ("H",), "B"),
        ("sällanköpshandel och butik", ("H",), "C"),
        ("TORG", ("TORG",), "C"),
        ("GORT", ("G", "O", "R", "T"), "C"),
        ("PARK1", ("PARK",), "B"),
        ("natur, K", ("K", "NATUR"), "B"),
        ("P-PLATS", ("P-PLATS",), "A"),
    ],
)
def test_a_use_has_its_parts_and_its_zone(written, parts, zone):
    letters = use_letters(written)
    assert (parts_of(letters), zone_of(letters, outdoor=False)) == (parts, zone)
    assert use_letters(letters) == letters


def test_camping_is_never_in_the_zone_of_its_letter():
    assert zone_of("camping", outdoor=True) == "B"
    with pytest.raises(ValueError, match="zone B at the least"):
        zone_of("camping", outdoor=True, own="A")


def test_no_word_names_two_uses():
    words = [w for use in catalogue("uses").values() for w in (use["name"], *use.get("also", ()))]
    assert len(words) == len(set(words))


def test_the_zones_that_no_publication_gives_are_marked():
    assumed = {key for key in catalogue("uses") if zone_is_assumed(key)}
    assert assumed == {*"FMUVY", "PARK", "NATUR", "TORG", "GATA", "P-PLATS"}


@pytest.mark.parametrize(
    ("number", "attributes", "use", "warns"),
    [
        (3, {"use": "lager"}, ("Z", "B"), False),
        (2, {"use": "lager"}, ("", "C"), True),
        (2, {"use": "lager", "use_zone": "B"}, ("Z", "B"), False),
        (2, {"use": "äldreboende"}, ("D", "C"), False),
        (2, {"use": "kontor"}, ("K", "B"), False),
    ],
)
def test_a_word_on_a_map_makes_no_earlier_study_kinder(tmp_path, number, attributes, use, warns):
    house = box(0, 40, 20, 60), {"new": True, "people": 10, **attributes}
    site = on_map(tmp_path, closed_form({"format": number}), buildings=[house]).study.site
    assert site.areas.uses[0][:2] == use
    assert ("use_as_zone_c" in [finding.code for finding in site.reading.findings]) == warns
