"""Installs dist's installer silently, uses the program, and removes it. It runs on Windows.

Usage: THIS [LIBRARY...], with the libraries that Wine needs beside the program.
"""

import os
import shutil
import struct
import subprocess
import sys
import tempfile
import time
import winreg
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROAMING = Path(os.environ["APPDATA"])
SHORTCUT = ROAMING / "Microsoft/Windows/Start Menu/Programs/OFB Studio.lnk"
SETTINGS = ROAMING / "ofbstudio/ofbstudio.ini"
OPENER = r"Software\Classes\OFBStudio.Project\shell\open\command"
ENTRY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\ofbstudio"


def registered(key, name=""):
    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    except FileNotFoundError:
        return None


def wait_until(condition, what):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.5)


def has_console(program):
    """By the subsystem in its header."""
    data = program.read_bytes()
    return struct.unpack_from("<H", data, struct.unpack_from("<I", data, 60)[0] + 92) == (3,)


def install(folder):
    (setup,) = (HERE.parent / "dist").glob("*-setup.exe")
    assert b'level="asInvoker"' in setup.read_bytes(), "it asks for an administrator"
    # NSIS takes the rest of the line as the folder, without quotes.
    return subprocess.run(f'"{setup}" /S /D={folder}').returncode


def check_double_click(folder, project):
    """Wine's shell does not look among one user's file types, so this follows them itself."""
    assert registered(r"Software\Classes\.ofb") in OPENER.split("\\")
    command = registered(OPENER).replace("%1", str(project))
    window = subprocess.Popen(command, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"})
    try:
        # It is among the recent files once it is open.
        wait_until(
            lambda: (
                SETTINGS.is_file() and project.parent.parent.name in SETTINGS.read_text("utf-8")
            ),
            "the window to open the project",
        )
        assert install(folder) != 0, "it installed over a running program"
        assert window.poll() is None
    finally:
        window.kill()
        window.wait()


def check(folder):
    assert install(folder) == 0
    assert install(folder) == 0, "it cannot be installed over itself"
    libraries = {Path(shutil.copy(library, folder)).name for library in sys.argv[1:]}
    program, project = folder / "ofbstudio.exe", folder / "mon café.ofb"
    assert has_console(program)
    assert not has_console(folder / "OFB Studio.exe")
    assert "icon.ico".encode("utf-16-le") in SHORTCUT.read_bytes()
    for licence in ("LICENSE", "python-*/LICENSE.txt", "pyside6-essentials-*/LGPL-3.0.txt"):
        assert list(folder.glob(f"licences/{licence}")), licence
    commands = [sys.executable, HERE / "check_commands.py", program]
    subprocess.run([*commands, "specification", "late_imports"], check=True)
    subprocess.run(
        [program, "design", "mclt-time", "-o", project], check=True, stdout=subprocess.PIPE
    )
    check_double_click(folder, project)

    subprocess.run(registered(ENTRY, "QuietUninstallString"), check=True)
    wait_until(lambda: not registered(ENTRY, "DisplayName"), "the removal")
    assert {path.name for path in folder.iterdir()} == {project.name, *libraries}
    assert not (SHORTCUT.exists() or registered(OPENER) or registered(r"Software\Classes\.ofb"))
    assert SETTINGS.is_file()
    print("installer: installs, opens a project, and leaves only the user's files")


with tempfile.TemporaryDirectory() as temporary:
    check(Path(temporary, "Mes filtres à moi"))
