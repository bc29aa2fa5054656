"""The checkout's Python environment, .venv, for the scripts of every system.

Usage: environment.py [--is-ready] [EXTRA]
Installs the checkout there with that extra of pyproject.toml, or only tells whether it is.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STATE = VENV / "ofbstudio-state"
# It names the checkout, and is absent while pip runs: an environment cannot be moved, and pip
# cannot be trusted to mend one that it half filled.
SOUND = STATE / "sound"


def say(text: str) -> None:
    """To standard error, so that a first `run ... --json` can be piped too."""
    print(f"ofbstudio: {text}", file=sys.stderr, flush=True)


def fail(text: str) -> NoReturn:
    say(text)
    sys.exit(2)


def text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8").strip() if path.is_file() else ""


def succeeds(*command: object) -> bool:
    return subprocess.run(list(map(str, command)), stdout=sys.stderr).returncode == 0


def is_sound() -> bool:
    return text_of(SOUND) == str(ROOT) and PYTHON.is_file() and succeeds(PYTHON, "-ISc", "")


def is_ready(extra: str) -> bool:
    return text_of(STATE / f"installed-{extra}") == text_of(ROOT / "pyproject.toml") and is_sound()


def install(extra: str) -> None:
    if VENV.exists() and not STATE.is_dir():
        fail(f"{VENV} was not made by this script. Move it away, then run this again.")
    if not is_sound():
        STATE.mkdir(parents=True, exist_ok=True)
        for path in [*STATE.iterdir(), *(each for each in VENV.iterdir() if each != STATE)]:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()
        if not succeeds(sys.executable, "-m", "venv", VENV):
            fail(f"Could not make a Python environment in {VENV}.")
    SOUND.unlink(missing_ok=True)
    say(f"Installing Python packages{extra and f' ({extra})'} in {VENV}. This is done once.")
    pip = ("-Im", "pip", "install", "--quiet", "--disable-pip-version-check")
    if not succeeds(PYTHON, *pip, "--editable", f"{ROOT}{extra and f'[{extra}]'}"):
        fail(
            "pip could not install the packages. Check the network and its message above, then "
            "run this again."
        )
    for name in ("installed-", f"installed-{extra}"):
        shutil.copyfile(ROOT / "pyproject.toml", STATE / name)
    SOUND.write_text(str(ROOT), encoding="utf-8")


if __name__ == "__main__":
    wanted = "".join(word for word in sys.argv[1:] if word != "--is-ready")
    if "--is-ready" in sys.argv:
        sys.exit(not is_ready(wanted))
    try:
        install(wanted)
    except OSError as error:
        fail(
            f"Cannot write to {error.filename}: {error.strerror}. Close OFB Studio if it is "
            "running, or copy the project to a folder of your own."
        )
