"""Parquet files of samples and estimates: a row for each replication, and one cell in each row group.

Arrays pass as raw buffers, because pyarrow's own conversions import pandas, which costs a job more
time than its reading and writing.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from stablefit.util.atomic import PathLike, atomic

Columns = dict[str, Any]  # a list of text, a vector of numbers, or a matrix: a list of numbers in each row
FORMAT = b"1"


def _to_arrow(values: Any) -> pa.Array:
    if isinstance(values, list):
        texts = [text.encode() for text in values]
        ends = np.cumsum([0, *map(len, texts)], dtype=np.int32)
        return pa.Array.from_buffers(
            pa.string(), len(texts), [None, pa.py_buffer(ends), pa.py_buffer(b"".join(texts))]
        )
    flat = np.ascontiguousarray(values).reshape(-1)
    array = pa.Array.from_buffers(pa.from_numpy_dtype(flat.dtype), flat.size, [None, pa.py_buffer(flat)])
    if values.ndim == 1:
        return array
    return pa.ListArray.from_arrays(
        _to_arrow(np.arange(len(values) + 1, dtype=np.int32) * values[0].size), array
    )


def _from_arrow(array: pa.Array) -> Any:
    if pa.types.is_string(array.type):
        return array.to_pylist()
    if pa.types.is_list(array.type):
        flat = array.values  # `flatten` would import pyarrow.compute; the array is never a slice
        return _from_arrow(flat).reshape(len(array), -1) if len(flat) else None
    kind = np.float64 if pa.types.is_floating(array.type) else np.int64
    return np.frombuffer(array.buffers()[1], kind, len(array), 8 * array.offset).copy()


def write_groups(path: PathLike, groups: Iterable[Mapping[str, Any]]) -> None:
    """Write each group as it comes. All have the same columns."""
    with atomic(path) as scratch, scratch.open("wb") as stream, ExitStack() as stack:
        writer = None
        for group in groups:
            table = pa.Table.from_arrays([_to_arrow(values) for values in group.values()], names=list(group))
            if writer is None:
                texts = [name for name, values in group.items() if isinstance(values, list)]
                schema = table.schema.with_metadata({b"stablefit_format": FORMAT})
                writer = pq.ParquetWriter(stream, schema, use_dictionary=texts, write_statistics=False)
                stack.enter_context(writer)
            writer.write_table(table)


def read_groups(paths: Sequence[PathLike]) -> Iterator[Columns]:
    """A column of empty lists is left out."""
    for path in paths:
        with pq.ParquetFile(str(path)) as file:
            for index in range(file.num_row_groups):
                table = file.read_row_group(index, use_threads=False)
                columns = {name: _from_arrow(table[name].combine_chunks()) for name in table.column_names}
                yield {name: values for name, values in columns.items() if values is not None}
