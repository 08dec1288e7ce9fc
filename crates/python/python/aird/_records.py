"""What a run holds. The extension fills in these classes' fields in their declared order."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _aird, _matchms, _plot, _pyopenms, _pyteomics
from ._options import Floats, Polarity, ScanType
from ._table import Columns, Tabular

if TYPE_CHECKING:
    import matchms
    import pyopenms
    from matplotlib.axes import Axes


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=True)
    return bool(one == other)


def same_fields(one: Any, other: Any) -> bool:
    """Equality for a dataclass that holds arrays."""
    if type(one) is not type(other):
        return False
    return all(_same(getattr(one, it.name), getattr(other, it.name)) for it in fields(one))


@dataclass(slots=True)
class Precursor:
    """An isolation and the ion that it selected, as the source wrote them."""

    mz: float | None = None
    """The selected ion's m/z."""
    charge: int | None = None
    intensity: float | None = None
    target_mz: float | None = None
    """The isolation window's target."""
    lower_offset: float | None = None
    """The distance from the target down to the window's lower edge, in Th."""
    upper_offset: float | None = None
    """The distance from the target up to the window's upper edge, in Th."""
    energy: float | None = None
    """The collision energy in electronvolts."""
    activation: str | None = None
    """The dissociation method's usual abbreviation, such as `CID` or `HCD`."""

    @property
    def window(self) -> tuple[float, float] | None:
        """The lower and upper m/z of the isolation window, if its width is known."""
        return _aird.window_bounds(self)


@dataclass(slots=True, eq=False, repr=False)
class Spectrum(Tabular):
    """One spectrum. It owns its arrays, so it outlives its run.

    Make one for a `Writer` with `Spectrum(mz, intensity, rt=12.5)`.
    """

    mz: Floats
    """Ascending, in a spectrum that was read; the wavelength where `ms_level` is 0."""
    intensity: Floats
    rt: float | None = None
    """The scan's start time in seconds."""
    ms_level: int = 1
    """0 for what is not a mass spectrum, such as UV."""
    id: str = ""
    """The native id."""
    precursors: tuple[Precursor, ...] = ()
    polarity: Polarity | None = None
    representation: Literal["centroid", "profile"] | None = None
    faims_voltage: float | None = None
    mobility: float | None = None
    """The ion mobility of the whole scan. That of each point is among `arrays`."""
    mobility_range: tuple[float, float] | None = None
    """The mobility limits of a diaPASEF window."""
    tic: float | None = None
    base_peak_mz: float | None = None
    base_peak_intensity: float | None = None
    arrays: dict[str, Floats] = field(default_factory=dict)
    """Further values for each point, such as ion mobility or charge, by name."""
    array_terms: dict[str, tuple[str | None, str | None]] = field(default_factory=dict)
    """The accessions of each further array's kind and unit."""
    index: int = 0
    """The position in the run, from 0."""
    scan_ranges: tuple[tuple[float, float], ...] = ()
    """The m/z ranges that were measured. A BoxCar scan has several."""
    analyser: str | None = None
    """`FTMS`, `ITMS`, `TOFMS`, `ASTMS`, `QMS` and so on."""
    filter_string: str | None = None
    """Thermo's summary of the scan's settings."""
    injection_time: float | None = None
    """How long ions were collected, in milliseconds."""
    parent_id: str | None = None
    """The id of the scan in which the precursor was chosen."""
    function: int | None = None
    """The Waters function or the Sciex experiment."""
    lock_mass: bool = False
    """Whether the scan is marked as one of the lock mass or another calibrant."""
    scan_type: ScanType | None = None
    source_energy: float | None = None
    """The energy given to all ions, in the source or in a collision cell, in electronvolts."""
    stated_scan: int | None = None
    """The scan number, where the source states it apart from the id; `scan` looks in both."""

    @property
    def precursor(self) -> Precursor | None:
        """The first precursor."""
        return self.precursors[0] if self.precursors else None

    @property
    def scan(self) -> int | None:
        """The vendor's scan number, where the source states one or the id holds one."""
        return _aird.scan_number(self.id) if self.stated_scan is None else self.stated_scan

    @property
    def point_mobilities(self) -> Floats | None:
        """The ion mobility of each point: its own, or else that of the whole scan."""
        for name, values in self.arrays.items():
            accession, _unit = self.array_terms.get(name, (None, None))
            if _aird.is_mobility(name, accession):
                return values
        return None if self.mobility is None else np.full(len(self.mz), self.mobility)

    def to_dict(self) -> Columns:
        """The columns `mz`, `intensity`, any further arrays, and `mobility` if there is any."""
        own = {"mz": self.mz, "intensity": self.intensity}
        columns = own | {f"{k} (2)" if k in own else k: v for k, v in self.arrays.items()}
        if (mobilities := self.point_mobilities) is not None:
            columns.setdefault("mobility", mobilities)
        return columns

    def to_matchms(self) -> matchms.Spectrum:
        """The spectrum as matchms holds it, with the time in seconds and a signed charge."""
        return _matchms.spectrum(self)

    def to_pyteomics(self) -> dict[str, Any]:
        """A dictionary laid out as those of `pyteomics.mzml`, with the time in minutes."""
        return _pyteomics.spectrum(self)

    def to_pyopenms(self) -> pyopenms.MSSpectrum:
        """The spectrum as pyOpenMS holds it."""
        return _pyopenms.spectrum(self)

    def plot(self, ax: Axes | None = None, *, labels: int = 5, **style: Any) -> Axes:
        """Draws sticks, or a line for a profile, and labels so many of the main peaks.

        `style` goes to Matplotlib. Returns the axes, which are new unless given.
        """
        return _plot.spectrum(self, ax, labels, style)

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def __repr__(self) -> str:
        facts = [f"MS{self.ms_level}" if self.ms_level else "not MS"]
        if self.precursor and (mz := self.precursor.mz or self.precursor.target_mz):
            facts.append(f"of m/z {mz:.4f}")
        if self.rt is not None:
            facts.append(f"at {self.rt:.2f} s")
        return f"<aird.Spectrum {self.index} {self.id!r}: {' '.join(facts)}, {len(self.mz)} points>"


