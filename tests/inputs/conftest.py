from core.conftest import run  # noqa: F401
