import hashlib
import json
import shutil
import zipfile

import bagit
import pytest
from studies import cli, closed_form, derailment, save

from riskcore import limits


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    study = save(folder / "study", closed_form({"report": {"kind": "memo"}}))
    result = cli("archive", study, "--out", folder / "paket å.zip", "--to", "html")
    assert result.exit_code == 0, result.stderr
    shutil.rmtree(folder / "study")
    return folder / "paket å.zip"


@pytest.fixture
def data(package, tmp_path):
    shutil.unpack_archive(package, tmp_path)
    return tmp_path / "bag" / "data"


def edit(path, old, new):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))


def mend_checksums(data):
    manifest = json.loads((data / "manifest.json").read_bytes())
    for name in manifest["files"]:
        manifest["files"][name] = hashlib.sha256((data / name).read_bytes()).hexdigest()
    manifest["input_sha256"] = manifest["files"]["study.resolved.yaml"]
    save(data, manifest, "manifest.json")
    bagit.Bag(str(data.parent)).save(manifests=True)


def verified(data):
    return cli(
        "verify",
        shutil.make_archive(data.parent.parent / "again", "zip", data.parent.parent, "bag"),
    )


def test_a_package_is_a_bag_that_verifies(package, data):
    assert bagit.Bag(str(data.parent)).is_valid()
    assert {"README.txt", "notebook.ipynb", "inputs", "report.html"} <= {
        p.name for p in data.iterdir()
    }
    assert "\nnumpy==" in (data / "requirements.txt").read_text()
    for path in (package, data.parent, data):
        assert cli("verify", path).exit_code == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "mended", "words"),
    [
        ("report.html", "Utkast", "Utkaxt", False, ("Cause: file", "report.html has changed")),
        (
            "study.resolved.yaml",
            "5000.0",
            "5001.0",
            False,
            ("Cause: input", "study.resolved.yaml has changed"),
        ),
        (
            "results.json",
            '"low_beyond_m": 100',
            '"low_beyond_m": 10',
            False,
            ("Cause: result", "results.json has changed"),
        ),
        (
            "results.json",
            '"low_beyond_m": 100',
            '"low_beyond_m": 10',
            True,
            ("Cause: result", "low_beyond_m: 10 -> 100"),
        ),
        (
            "results.json",
            '"zone": "intolerable"',
            '"zone": "low"',
            True,
            ("Cause: result", "'low' -> 'intolerable'"),
        ),
        (
            "results.json",
            '"total": [2',
            '"total": [2.00001e-06, 2',
            True,
            ("Cause: result", "individual_risk.total[0]"),
        ),
        (
            "study.resolved.yaml",
            "5000.0",
            "4000.0",
            True,
            ("Cause: input", "density_per_km2: 5000 -> 4000"),
        ),
        ("inputs/study.yaml", "5000", "4000", True, ("Cause: input", "not the same study")),
    ],
)
def test_a_change_is_found_and_its_cause_named(data, name, old, new, mended, words):
    edit(data / name, old, new)
    if mended:
        mend_checksums(data)
    result = verified(data)
    assert result.exit_code == 1
    assert all(part in result.stderr for part in words), result.stderr


def test_another_release_is_the_cause_only_if_results_differ(data):
    for name in ("manifest.json", "results.json"):
        edit(data / name, '"riskcore": "', '"riskcore": "0.0.')
    edit(data / "results.json", ' "before_plan": null,\n', "")
    mend_checksums(data)
    assert verified(data).exit_code == 0
    edit(data / "results.json", '"low_beyond_m": 100', '"low_beyond_m": 99')
    mend_checksums(data)
    assert "Cause: version" in verified(data).stderr


def test_a_missing_file_an_added_file_and_a_damaged_zip(package, data, tmp_path):
    (data / "tables.xlsx").rename(data / "extra.xlsx")
    message = verified(data).stderr
    assert "tables.xlsx is missing" in message
    assert "extra.xlsx is not in" in message
    damaged = bytearray(package.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    (tmp_path / "damaged.zip").write_bytes(damaged)
    result = cli("verify", tmp_path / "damaged.zip")
    assert (result.exit_code, "Cause: file" in result.stderr) == (1, True)


def test_nothing_in_a_package_is_run(data, tmp_path, monkeypatch):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    edit(data / "notebook.ipynb", "report.write_results()", json.dumps(trap)[1:-1])
    save(data, trap, "sitecustomize.py")
    mend_checksums(data)
    monkeypatch.chdir(data)
    assert cli("verify", "..").exit_code == 0
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["../ute.txt", "/ute.txt", "bag\\..\\..\\ute.txt", "C:/ute.txt"])
def test_a_path_that_leaves_the_package_is_refused(package, tmp_path, name):
    with zipfile.ZipFile(shutil.copy(package, tmp_path / "p.zip"), "a") as archive:
        archive.writestr(zipfile.ZipInfo(name), "x")
    result = cli("verify", tmp_path / "p.zip")
    assert (result.exit_code, "leaves the package" in result.stderr) == (2, True)


def test_a_manifest_cannot_point_outside_its_folder(data):
    edit(data / "manifest.json", '"report.html"', '"../bagit.txt"')
    assert "leaves the folder" in cli("verify", data).stderr


def test_a_package_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PACKAGE_BYTES", limits.MIB)
    with zipfile.ZipFile(tmp_path / "p.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("bag/data/zeros", bytes(2 * limits.MIB))
    result = cli("verify", tmp_path / "p.zip")
    assert (result.exit_code, "over the limit of 1 MiB" in result.stderr) == (2, True)


def test_diff(package, data, tmp_path):
    assert cli("diff", package, data).stdout.count("no change") == 3
    thinner = save(
        tmp_path / "b", closed_form({"report": {"kind": "memo"}, "population.density_per_km2": 400})
    )
    inputs, _, rest = cli("diff", package, thinner).stdout.partition("Results:")
    results, _, verdicts = rest.partition("Verdicts:")
    assert inputs == "Inputs:\n  population.density_per_km2: 5000 -> 400\n"
    assert "societal_risk.expected_fatalities_per_year" in results
    assert "individual_risk" not in results
    assert "societal_risk.zone: 'intolerable' -> 'alarp'" in verdicts
    assert cli("diff", thinner, save(tmp_path / "c", derailment())).exit_code == 0