@dataclass(slots=True, eq=False, repr=False)
class Chromatogram(Tabular):
    """A chromatogram that the source stored, such as a TIC or an SRM transition."""

    rt: Floats
    """Each point's time in seconds."""
    intensity: Floats
    id: str = ""
    precursor: Precursor | None = None
    product_mz: float | None = None
    polarity: Polarity | None = None
    arrays: dict[str, Floats] = field(default_factory=dict)
    """Further values for each point, by name."""
    array_terms: dict[str, tuple[str | None, str | None]] = field(default_factory=dict)
    """The accessions of each further array's kind and unit."""
    index: int = 0
    """The position among the run's chromatograms, from 0."""

    def to_dict(self) -> Columns:
        """The columns `rt`, `intensity` and then any further arrays."""
        own = {"rt": self.rt, "intensity": self.intensity}
        return own | {f"{k} (2)" if k in own else k: v for k, v in self.arrays.items()}

    def to_pyopenms(self) -> pyopenms.MSChromatogram:
        """The chromatogram as pyOpenMS holds it."""
        return _pyopenms.chromatogram(self)

    def plot(self, ax: Axes | None = None, *, minutes: bool = False, **style: Any) -> Axes:
        """Draws a line. `style` goes to Matplotlib. Returns the axes, new unless given."""
        return _plot.traces([(self.id, self.rt, self.intensity)], ax, minutes, style)

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def __repr__(self) -> str:
        return f"<aird.Chromatogram {self.index} {self.id!r}: {len(self.rt)} points>"
