"""Writes an mzML file as mzMLb with psims: `SOURCE OUTPUT`."""

import sys

from psims.controlled_vocabulary.controlled_vocabulary import obo_cache
from psims.transform.mzml import MzMLToMzMLb

if __name__ == "__main__":
    # The vocabularies that ship with psims need no network and do not change between runs.
    obo_cache.use_remote = False
    source, output = sys.argv[1:]
    with open(source, "rb") as stream:
        MzMLToMzMLb(stream, output, h5_compression="gzip", h5_compression_options=4).write()
