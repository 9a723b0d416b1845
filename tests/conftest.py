import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts with Ctrl-C ignored
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    if config.getoption("dist", None) == "load":
        config.option.dist = "worksteal"  # or else one core runs all the slow tutorials at the end


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def public_data():
    folder = os.environ.get("FEM_AGEING_DATA", "")
    if not folder or not Path(folder, "reference.json").is_file():
        pytest.skip("set FEM_AGEING_DATA to the folder of public data that docs/development.md describes")
    return Path(folder)


@pytest.fixture(autouse=True)
def _forget_new_laws(monkeypatch):
    from fem_ageing.laws import registry

    registry.all_laws()
    monkeypatch.setattr(registry, "_LAWS", dict(registry._LAWS))
