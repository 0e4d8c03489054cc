"""The files in `tests/data`. Each was made by the release that it is named for, and stays as it is.

| File                       | Holds                                                    |
|----------------------------|----------------------------------------------------------|
| `format-N-examples.tar.xz` | The release's example studies, each with `results.json`  |
| `format-N.zip`             | A package, with the release's own wheel in it            |
| `format-N-map.zip`         | A package of a study on a map                            |
| `format-N-interface.json`  | What `interface.py` printed, from 0.2.0 on               |
"""

import io
import tarfile
import zipfile
from pathlib import Path

DATA = Path(__file__).parent.parent / "data"
FORMAT_OF = {"0.1.0": 1, "0.2.0": 2}


def stored(release, ending):
    return DATA / f"format-{FORMAT_OF[release]}{ending}"


def example(release, name, folder):
    """Unpacks one example into `folder`, and returns the example's own folder."""
    with tarfile.open(stored(release, "-examples.tar.xz")) as archive:
        members = [member for member in archive if member.name.startswith(f"{name}/")]
        archive.extractall(folder, members, filter="data")
    return folder / name


def bundled(release, folder):
    """The text of each file in a folder of the release's templates or notebooks, by its name.

    From the map's package, since `format-1.zip` holds a build from just before its release.
    """
    with zipfile.ZipFile(stored(release, "-map.zip")) as package:
        wheel = package.read(f"bag/data/riskcore-{release}-py3-none-any.whl")
    files = zipfile.Path(io.BytesIO(wheel), f"riskcore/bundled/{folder}/").iterdir()
    return {file.name: file.read_text(encoding="utf-8") for file in files if file.is_file()}
