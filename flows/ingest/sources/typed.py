"""Sources whose columns have names and types: Parquet files, DataFrames and the results of queries."""

from collections.abc import Iterator, Sequence
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from flows.ingest import limits
from flows.ingest.sources.sheet import Sheet, block_of, cell_text, column_text, head_of
from ruin.errors import InputError

_BLOCK_ROWS = 2**17


def parquet_sheet(file: IO[bytes], source: str, part: str | None) -> Sheet:
    def damaged(error: Exception) -> InputError:
        return InputError(f"{source} is a damaged Parquet file ({error}). Export it again.")

    try:
        parquet = pq.ParquetFile(file, pre_buffer=False)
    except (pa.ArrowException, OSError) as error:
        raise damaged(error) from None
    names = tuple(parquet.schema_arrow.names)
    limits.require_within(source, "columns", len(names), limits.COLUMNS)
    limits.require_within(source, "rows", parquet.metadata.num_rows, limits.ROWS)

    def blocks() -> Iterator[pa.Table]:
        try:
            for batch in parquet.iter_batches(_BLOCK_ROWS, use_threads=False):
                batch.validate(full=True)
                yield pa.Table.from_batches([batch])
        except (pa.ArrowException, OSError) as error:
            raise damaged(error) from None

    first = next(blocks(), None)
    head = [] if first is None else head_of(first)
    return Sheet(source, head, blocks, part, names, metadata=parquet.metadata.metadata)


def typed_sheet(source: str, names: Sequence[str], table: pa.Table) -> Sheet:
    def blocks() -> Iterator[pa.Table]:
        return (table.slice(start, _BLOCK_ROWS) for start in range(0, len(table), _BLOCK_ROWS))

    limits.require_within(source, "columns", len(names), limits.COLUMNS)
    return Sheet(source, head_of(table), blocks, names=tuple(names))


def frame_sheet(frame: pd.DataFrame | pd.Series) -> Sheet:
    """An index that has a name or holds dates counts as a column."""
    frame = pd.DataFrame(frame)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    columns = {str(place): _arrow_column(column) for place, (_, column) in enumerate(frame.items())}
    return typed_sheet("DataFrame", [cell_text(name).strip() for name in frame.columns], pa.table(columns))


def _arrow_column(column: pd.Series) -> pa.Array:
    if column.dtype == object or isinstance(
        column.dtype, pd.PeriodDtype | pd.IntervalDtype | pd.CategoricalDtype
    ):
        cells = column.astype(object).where(column.notna(), None)
        return pa.array(map(cell_text, cells), pa.string())
    return pa.array(column, from_pandas=True)


def as_csv(sheet: Sheet) -> Iterator[bytes]:
    """The bytes that stand for a source that is not a file."""

    def written(block: pa.Table) -> bytes:
        text = pa.table([column_text(column) for column in block.columns], block.column_names)
        sink = pa.BufferOutputStream()
        pyarrow.csv.write_csv(text, sink, pyarrow.csv.WriteOptions(include_header=False))
        return bytes(sink.getvalue())

    yield written(block_of([sheet.names or ()]))
    yield from map(written, sheet.blocks())
