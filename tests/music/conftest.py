import pytest

from ddtw_music import read_melody
from tests.music.sources.helpers import written


@pytest.fixture
def read(tmp_path):
    """Read bytes or text from a file whose name gives nothing away."""
    return lambda content, **choices: read_melody(written(tmp_path, content), **choices)
