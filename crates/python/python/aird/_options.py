"""The keyword arguments that several functions share. They are named as the command's flags are."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Location: TypeAlias = str | PathLike[str]
Polarity: TypeAlias = Literal["positive", "negative"]
Range: TypeAlias = tuple[float | None, float | None]
ScanType: TypeAlias = Literal["full", "sim", "zoom"]
Time: TypeAlias = float | str
"""Seconds, or text with a unit such as `"12.5min"`."""
Times: TypeAlias = tuple[Time | None, Time | None] | str
"""A pair of times, or text such as `"12.5min:14min"`."""
Windows: TypeAlias = Location | Sequence[tuple[float, float]]


class KindOptions(TypedDict, total=False):
    """What tells apart scans that cannot share a trace. An error says when one is needed."""

    polarity: Polarity | None
    faims: float | None
    analyser: str | None
    activation: str | None
    energy: float | None
    function: int | None
    scan_type: ScanType | None
    scan_range: Range | str | None
    representation: Literal["centroid", "profile"] | None


class ChannelOptions(KindOptions, total=False):
    """What tells apart the spectra that isolated one precursor."""

    ms_level: int | None
    isolation: Range | str | None


class Selection(ChannelOptions, total=False):
    """Which spectra make up a trace."""

    precursor: float | None
    rt: Times | None


class QuantifyOptions(Selection, total=False):
    """How peaks are looked for. A target's own columns come first."""

    tolerance: str | None
    mobility: Range | None
    rt_window: Time | None
    min_height: float | None
    threads: int | None


class StorageOptions(TypedDict, total=False):
    """How an Aird file is written."""

    lossless: bool
    mz_decimals: int | None
    mz_error: float | str | None
    intensity_error: float | None
    intensity_decimals: int | None
    drop_zeros: bool
    layers: int | None
    codec: Literal["zlib", "zstd"] | None
    no_json: bool
    threads: int | None


class ImportOptions(StorageOptions, total=False):
    """How another format becomes Aird."""

    windows: Windows | None


class ConvertOptions(ImportOptions, total=False):
    """How any format becomes any other."""

    to: Literal["aird", "mzML", "mzXML", "MGF", "parquet"] | None
    compat: Literal["aird2", "stack-zdpd"] | None
    arrays: Literal["plain", "zlib", "zstd", "numpress"] | None
    no_index: bool
    original: bool
    salvage: bool
    rt: Range | None
    mz: Range | None
    ms_level: int | None
    precursor: float | None
    polarity: Polarity | None


class ExtractOptions(KindOptions, total=False):
    """How a library is extracted."""

    mz_window: str
    mobility_window: float | None
    ms1_isotopes: int | None
    ms1_mz_window: str | None
    ms1_mobility_window: float | None
    irt: Location | None
    calibrate: bool
    irt_model: Literal["linear", "lowess"]
    rt_norm: Location | None
    rt_window: Time | None
    min_rsq: float
    min_coverage: float
    windows: Windows | None
    min_upper_edge_dist: float
    threads: int | None


class ScoreOptions(ExtractOptions, total=False):
    """How a library's peak groups are picked and scored."""

    peak_groups: int
    openms_version: Literal["3.3", "3.6"]


def checked(given: Mapping[str, object], known: type, **more: object) -> dict[str, object]:
    """The keywords with `more` added, once none of them is misspelt."""
    for name in given:
        if name not in known.__annotations__:
            choices = ", ".join(sorted([*known.__annotations__, *more]))
            raise TypeError(f"unexpected keyword argument {name!r}; there are {choices}")
    return {**given, **more}
