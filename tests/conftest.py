import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a process of tests already
if os.name == "nt":  # where the offscreen platform finds no fonts by itself
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))


@pytest.fixture(scope="session")
def field_data():
    """The folder of published banks, which keep their own licences and are not in the project."""
    folder = os.environ.get("OFBSTUDIO_FIELD_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("OFBSTUDIO_FIELD_DATA does not name a folder")
    return Path(folder)


@pytest.fixture(autouse=True)
def no_time_budgets(monkeypatch):
    """Searches for a remedy run to their end, however slow the machine is."""
    monkeypatch.setattr("ofbstudio.core.base.progress.clock", lambda: 0.0)
