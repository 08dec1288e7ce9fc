"""Small synthetic mzML and mzXML files, spelled out piece by piece."""

import base64
import json
import zlib

import numpy as np

TYPES = {"<f4": 1000521, "<f8": 1000523, "<i4": 1000519, "<i8": 1000522, "<f2": 1000520}
NAMES = {
    1000521: "32-bit float",
    1000523: "64-bit float",
    1000519: "32-bit integer",
    1000522: "64-bit integer",
    1000576: "no compression",
    1000574: "zlib compression",
    1000514: "m/z array",
    1000515: "intensity array",
    1000516: "charge array",
    1000595: "time array",
    1000617: "wavelength array",
    1000786: "non-standard data array",
    1003006: "mean inverse reduced ion mobility array",
    1000511: "ms level",
    1000016: "scan start time",
}
MZ, INTENSITY, TIME, MOBILITY = 1000514, 1000515, 1000595, 1003006
PLAIN, ZLIB = 1000576, 1000574
SECOND, MINUTE = "UO:0000010", "UO:0000031"


def term(number, value="", unit=None, name=None):
    unit = f' unitCvRef="UO" unitAccession="{unit}"' if unit else ""
    name = name or NAMES.get(number, "term")
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="{name}" value="{value}"{unit}/>'


def element(name, /, *children, **attributes):
    attributes = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return "\n".join([f"<{name}{attributes}>", *filter(None, children), f"</{name}>"])


def reference(group):
    return f'<referenceableParamGroupRef ref="{group}"/>'


def binary(payload, *terms, **attributes):
    text = base64.b64encode(payload).decode()
    content = f"<binary>{text}</binary>"
    return element("binaryDataArray", *terms, content, encodedLength=len(text), **attributes)


def array(kind, values, dtype="<f8", packed=False, value="", unit=None, **attributes):
    payload = np.asarray(values, dtype).tobytes()
    terms = term(TYPES[dtype]), term(ZLIB if packed else PLAIN), term(kind, value, unit)
    return binary(zlib.compress(payload) if packed else payload, *terms, **attributes)


def peaks(mz=(100.5, 200.25), intensity=(10, 20), **options):
    return [array(MZ, mz, **options), array(INTENSITY, intensity, "<f4", **options)]


def scan(seconds, *children, unit=SECOND):
    return element("scanList", element("scan", term(1000016, seconds, unit), *children), count=1)


def precursor(*window, ion=()):
    ions = element("selectedIonList", element("selectedIon", *ion), count=1) if ion else ""
    window = element("isolationWindow", *window) if window else ""
    return element("precursor", window, ions, element("activation", term(1000422)))


def isolation(target, below=None, above=None):
    stated = zip((1000827, 1000828, 1000829), (target, below, above), strict=True)
    return [term(number, value) for number, value in stated if value is not None]


def record(name, children, arrays, length, identity):
    arrays = element("binaryDataArrayList", *arrays, count=len(arrays)) if arrays else ""
    return element(name, *children, arrays, index="{index}", **identity, defaultArrayLength=length)


def spectrum(*children, level=1, precursors=(), arrays=None, length=2, id="scan={number}"):
    level = term(1000511, level) if level is not None else ""
    listed = element("precursorList", *precursors, count=len(precursors)) if precursors else ""
    arrays = peaks() if arrays is None else arrays
    return record("spectrum", [level, *children, listed], arrays, length, {"id": id} if id else {})


def chromatogram(id, arrays, *children, length=2):
    return record("chromatogram", children, arrays, length, {"id": id})


def listing(name, records):
    numbered = [
        text.replace("{index}", str(index)).replace("{number}", str(index + 1))
        for index, text in enumerate(records)
    ]
    attributes = {"count": len(records), "defaultDataProcessingRef": "made"}
    return element(name, *numbered, **attributes) if records else ""


