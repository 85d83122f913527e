"""A study's files: tables with a row for each replication, and the pieces that later runs reuse.

Arrays pass as raw buffers, because pyarrow's own conversions import pandas, which costs a job more time than
its reading and writing.
"""

import math
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from stablefit.pipeline.config.cells import Cell, identity
from stablefit.pipeline.config.sources import Segment
from stablefit.pipeline.stamps import digest, remove_stamp
from stablefit.util.atomic import PathLike, atomic

Columns = dict[str, Any]  # a list of text, a vector of numbers, or a matrix: a list of numbers in each row
FORMAT = b"1"
PARTS = ("se", "lower", "upper", "pvalue")  # of an estimate; each has a column <part>.<parameter>
TEXTS = ("cell", "estimator", "failure", "flags", "warning", "traceback")  # the columns that hold text


def _to_arrow(values: Any) -> pa.Array:
    if isinstance(values, list):
        encoded = {text: text.encode(errors="replace") for text in set(values)}
        texts = list(map(encoded.__getitem__, values))
        ends = np.cumsum([0, *map(len, texts)], dtype=np.int32)
        buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(texts))]
        return pa.Array.from_buffers(pa.string(), len(texts), buffers)
    flat = np.ascontiguousarray(values).reshape(-1)
    array = pa.Array.from_buffers(pa.from_numpy_dtype(flat.dtype), flat.size, [None, pa.py_buffer(flat)])
    if values.ndim == 1:
        return array
    return pa.ListArray.from_arrays(
        _to_arrow(np.arange(len(values) + 1, dtype=np.int32) * values[0].size), array
    )


def _from_arrow(array: pa.Array) -> Any:
    if pa.types.is_dictionary(array.type):
        return np.array(array.dictionary.to_pylist(), object)[_from_arrow(array.indices)].tolist()
    if pa.types.is_string(array.type):
        return array.to_pylist()
    if pa.types.is_list(array.type):
        flat = array.values  # `flatten` would import pyarrow.compute; the array is never a slice
        return _from_arrow(flat).reshape(len(array), -1) if len(flat) else None
    kind = np.dtype(f"{'f' if pa.types.is_floating(array.type) else 'i'}{array.type.byte_width}")
    return np.frombuffer(array.buffers()[1], kind, len(array), kind.itemsize * array.offset).copy()


def _table(columns: Mapping[str, Any]) -> pa.Table:
    return pa.Table.from_arrays([_to_arrow(values) for values in columns.values()], names=list(columns))


def _columns(table: pa.Table) -> Columns:
    """A column of empty lists is left out."""
    arrays = (each.chunk(0) if each.num_chunks == 1 else each.combine_chunks() for each in table.columns)
    columns = zip(table.column_names, map(_from_arrow, arrays), strict=True)
    return {name: values for name, values in columns if values is not None}


def write_groups(path: PathLike, groups: Iterable[Mapping[str, Any]]) -> None:
    """A Parquet file with one cell in each row group. All groups have the same columns."""
    with atomic(path) as scratch, scratch.open("wb") as stream, ExitStack() as stack:
        writer = None
        for table in map(_table, groups):
            if writer is None:
                texts = [name for name in table.column_names if table[name].type == pa.string()]
                schema = table.schema.with_metadata({b"stablefit_format": FORMAT})
                writer = pq.ParquetWriter(stream, schema, use_dictionary=texts, write_statistics=False)
                stack.enter_context(writer)
            writer.write_table(table)


def read_groups(paths: Sequence[PathLike]) -> Iterator[Columns]:
    for path in paths:
        with pq.ParquetFile(str(path), read_dictionary=TEXTS[:4]) as file:
            for index in range(file.num_row_groups):
                yield _columns(file.read_row_group(index, use_threads=False))


def column_names(paths: Sequence[PathLike]) -> set[str]:
    return {name for path in paths for name in pq.read_schema(str(path)).names}


def joined(groups: Sequence[Columns], like: Sequence[Columns] = ()) -> Columns:
    """The rows of these groups, in the columns of all of them and of those in `like`."""
    kinds = {name: type(values) for group in (*like, *groups) for name, values in group.items()}
    columns: Columns = {}
    for name, kind in kinds.items():
        blank: Any = "" if kind is list else math.nan
        parts = [each.get(name, [blank] * len(each["replication"])) for each in groups]
        columns[name] = list(chain(*parts)) if kind is list else np.concatenate(parts)
    return columns


