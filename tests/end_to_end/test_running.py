"""A run repeats, and loses nothing when it fails."""

import json
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import psutil
import pytest
from studies import ROAD_YAML, cli, command, contents, derailment, save

from riskcore import RunError
from riskcore.archive.manifest import write_manifest
from riskcore.archive.publish import publish
from riskcore.report.notebook import master as notebook

MEMO = {"report": {"kind": "memo"}}


def test_two_runs_give_the_same_bytes_whatever_the_folder_or_the_users_jupyter(tmp_path):
    first, second = tmp_path / "a", tmp_path / "Växjö {rev B} & co"
    assert cli("run", save(first, ROAD_YAML)).exit_code == 0
    decoy, startup = (
        tmp_path / "jupyter/kernels/python3",
        tmp_path / "ipython/profile_default/startup",
    )
    save(
        decoy,
        {"argv": ["no-such-program"], "display_name": "Decoy", "language": "python"},
        "kernel.json",
    )
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    save(startup, trap, "start.py")
    save(second, trap, "numpy.py")
    save(second, "lines.linewidth: 9\nfont.size: 30\nsavefig.facecolor: red\n", "matplotlibrc")
    save(second, ROAD_YAML)
    env = {"JUPYTER_PATH": str(tmp_path / "jupyter"), "IPYTHONDIR": str(tmp_path / "ipython")}
    env |= {"MATPLOTLIBRC": str(second / "matplotlibrc"), "TZ": "Asia/Tokyo", "PYTHONHASHSEED": "3"}
    done = command("run", second, env=os.environ | env)
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    ours, theirs = contents(first / "out"), contents(second / "out")
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []
    assert not (tmp_path / "ran").exists()


def test_bad_input_and_a_killed_run_leave_the_earlier_output_whole(tmp_path):
    assert cli("run", save(tmp_path, derailment(MEMO)), "--to", "html").exit_code == 0
    before = contents(tmp_path / "out")
    assert cli("run", save(tmp_path, derailment({"sources.0.building_free_m": -1}))).exit_code == 2
    save(tmp_path, ROAD_YAML)
    arguments = [sys.executable, "-m", "riskcore", "run", tmp_path]
    with psutil.Popen(
        arguments, stderr=subprocess.PIPE, text=True, env=os.environ | {"TMPDIR": str(tmp_path)}
    ) as run:
        next(line for line in run.stderr if "individual risk" in line)
        kernels = run.children(recursive=True)
        run.kill()
    assert kernels
    _, left = psutil.wait_procs(kernels, timeout=20)
    assert [kernel for kernel in left if kernel.status() != psutil.STATUS_ZOMBIE] == []
    assert contents(tmp_path / "out") == before


def test_one_bad_study_does_not_stop_the_rest(tmp_path):
    paths = [
        save(tmp_path, data, f"{name}.yaml")
        for name, data in (("a", derailment(MEMO)), ("b", "format: 1"), ("c", derailment(MEMO)))
    ]
    done = command("run", *paths, "--to", "html")
    assert done.returncode == 2
    assert [line.split()[0] for line in done.stdout.partition("Summary:\n")[2].splitlines()] == [
        "done",
        "bad",
        "done",
    ]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a", "c"]
    checked = cli("verify", tmp_path / "out/a", tmp_path / "out/b", tmp_path / "out/c")
    assert (checked.exit_code, checked.stdout.count("verified")) == (2, 2)


def test_a_notebook_that_exits_early_is_a_failure(tmp_path, monkeypatch):
    master = nbformat.read(notebook.NOTEBOOKS / "master.ipynb", as_version=4)
    master.cells.insert(2, nbformat.v4.new_code_cell("raise SystemExit(0)"))
    nbformat.write(master, tmp_path / "master.ipynb")
    monkeypatch.setattr(notebook, "NOTEBOOKS", tmp_path)
    result = cli("run", save(tmp_path, derailment(MEMO)))
    assert (result.exit_code, "before its last cell" in result.stderr) == (1, True)
    assert not (tmp_path / "out").exists()


