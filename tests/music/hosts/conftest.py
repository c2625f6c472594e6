from tests.music.view.conftest import browser, roll  # noqa: F401
