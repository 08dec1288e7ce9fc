//! mzML, mzXML, MGF, MS-Numpress and compact text, in both directions.