class Piece(NamedTuple):
    """Some replications of a cell, and the file that holds them among others, if one does."""

    first: int
    stop: int
    file: Path | None = None

    def read(self) -> Columns | None:
        """None if there is no file. One that is damaged or has gone only costs its work again."""
        try:
            with pa.memory_map(str(self.file)) as source:
                columns = _columns(pa.ipc.open_file(source).read_all())
        except (OSError, pa.ArrowException):
            return None
        offset = int(columns["replication"][0])
        return {name: values[self.first - offset : self.stop - offset] for name, values in columns.items()}


class Pieces(NamedTuple):
    """Runs of one cell's replications, in files called <owner>@<key>@<first>@<stop>.

    The key is a hash of all that the rows depend on, so a piece serves any job whose rows it holds,
    however the study has grown or been cut into chunks. Pieces only save time; they are no stored format.
    """

    folder: Path

    @classmethod
    def of_fits(cls, study: Path, cell: Cell) -> "Pieces":
        return cls(study / "estimates" / ".pieces" / digest(identity(cell)))

    @classmethod
    def of_samples(cls, study: Path, cell: Cell) -> "Pieces":
        return cls(study / ".samples" / digest(identity(cell)))

    def cover(self, owner: str, key: str, segment: Segment) -> list[Piece]:
        """The segment, cut into held pieces and the gaps between them. `owner` and `key` may have a *."""
        files = self.folder.glob(f"{owner}@{key}@*")
        held = sorted(
            Piece(int(f.name.split("@")[2]), int(f.name.split("@")[3]), f) for f in files if f.name[0] != "."
        )
        pieces, done = [], segment.first
        for first, stop, file in held:
            if done < stop and first < segment.stop and done < segment.stop:
                pieces += [Piece(done, first)] * (done < first)
                pieces.append(Piece(max(done, first), done := min(stop, segment.stop), file))
        return pieces + [Piece(done, segment.stop)] * (done < segment.stop)

    def add(self, owner: str, key: str, columns: Columns) -> None:
        """Keep these rows, in place of all that the owner has under other keys."""
        self.drop(owner, but=key)
        numbers, table = columns["replication"], _table(columns)
        path = self.folder / f"{owner}@{key}@{numbers[0]}@{numbers[-1] + 1}"
        with (
            atomic(path) as scratch,
            scratch.open("wb") as stream,
            pa.ipc.new_file(stream, table.schema) as file,
        ):
            file.write_table(table)

    def drop(self, owner: str, but: str = "") -> None:
        for file in self.folder.glob(f"{owner}@*"):
            if file.name.split("@")[1] != but:
                file.unlink(missing_ok=True)


def remove_samples(study: Path) -> None:
    shutil.rmtree(study / ".samples", ignore_errors=True)


def remove_others(study: Path, estimates: Iterable[PathLike] = (), chunks: int = 0) -> None:
    """Leave only these files of estimates, and so many chunks of samples. The pieces of the fits stay."""
    wanted = set(map(Path, estimates))
    stale = [file for file in study.glob("estimates/*/*.parquet") if file not in wanted]
    stale += [
        file for file in study.glob("samples-*.*") if file.stem[8:].isdigit() and int(file.stem[8:]) >= chunks
    ]
    for file in stale:
        file.unlink()
        remove_stamp(file)
    for folder in study.glob("estimates/*/"):
        if not any(folder.iterdir()):
            folder.rmdir()
    remove_samples(study)


def remove_leftovers(paper: Path, sources: Collection[str], exhibits: Collection[str]) -> None:
    """Remove what we made of the sources and exhibits that a paper no longer has."""
    for values in paper.glob("*/values.json"):
        if values.parent.name not in sources:
            remove_others(values.parent)
            values.unlink()
    for record in paper.glob(".*.json"):  # one lies beside each exhibit
        if (name := record.stem[1:]).isidentifier() and name not in exhibits:
            for file in (record, *(paper / f"{name}.{suffix}" for suffix in ("csv", "tex", "pdf", "png"))):
                file.unlink(missing_ok=True)