def test_a_fault_is_named_even_if_the_kernel_shows_no_traceback(tmp_path, monkeypatch):
    master = nbformat.read(notebook.NOTEBOOKS / "master.ipynb", as_version=4)
    broken = (
        "import jinja2; get_ipython().showtraceback = lambda *_, **__: None\n"
        "jinja2.Template('{{ finns_inte }}', undefined=jinja2.StrictUndefined).render()"
    )
    master.cells.insert(2, nbformat.v4.new_code_cell(broken))
    nbformat.write(master, tmp_path / "master.ipynb")
    monkeypatch.setattr(notebook, "NOTEBOOKS", tmp_path)
    result = cli("run", save(tmp_path, derailment(MEMO)))
    assert result.exit_code == 1
    assert "UndefinedError: 'finns_inte' is undefined" in result.stderr


def finished_run(folder, checksum, *names):
    for name in names:
        save((folder / name).parent, f"{name} of {checksum}", Path(name).name)
    write_manifest(folder, checksum, "inputs/study.yaml")
    return folder


@pytest.fixture
def out(tmp_path):
    publish(
        finished_run(tmp_path / "one", "1", "report.pdf", "report.docx", "figures/a.svg"),
        tmp_path / "out",
        print,
    )
    return tmp_path / "out"


def test_only_a_runs_own_files_are_ever_deleted(tmp_path, out):
    save(out, "mina ändringar", "report.docx")
    save(out / "figures", "min bild", "egen.png")
    warnings = []
    publish(finished_run(tmp_path / "two", "2", "report.docx"), out, warnings.append)
    files = contents(out)
    assert files.keys() == {
        "manifest.json",
        "report.docx",
        "report.kept-1.docx",
        "figures/egen.png",
    }
    assert files["report.kept-1.docx"].decode() == "mina ändringar"
    assert "report.kept-1.docx" in warnings[0]


def test_a_format_not_asked_for_stays_while_it_is_true(tmp_path, out):
    publish(finished_run(tmp_path / "two", "1", "report.html"), out, print)
    assert json.loads(contents(out)["manifest.json"])["files"].keys() == {
        "report.pdf",
        "report.docx",
        "report.html",
    }


@pytest.mark.parametrize("failing", range(8))
def test_a_file_that_cannot_be_moved_leaves_all_as_it_was(tmp_path, out, monkeypatch, failing):
    """On Windows, a PDF that is open in a reader cannot be renamed."""
    before, rename, tried = contents(out), Path.replace, []

    def locked(source, target):
        tried.append((source, target))
        if list(dict.fromkeys(tried)).index((source, target)) == failing:
            raise PermissionError(13, "The file is open in another program", str(source))
        return rename(source, target)

    build = finished_run(tmp_path / "two", "2", "report.pdf", "report.docx", "figures/b.svg")
    monkeypatch.setattr(Path, "replace", locked)
    monkeypatch.setattr("riskcore.archive.publish._PAUSES_S", [0])
    with pytest.raises(RunError, match=r"out.(manifest|report|figures)\S+ cannot be written"):
        publish(build, out, print)
    assert contents(out) == before


def test_a_run_killed_while_moving_is_undone_by_the_next(tmp_path, out):
    before, build = contents(out), finished_run(tmp_path / "two", "2", "report.pdf", "report.docx")
    dies = (
        "import os, sys; from pathlib import Path; from riskcore.archive.publish import publish\n"
        "rename, calls = Path.replace, iter(range(9))\n"
        "Path.replace = lambda a, b: os._exit(9) if next(calls) == 5 else rename(a, b)\n"
        "publish(Path(sys.argv[1]), Path(sys.argv[2]), print)"
    )
    assert subprocess.call([sys.executable, "-c", dies, build, out]) == 9
    assert contents(out) != before
    (out / "report.html").mkdir()
    with pytest.raises(RunError, match="cannot be written"):
        publish(finished_run(tmp_path / "three", "3", "report.html"), out, print)
    assert contents(out) == before
