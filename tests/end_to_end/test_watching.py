"""`run --watch` gives what a run of its own would, on each save."""

import os
import signal
import subprocess
import sys
import threading

import psutil
import pytest
from studies import cli, contents, derailment, save


def study(**changes):
    report = {"kind": "memo", "text": {"introduction": "text/inledning.md"}}
    return derailment({"report": report} | changes)


@pytest.mark.skipif(os.name == "nt", reason="A test cannot send Ctrl-C to one process on Windows")
def test_a_watch_follows_saves_and_survives_faults(tmp_path):
    home, out, temporary = tmp_path / "Växjö", tmp_path / "Växjö/out", tmp_path / "tmp"
    temporary.mkdir()
    save(home / "text", "Första texten.", "inledning.md")
    assert cli("run", save(home, study()), "--to", "docx").exit_code == 0
    with psutil.Popen(
        [sys.executable, "-m", "riskcore", "run", home, "--watch"],
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env=os.environ | {"TMPDIR": str(temporary)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as watch:
        stuck = threading.Timer(180, watch.kill)
        stuck.start()

        def told():
            """Up to the line that ends a run."""
            lines = []
            for line in watch.stderr:
                lines.append(line)
                if line.startswith(("Wrote", "The output is as it was")):
                    return "".join(lines)
            raise AssertionError(lines)

        try:
            assert "Wrote" in told()
            assert {"report.docx", "report.html"} <= contents(out).keys()

            save(home / "text", "Andra texten.", "inledning.md")
            assert "Wrote" in told()
            good = contents(out)
            assert b"Andra texten." in good["report.html"]
            assert "report.docx" not in good

            save(home / "text", "Risken är {{result: finns.inte}}.", "inledning.md")
            assert "inledning.md:1" in told()
            save(home, study(**{"report": {"kind": "memo", "text": {"introduction": "ny.md"}}}))
            assert "ny.md is missing" in told()
            assert contents(out) == good
            save(home, "Tredje texten.", "ny.md")
            assert "Wrote" in told()

            save(home / "text", "Fjärde texten.", "inledning.md")
            lines = {"individual_lower_per_year": 3e-8}
            save(home, study(**{"sources.0.building_free_m": 9, "criteria": lines}))
            assert "Wrote" in told()

            kernels = watch.children(recursive=True)
            watch.send_signal(signal.SIGINT)
            assert (watch.wait(), watch.stderr.read().strip()) == (130, "")
        finally:
            stuck.cancel()
            if watch.poll() is None:
                watch.kill()
    assert kernels
    assert [kernel for kernel in kernels if kernel.is_running()] == []
    assert [path for path in temporary.iterdir() if path.suffix != ".lock"] == []
    assert cli("run", home, "--to", "html", "--out", tmp_path / "cold").exit_code == 0
    warm, cold = contents(out), contents(tmp_path / "cold")
    # The PNG figures are for Word, so a watch of the HTML makes none.
    differ = {name for name in warm | cold if warm.get(name) != cold.get(name)}
    assert {name for name in differ if not name.endswith(".png")} <= {"manifest.json"}
    assert cli("verify", out).exit_code == 0


def test_a_watch_takes_one_study(tmp_path):
    for studies in ([tmp_path, tmp_path], [tmp_path / "none"]):
        refused = cli("run", *studies, "--watch")
        assert (refused.exit_code, "one study" in refused.stderr) == (2, True)
