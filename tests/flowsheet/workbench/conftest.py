import importlib.util

import pytest
from serving import serving

_LACKING = [
    one for one in ("pydantic", "starlette", "uvicorn") if not importlib.util.find_spec(one)
]


@pytest.fixture(scope="session", autouse=True)
def _web_extra():
    if _LACKING:
        pytest.skip(f"the extra `web` is not installed: no {', '.join(_LACKING)}")


@pytest.fixture(scope="session")
def shared_server():
    with serving() as server:
        yield server


@pytest.fixture
def server(shared_server):
    """With the gas plant open, and unedited."""
    assert shared_server.open(example="gas_plant").status == 200
    return shared_server
