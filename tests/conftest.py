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


@pytest.fixture(scope="session", autouse=True)
def stored_curves(tmp_path_factory):
    """A data folder with made-up curves, so that no test reads or writes the user's own."""
    from propcore_terrain import _fcc_table, _p1546_table

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PROPCORE_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        for table in (_p1546_table, _fcc_table):
            table.DATA.store(table.made_up_curves())
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data."""
    folder = Path(os.environ.get("PROPCORE_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "samples").is_dir():
        pytest.skip(f"no outside test data in {folder}; set PROPCORE_TEST_DATA")
    return folder.resolve()


def pytest_sessionfinish(session):
    """CI has every tool and all the data, so there a skipped test is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("PROPCORE_REQUIRE_ALL") == "1" and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