def mzml(*spectra, chromatograms=(), groups=None, sample="sample"):
    groups = [element("referenceableParamGroup", *it, id=id) for id, it in (groups or {}).items()]
    vocabularies = [f'<cv id="{id}" fullName="{id}" URI="{id}.obo"/>' for id in ("MS", "UO")]
    software = element("software", term(1000799), id="test", version=1)
    instrument = element("instrumentConfiguration", term(1001911, name="Q Exactive"), id="one")
    method = element("processingMethod", term(1000544), order=0, softwareRef="test")
    document = element(
        "mzML",
        element("cvList", *vocabularies, count=2),
        element("fileDescription", element("fileContent", term(1000579))),
        element("referenceableParamGroupList", *groups, count=len(groups)) if groups else "",
        element("sampleList", f'<sample id="s" name="{sample}"/>', count=1),
        element("softwareList", software, count=1),
        element("instrumentConfigurationList", instrument, count=1),
        element("dataProcessingList", element("dataProcessing", method, id="made"), count=1),
        element(
            "run",
            listing("spectrumList", spectra),
            listing("chromatogramList", chromatograms),
            id="synthetic",
            defaultInstrumentConfigurationRef="one",
        ),
        xmlns="http://psi.hupo.org/ms/mzml",
        version="1.1.0",
    )
    return f'<?xml version="1.0" encoding="utf-8"?>\n{document}\n'


def pairs(values, precision=32, packed=False, kind="m/z-int"):
    payload = np.asarray(values, f">f{precision // 8}").tobytes()
    payload = zlib.compress(payload) if packed else payload
    return (
        f'<peaks precision="{precision}" byteOrder="network" contentType="{kind}" '
        f'compressionType="{"zlib" if packed else "none"}" '
        f'compressedLen="{len(payload) if packed else 0}">'
        f"{base64.b64encode(payload).decode()}</peaks>"
    )


def old_scan(number, *children, level=1, count=2, time="PT1.5S"):
    attributes = {"num": number, "msLevel": level, "peaksCount": count, "retentionTime": time}
    return element("scan", *children, **attributes)


def mzxml(*scans, name="synthetic.raw"):
    parent = f'<parentFile fileName="{name}" fileType="RAWData" fileSha1="{"0" * 40}"/>'
    run = element("msRun", parent, '<dataProcessing centroided="1"/>', *scans, scanCount=len(scans))
    document = element(
        "mzXML", run, xmlns="http://sashimi.sourceforge.net/schema_revision/mzXML_3.2"
    )
    return f'<?xml version="1.0" encoding="utf-8"?>\n{document}\n'


class Converted:
    """A source converted to Aird, and what the command says of the result."""

    def __init__(self, aird, folder, content, *flags, name="run.mzML"):
        self.aird = aird
        self.source = folder / name
        self.content = content.encode() if isinstance(content, str) else content
        self.source.write_bytes(self.content)
        self.path = folder / "run.aird"
        self.messages = aird("convert", self.source, "-o", self.path, "--force", *flags).stderr
        aird("verify", self.path, "--source", self.source)

    def __getitem__(self, index):
        done = self.aird("spectrum", self.path, "--index", index, "--format", "json")
        return json.loads(done.stdout)

    def points(self, index=0):
        spectrum = self[index]
        return list(zip(spectrum["mz"], spectrum["intensity"], strict=True))

    def info(self):
        return json.loads(self.aird("info", self.path, "--json").stdout)

    def rows(self, command, *flags):
        lines = self.aird(command, self.path, *flags).stdout.splitlines()
        return [line.split("\t") for line in lines[1:]]

    def export(self, *flags, suffix=None):
        path = self.path.with_name("back" + (suffix or self.source.suffix))
        self.messages = self.aird("convert", self.path, "-o", path, "--force", *flags).stderr
        return path

    def returns_exactly(self):
        self.aird("convert", self.source, "-o", self.path, "--force", "--lossless")
        return self.export("--no-index").read_bytes() == self.content
