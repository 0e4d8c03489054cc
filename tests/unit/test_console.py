"""What `calc` prints."""

from riskcore import Assessment, load_study
from riskcore.cli.console import show_results
from tools.pages import ROOT


def test_a_larger_pool_in_the_spill_zone_is_put_in_words(capsys):
    show_results(Assessment(load_study(ROOT / "reports" / "made-up-station")).view)
    assert "m² in the spill zone" in " ".join(capsys.readouterr().out.split())
