import shutil

import pytest

from tests.examples.places import EXAMPLES


@pytest.fixture
def scratch(tmp_path):
    """A copy of the examples, which a sample may write into."""
    return shutil.copytree(EXAMPLES, tmp_path / "examples")
