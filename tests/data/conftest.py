import pytest

import solvers


@pytest.fixture
def read(tmp_path):
    """Loads text or bytes from a file whose name gives nothing away. " / " separates lines."""

    def load(content, **options):
        path = tmp_path / "upload"
        path.write_bytes(content if isinstance(content, bytes) else content.replace(" / ", "\n").encode())
        return solvers.load_dataset(path, **options)

    return load
