"""An open run, and the questions that it answers."""

from __future__ import annotations

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _aird, _pyopenms, _targets
from ._errors import NotFoundError, log_fit, warn
from ._mobility import Mobilogram
from ._options import (
    ChannelOptions,
    ExtractOptions,
    Floats,
    Location,
    Range,
    ScoreOptions,
    Selection,
    Time,
    Times,
    checked,
)
from ._records import Spectrum
from ._sequences import Chromatograms, Spectra
from ._source import Source
from ._table import Table
from ._traces import Trace, Traces, mz_name

if TYPE_CHECKING:
    import pyopenms
    from typing_extensions import Self, Unpack


def open(location: Location) -> Run:
    """Opens an Aird file, ours or AirdPro's, by its path or its `https://` or `s3://` URL."""
    run = Run(location)
    warn(run.name, run._source.reader().warnings())
    return run


class Run(Spectra):
    """A sequence of spectra that also answers questions across them.

    Any number of threads may read at once. A run pickles as its path or URL.

    Traces go through the MS1 spectra unless these keywords choose others:
      precursor: the spectra that isolated this m/z; of overlapping windows, the nearest centre.
      rt: the first and last time, both included, in seconds or as `"12.5min"`; `None` is open.
      ms_level, isolation: the level, or one exact isolation window.
      polarity, faims, analyser, activation, energy, function, scan_type, scan_range,
      representation: where the run has several kinds of scan. An error says when one is needed.
    """

    def __init__(self, location: Location) -> None:
        source = Source(location)
        super().__init__(source, range(source.length))

    @property
    def name(self) -> str:
        """The path or URL that was opened, without any credentials."""
        return self._source.name

    @property
    def info(self) -> dict[str, Any]:
        """The JSON index: the instrument, the precision, the counts and the blocks."""
        return cast(dict[str, Any], json.loads(self._source.reader().index_json()))

    @cached_property
    def chromatograms(self) -> Chromatograms:
        """The chromatograms that the source stored."""
        return Chromatograms(self._source)

    def by_id(self, id: str) -> Spectrum:
        """The spectrum with this native id."""
        return self._with_id(id)

    def by_scan(self, scan: int) -> Spectrum:
        """The spectrum with this scan number."""
        if not 0 <= scan < 2**64:
            raise NotFoundError(f"{self.name}: no spectrum has scan number {scan}")
        return self[self._source.reader().index_of_scan(scan)]

    def by_rt(
        self,
        seconds: Time,
        *,
        precursor: float | None = None,
        mobility: Range | None = None,
        **channel: Unpack[ChannelOptions],
    ) -> Spectrum:
        """The spectrum nearest in time, of any kind unless the keywords narrow it."""
        keywords = checked(channel, ChannelOptions, precursor=precursor, mobility=mobility)
        index, warnings = self._source.reader().index_nearest(seconds, keywords)
        warn(self.name, warnings)
        return self[index]

    def select(self, *, mobility: Range | None = None, **selection: Unpack[Selection]) -> Spectra:
        """The spectra that meet every condition given, such as `ms_level=2, rt=(60, 120)`.

        With `precursor` or `mobility` they are those that an XIC would go through.
        """
        keywords = checked(selection, Selection, mobility=mobility)
        indices, warnings = self._source.reader().select(keywords)
        warn(self.name, warnings)
        return Spectra(self._source, indices)

    def xic(
        self,
        mz: float,
        tolerance: str = "10ppm",
        precursor: float | None = None,
        *,
        rt: Times | None = None,
        mobility: Range | None = None,
        **channel: Unpack[ChannelOptions],
    ) -> Trace:
        """The summed intensity around `mz` in each like spectrum that measured it.

        `tolerance` is plus or minus, in `ppm`, `Th` or `Da`; a point on an edge does not count.
        `mobility` keeps the points between two ion mobilities, and picks a diaPASEF window.
        """
        if np.ndim(mz) != 0:
            raise TypeError("xic() takes one m/z; xics() takes many")
        more = {"tolerance": tolerance, "precursor": precursor, "rt": rt, "mobility": mobility}
        keywords = checked(channel, ChannelOptions, **more)
        return self._trace(self._source.reader().xic(mz, keywords), mz_name(mz))

    def _trace(self, traced: tuple[Floats, Floats, list[str]], name: str) -> Trace:
        rt, intensity, warnings = traced
        warn(self.name, warnings, stacklevel=4)
        return Trace(rt, intensity, name)

    def xics(
        self,
        targets: _targets.TargetList,
        tolerance: str = "10ppm",
        precursor: ArrayLike | None = None,
        *,
        rt: _targets.Ranges = None,
        mobility: _targets.Ranges = None,
        threads: int | None = None,
        **channel: Unpack[ChannelOptions],
    ) -> Traces:
        """`xic` for many targets, far faster than one at a time.

        `targets` is an array of m/z values; or a dictionary, data frame or file with the column
        `mz` and any of `name`, `tolerance`, `precursor_mz`, `rt_start`, `rt_end`, `polarity` and
        the others of `aird xic --targets`. The keywords fill in what a row leaves out;
        `precursor`, `rt` and `mobility` are one for all targets or one for each.
        """
        keywords = checked(channel, ChannelOptions, tolerance=tolerance, threads=threads)
        listed = _targets.gather(targets, precursor, rt, mobility)
        flat, warnings = _aird.xics(self._source.reader(), listed.columns(), keywords)
        warn(self.name, warnings)
        return Traces(flat, listed.table())

    def mobilogram(
        self,
        mz: float,
        tolerance: str = "10ppm",
        precursor: float | None = None,
        *,
        rt: Times | None = None,
        mobility: Range | None = None,
        **channel: Unpack[ChannelOptions],
    ) -> Mobilogram:
        """The points that `xic` would sum, summed by ion mobility instead of by spectrum."""
        more = {"tolerance": tolerance, "precursor": precursor, "rt": rt, "mobility": mobility}
        keywords = checked(channel, ChannelOptions, **more)
        mobilities, intensity, warnings = self._source.reader().mobilogram(mz, keywords)
        warn(self.name, warnings)
        return Mobilogram(mobilities, intensity, mz_name(mz))

    def tic(self, *, mobility: Range | None = None, **selection: Unpack[Selection]) -> Trace:
        """The total ion current of each spectrum. `mobility` only picks a diaPASEF window."""
        keywords = checked(selection, Selection, mobility=mobility)
        return self._trace(self._source.reader().tic(keywords), "TIC")

    def base_peaks(self, *, mobility: Range | None = None, **selection: Unpack[Selection]) -> Trace:
        """The highest intensity of each spectrum. `mobility` only picks a diaPASEF window."""
        keywords = checked(selection, Selection, mobility=mobility)
        return self._trace(self._source.reader().base_peaks(keywords), "base peak")

    def points(
        self,
        mz: Range | None = None,
        *,
        mobility: Range | None = None,
        **selection: Unpack[Selection],
    ) -> Table:
        """Every point in a rectangle of `mz` and `rt`, edges included.

        The columns are `index` (the spectrum's), `rt`, `mz`, `intensity` and, if the spectra have
        any, `mobility`. The argument `mobility` only picks a diaPASEF window.
        """
        keywords = checked(selection, Selection, mz=mz, mobility=mobility)
        return Table(self._source.reader().points(keywords))

    def extract(self, library: Location, **options: Unpack[ExtractOptions]) -> Traces:
        """The trace of each transition of an assay library, by OpenSWATH's rules.

        The library is TSV, CSV, TraML, PQP or Parquet. The options are the flags of
        `aird extract`, so `mz_window="50ppm"` and `rt_window=600` are full widths. Traces span
        the whole run unless `irt` names a library of anchor peptides or `rt_norm` a trafoXML.
        """
        keywords = checked(options, ExtractOptions)
        flat, ids, groups, remarks = _aird.extract(self._source.reader(), library, keywords)
        warn(self.name, log_fit(self.name, remarks))
        return Traces(flat, Table({"transition_id": ids, "precursor_id": groups}))

    def extract_to(
        self,
        library: Location,
        output: Location,
        *,
        force: bool = False,
        **options: Unpack[ExtractOptions],
    ) -> None:
        """`extract` in bounded memory, into a `.tsv`, `.parquet`, `.mzML` or `.sqMass` file."""
        keywords = checked(options, ExtractOptions)
        remarks = _aird.extract_to(self._source.reader(), library, output, force, keywords)
        warn(self.name, log_fit(self.name, remarks))

    def score(self, library: Location, **options: Unpack[ScoreOptions]) -> Table:
        """The peak groups of an assay library with their sub-scores, as `aird score` gives them.

        There is a row for each group, each precursor's best first, under OpenSWATH's column names.
        `irt=anchors, calibrate=True` fits the library to the run and chooses the widths; what was
        chosen is logged to the logger `aird` at the level `INFO`.
        """
        keywords = checked(options, ScoreOptions)
        columns, remarks = _aird.score(self._source.reader(), library, keywords)
        warn(self.name, log_fit(self.name, remarks))
        return Table(columns)

    def score_to(
        self,
        library: Location,
        output: Location,
        *,
        force: bool = False,
        **options: Unpack[ScoreOptions],
    ) -> None:
        """`score` in bounded memory, into an `.osw` for PyProphet, `.tsv`, `.csv` or `.parquet`."""
        keywords = checked(options, ScoreOptions)
        remarks = _aird.score_to(self._source.reader(), library, output, force, keywords)
        warn(self.name, log_fit(self.name, remarks))

    def vendor_tables(self) -> dict[str, dict[str, list[Any]]]:
        """The columns of each table of the Bruker folder that the run was made from."""
        return _aird.vendor_tables(self._source.reader())

    def verify(self) -> list[str]:
        """Checks every checksum, and describes each damaged part. A whole file gives none."""
        return self._source.reader().verify()

    def to_pyopenms(self) -> pyopenms.MSExperiment:
        """Loads the spectra and chromatograms into a pyOpenMS experiment."""
        return _pyopenms.experiment(self, self.chromatograms)

    @property
    def closed(self) -> bool:
        """Whether `close` has been called."""
        return self._source.closed

    def close(self) -> None:
        """Lets go of the file. What has been read stays valid."""
        self._source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        state = "closed" if self.closed else f"{self._source.file_size:,} bytes"
        return f"<aird.Run {self.name!r}: {len(self)} spectra, {state}>"
