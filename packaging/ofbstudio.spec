"""The stand-alone bundle. On any system: pip install ".[bundle]", then pyinstaller THIS_FILE."""

import re
import runpy
import shutil
import sys
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.config import CONF
from PyInstaller.depend.bindepend import get_imports

HERE = Path(CONF["specpath"])
ROOT = HERE.parent
TEMPLATES = "ofbstudio/formats/engines/templates"
LEXER_MODULES = ("c_cpp", "dotnet", "go", "hdl", "javascript", "jvm", "matlab", "python", "rust")

# GTK's theme plugin alone would bring all of GTK; the portal's gives native file dialogs instead.
USED_PLUGINS = re.compile(
    r"platforms/(lib)?q(xcb|wayland|windows|cocoa|offscreen)|styles/|wayland-(shell|decoration)"
    r"|iconengines/|imageformats/(lib)?qsvg|platformthemes/libqxdg"
    r"|platforminputcontexts/lib(compose|ibus)"
)


def is_used(destination):
    path = Path(destination).as_posix()
    if not path.startswith("PySide6/"):
        return not path.startswith("libmvec.")  # part of glibc, so it must be the user's own
    plugin = path.partition("/plugins/")[2]
    return bool(USED_PLUGINS.match(plugin)) if plugin else "/translations/" not in path


def linked_only(binaries):
    """Without the Linux system and Qt libraries that only the dropped plugins needed."""

    def is_optional(destination, kind):
        folder = Path(destination).parent.as_posix()
        is_library = kind == "BINARY" and folder in (".", "PySide6/Qt/lib")
        return is_library and not destination.startswith(("libpython", "libsndfile"))

    needed = {
        Path(name).name
        for destination, source, kind in binaries
        if kind != "SYMLINK" and not is_optional(destination, kind)
        for name, _ in get_imports(source)
    }
    return [
        (destination, source, kind)
        for destination, source, kind in binaries
        if not is_optional(destination, kind) or Path(destination).name in needed
    ]


def write_icon(path):
    """Windows and macOS take the icon from the program's file, each in a format of its own."""
    from PySide6.QtGui import QImage

    if not QImage(str(ROOT / "resources" / "icon.svg")).save(str(path)):
        raise SystemExit(f"Qt could not write {path}.")
    return str(path)


analysis = Analysis(
    [str(HERE / "bundle_main.py")],
    pathex=[str(ROOT)],
    datas=[
        *((str(ROOT / name), f"ofbstudio/{name}") for name in ("resources", "docs")),
        (str(ROOT / TEMPLATES), TEMPLATES),
    ],
    # Pygments imports a lexer's module by its name.
    hiddenimports=[f"pygments.lexers.{module}" for module in LEXER_MODULES],
    # Optional imports of the dependencies, which would make the bundle depend on what is installed.
    excludes=[
        *("PySide6.QtNetwork", "tkinter", "readline", "matplotlib", "PIL", "IPython"),
        *("setuptools", "pytest", "_pytest", "hypothesis", "mypy", "rich"),
        *("numba", "llvmlite", "pygments.formatters", "pygments.styles"),
    ],
)
binaries = [entry for entry in analysis.binaries if is_used(entry[0])]
if sys.platform == "linux":
    binaries = linked_only(binaries)
files = binaries + [entry for entry in analysis.datas if is_used(entry[0])]
if sys.platform == "linux":
    kept = {destination for destination, _, _ in files}
    files = [entry for entry in files if entry[2] != "SYMLINK" or entry[1] in kept]

licences = Path(CONF["workpath"], "licences")
sources = [source for _, source, kind in files + analysis.pure if kind != "SYMLINK"]
runpy.run_path(str(HERE / "licences.py"))["collect"](sources, licences)

suffix = {"win32": ".ico", "darwin": ".icns"}.get(sys.platform)
icon = suffix and write_icon(Path(CONF["workpath"], f"icon{suffix}"))
# Windows and macOS fix at build time whether a program has a console, so they get one of each.
consoles = {"ofbstudio": True} | ({} if sys.platform == "linux" else {"OFB Studio": False})
modules = PYZ(analysis.pure)
programs = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in consoles.items()
]
collected = COLLECT(*programs, files, name="ofbstudio")
shutil.copytree(licences, Path(collected.name, "licences"))
if sys.platform == "linux":
    shutil.copytree(HERE / "desktop", Path(collected.name, "desktop"))
elif sys.platform == "win32":
    shutil.copy(icon, collected.name)  # for installer.nsi
elif sys.platform == "darwin":
    texts = [path for path in licences.rglob("*") if path.is_file()]
    carried = [(str(path.relative_to(licences.parent)), str(path), "DATA") for path in texts]
    BUNDLE(programs[-1], programs[0], files, carried, name="OFB Studio.app", icon=icon)
print(f"Built {collected.name}")
