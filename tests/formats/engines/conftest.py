import pytest


@pytest.fixture
def home(tmp_path, monkeypatch):
    """GNU Radio keeps caches in the user's home folder."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    return tmp_path
