"""Gathers the licence of everything in a bundle, by tracing each file to the package it is from."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

_HERE = Path(__file__).resolve().parent
_LICENCE_NAME = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# The texts in packaging/licences, for the wheels that carry code without them.
_SUPPLEMENTS = {
    "pyside6-essentials": ["LGPL-3.0.txt", "GPL-3.0.txt", "ICU.txt", "Qt-third-party.txt"],
    "shiboken6": ["LGPL-3.0.txt", "GPL-3.0.txt"],
    "h5py": ["libaec.txt"],
    "soundfile": ["Xiph.txt"],
}
_PREFACE = """\
OFB Studio is under the MIT licence: see LICENSE. Each folder here holds the licences of one
package that this bundle carries, and is named with its version.

Qt and PySide6 are used under the LGPL 3, and libsndfile under the LGPL 2.1. They are unmodified
shared libraries, which you may replace with your own builds. Their sources are at
https://download.qt.io/official_releases/ and https://github.com/libsndfile/libsndfile.
The libraries in system/ are from the distribution that the bundle was built on, which publishes
their sources; system/common-licenses holds the texts that they refer to.
"""


def collect(sources: Iterable[str], target: Path) -> None:
    shutil.rmtree(target, ignore_errors=True)
    _copy(_HERE.parent / "LICENSE", target / "LICENSE")
    owners = {
        Path(str(file.locate())).resolve(): distribution
        for distribution in metadata.distributions()
        for file in distribution.files or ()
    }
    # PyInstaller's loader is in the program itself.
    distributions = {"pyinstaller": metadata.distribution("pyinstaller")}
    library = Path(sysconfig.get_path("stdlib")).resolve()
    # A Python in /usr shares its folder with everything else.
    python = library if sys.base_prefix == "/usr" else Path(sys.base_prefix).resolve()
    system = set()
    for path in {Path(source).resolve() for source in sources if source and Path(source).is_file()}:
        if path in owners:
            distributions[owners[path].name.lower().replace("_", "-")] = owners[path]
        elif path.is_relative_to(python / "Library"):
            system.add(path)  # conda's own builds, which Python's licence does not cover
        elif not any(map(path.is_relative_to, (_HERE.parent, target.parent.resolve(), python))):
            system.add(path)
    distributions.pop("ofbstudio", None)
    for name, distribution in distributions.items():
        _copy_distribution(name, distribution, target / f"{name}-{distribution.version}")
    _copy_python(library, target / f"python-{platform.python_version()}")
    untraced = [path for path in sorted(system) if not _copy_system(path, target / "system")]
    text = _PREFACE
    if untraced:
        listing = "".join(f"  {path.name}\n" for path in untraced)
        warning = f"\nAdd the licences of these before passing the bundle on:\n{listing}"
        print(warning, file=sys.stderr)
        text += warning
    (target / "README.txt").write_text(text, encoding="utf-8")


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _copy_distribution(name: str, distribution: metadata.Distribution, target: Path) -> None:
    for file in distribution.files or ():
        parts = file.parts[1:] if file.parts[0].endswith(".dist-info") else file.parts
        is_licence = _LICENCE_NAME.search(file.name) or parts[0] == "licenses"
        if is_licence and file.suffix not in (".py", ".pyc", ".pyi") and ".." not in parts:
            _copy(Path(str(file.locate())), target.joinpath(*parts))
    for text in _SUPPLEMENTS.get(name, ()):
        _copy(_HERE / "licences" / text, target / text)
    if not target.exists():
        raise SystemExit(f"{name} carries no licence. Add it to _SUPPLEMENTS in {__file__}.")


def _copy_python(library: Path, target: Path) -> None:
    # conda's Python for Windows has LICENSE_PYTHON.txt.
    for text in (*library.glob("LICENSE.txt"), *Path(sys.base_prefix).glob("LICENSE*.txt")):
        _copy(text, target / "LICENSE.txt")
        return
    raise SystemExit(f"Python's LICENSE.txt is not in {library}.")


def _copy_system(library: Path, target: Path) -> bool:
    """Whether the library could be traced to a Debian package."""
    if not shutil.which("dpkg-query"):
        return False
    # dpkg may know a file of /usr/lib by its name in /lib.
    names = [str(library), str(library).removeprefix("/usr")]
    found = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, text=True)
    package = found.stdout.partition(":")[0]
    notice = Path("/usr/share/doc", package, "copyright")
    if not package or not notice.is_file():
        return False
    version = subprocess.check_output(
        ["dpkg-query", "--show", "--showformat=${Version}\n", package], text=True
    ).split()[0]
    _copy(notice, target / f"{package}-{version.rpartition(':')[2]}" / "copyright")
    shutil.copytree("/usr/share/common-licenses", target / "common-licenses", dirs_exist_ok=True)
    return True
