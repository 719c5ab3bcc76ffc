import pytest

from chainmix import read_sequences


@pytest.fixture
def read(tmp_path):
    def reader(content, **options):
        path = tmp_path / "file"
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        sequences = read_sequences(path, **options)
        reader.weights = sequences.weights
        return dict(zip(sequences.ids, sequences, strict=True))

    return reader
