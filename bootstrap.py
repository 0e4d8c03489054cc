"""Set up a virtual environment with the tested versions, and run a module in it.

    python bootstrap.py riskcore run reports/nabbensberg
    python bootstrap.py pytest

The environment is `.venv`, or the folder that RISKCORE_VENV names.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("riskcore needs Python 3.11 or later.")
    folder = Path(os.environ.get("RISKCORE_VENV", ROOT / ".venv")).absolute()
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted, installed = (ROOT / "requirements.txt").read_bytes(), folder / "requirements.installed"
    if not installed.exists() or installed.read_bytes() != wanted:
        print(f"Setting up {folder}. This takes a few minutes, once.", file=sys.stderr)
        venv.create(folder, with_pip=True)
        install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        if status := subprocess.call([python, *install, "-r", "requirements.txt"], cwd=ROOT):
            return status
        installed.write_bytes(wanted)
    return subprocess.call([python, "-m", *sys.argv[1:]]) if sys.argv[1:] else 0


if __name__ == "__main__":
    sys.exit(main())
