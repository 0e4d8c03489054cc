import os
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path

from tools.browser import served
from tools.pages import ROOT


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": "site"}, "text": True}
    where = [
        sys.executable,
        "-c",
        "from riskcore.resources import TEMPLATES; print(TEMPLATES)",
    ]
    assert "bundled" in subprocess.check_output(where, **options)
    for arguments in (["new", "ny", "--kind", "rail"], ["explore", "ny"], ["run", "ny"]):
        subprocess.run([sys.executable, "-m", "riskcore", *arguments], check=True, **options)
    with served(Path("ny"), **options) as address:
        page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).read()
    assert "Stambanan" in page.decode() and "canvas.js" in page.decode()
    assert (tmp_path / "ny/out/report.pdf").read_bytes().startswith(b"%PDF")
