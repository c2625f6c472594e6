"""Fixtures for every test."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real performances, which is not part of the project."""
    folder = os.environ.get("DDTW_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("DDTW_DATA does not name a folder of real performances")
    return Path(folder)
