import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Targets write their files into the current folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PROPCORE_DATA_DIR", str(tmp_path))
