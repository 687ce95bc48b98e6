import pytest

from flows.ingest.options import ClaimOptions, SeriesOptions, SpellOptions
from flows.ingest.read import read_claims, read_series, read_spells


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, exactly as given."""

    def write(content, name="data.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


def checked(read, source, options, *more, **keywords):
    """Every reading must account for each row, and come out the same under the options that it found."""
    found = read(source, options, *more, **keywords)
    reading = found.reading
    assert reading.rows == reading.rows_used + sum(tally.rows for tally in reading.set_aside)
    assert len(found.set_aside) == reading.rows - reading.rows_used
    again = read(source, type(options)(**found.options.model_dump()), *more, **keywords)
    assert again.table.frame.equals(found.table.frame)
    assert again.options == found.options
    return found


@pytest.fixture
def as_source(save):
    """A file's content becomes a file. Any other source stays as it is."""

    def source(content):
        is_content = isinstance(content, bytes) or (isinstance(content, str) and "\n" in content)
        return save(content) if is_content else content

    return source


@pytest.fixture
def claims(as_source):
    def read(content, need_dates=False, **options):
        return checked(read_claims, as_source(content), ClaimOptions(**options), need_dates=need_dates)

    return read


@pytest.fixture
def series(as_source):
    def read(content, kind="rate", **options):
        return checked(read_series, as_source(content), SeriesOptions(**options), kind)

    return read


@pytest.fixture
def spells(as_source):
    return lambda content, **options: checked(read_spells, as_source(content), SpellOptions(**options))
