import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data. CI requires it."""
    folder = Path(os.environ.get("PROPCORE_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "samples").is_dir():
        reason = f"no outside test data in {folder}; set PROPCORE_TEST_DATA"
        if os.environ.get("PROPCORE_REQUIRE_ALL") == "1":
            pytest.fail(reason)
        pytest.skip(reason)
    return folder.resolve()
