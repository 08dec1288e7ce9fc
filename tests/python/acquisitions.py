"""Synthetic acquisition schemes as mzML and mzXML.

Scan number n is at 599 + n seconds and has one peak of intensity n at m/z 250, so the intensities
of a trace name its scans.
"""

from dataclasses import dataclass

import handmade as made
from handmade import element, term

PEAK = 250
METHODS = {"CID": 1000133, "HCD": 1000422, "ETD": 1000598}


@dataclass
class Isolation:
    target: float
    half_width: float | None = 1
    selected: float | None = None
    energy: float | None = None
    method: str = "CID"


@dataclass
class Scan:
    isolations: tuple[Isolation, ...] = ()
    level: int = 1
    ranges: tuple[tuple[float, float], ...] = ()
    filter: str | None = None
    rt: float | None = None
    peak: float = PEAK
    # These have no place in mzXML.
    id: str = "scan={number}"
    terms: tuple[str, ...] = ()
    parent: int | None = None
    arrays: list[str] | None = None


def ms2(target, half_width=1, **isolation):
    return Scan((Isolation(target, half_width, **isolation),), level=2)


def time_of(scan, number):
    return 599 + number if scan.rt is None else scan.rt


def precursor(isolation, parent):
    half = isolation.half_width
    window = element("isolationWindow", *made.isolation(isolation.target, half, half))
    ion = element("selectedIon", term(1000744, isolation.selected or isolation.target))
    energy = "" if isolation.energy is None else term(1000045, isolation.energy)
    activation = element("activation", term(METHODS[isolation.method]), energy)
    reference = {"spectrumRef": f"scan={parent}"} if parent else {}
    ions = element("selectedIonList", ion, count=1)
    return element("precursor", window, ions, activation, **reference)


def spectrum(scan, number):
    windows = [element("scanWindow", term(1000501, a), term(1000500, b)) for a, b in scan.ranges]
    settings = [
        term(1000512, scan.filter) if scan.filter else "",
        element("scanWindowList", *windows, count=len(windows)) if windows else "",
    ]
    return made.spectrum(
        made.scan(time_of(scan, number), *scan.terms, *settings),
        level=scan.level,
        precursors=[precursor(isolation, scan.parent) for isolation in scan.isolations],
        arrays=scan.arrays or made.peaks([scan.peak], [number]),
        length=2 if scan.arrays else 1,
        id=scan.id,
    )


def mzml(scans):
    return made.mzml(*(spectrum(scan, number) for number, scan in enumerate(scans, 1)))


def old_precursor(isolation, parent):
    attributes = {"precursorIntensity": 1, "activationMethod": isolation.method}
    if isolation.half_width:
        attributes["windowWideness"] = 2 * isolation.half_width
    if parent:
        attributes["precursorScanNum"] = parent
    return element("precursorMz", str(isolation.selected or isolation.target), **attributes)


def old_scan(scan, number):
    attributes = {"num": number, "msLevel": scan.level, "peaksCount": 1}
    attributes["retentionTime"] = f"PT{time_of(scan, number)}S"
    if scan.filter:
        attributes["filterLine"] = scan.filter
    if scan.ranges:
        attributes |= {"startMz": scan.ranges[0][0], "endMz": scan.ranges[-1][1]}
    if scan.isolations and scan.isolations[0].energy is not None:
        attributes["collisionEnergy"] = scan.isolations[0].energy
    precursors = [old_precursor(isolation, scan.parent) for isolation in scan.isolations]
    return element("scan", *precursors, made.pairs([scan.peak, number]), **attributes)


def mzxml(scans):
    return made.mzxml(*(old_scan(scan, number) for number, scan in enumerate(scans, 1)))


def every_kind():
    """Three cycles in which only the markup tells the MS1 scans apart."""
    cycle = [
        Scan(filter="FTMS + p NSI cv=-45.00 Full ms [100.00-1000.00]"),
        Scan(filter="FTMS + p NSI cv=-65.00 Full ms [100.00-1000.00]"),
        Scan(filter="ITMS + p NSI cv=-45.00 Full ms [100.00-1000.00]"),
        Scan(filter="FTMS + p NSI cv=-45.00 SIM ms [245.00-255.00]"),
        Scan(filter="FTMS + p NSI sid=40.00 cv=-45.00 Full ms [100.00-1000.00]"),
        Scan(filter="FTMS + p NSI cv=-45.00 Full ms", ranges=((900, 2000),), peak=950),
        Scan((Isolation(500),), 2, parent=1, terms=(term(1000927, 22.5),)),
    ]
    return 3 * cycle
