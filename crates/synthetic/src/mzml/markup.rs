//! The text of the document, laid out as ProteoWizard lays it out.

use std::io::Write;

use aird_format::{Precursor, Spectrum};
use flate2::{Compression, write::ZlibEncoder};

use crate::{
    Synthetic,
    background::scan_range,
    mobility,
    run::{INSTRUMENT, RUN_ID},
};

const MZ: &str = r#"unitCvRef="MS" unitAccession="MS:1000040" unitName="m/z""#;
const COUNTS: &str =
    r#"unitCvRef="MS" unitAccession="MS:1000131" unitName="number of detector counts""#;
const MINUTES: &str = r#"unitCvRef="UO" unitAccession="UO:0000031" unitName="minute""#;
const DOUBLE: &str = r#"accession="MS:1000523" name="64-bit float""#;
const SINGLE: &str = r#"accession="MS:1000521" name="32-bit float""#;

pub const BETWEEN_LISTS: &str = r#"      </spectrumList>
      <chromatogramList count="1" defaultDataProcessingRef="synthesis">
"#;
pub const AFTER_LISTS: &str = "      </chromatogramList>\n    </run>\n  </mzML>\n";

pub fn header(run: &Synthetic) -> String {
    let count = run.len();
    let version = env!("CARGO_PKG_VERSION");
    let sample = run.description().sample.unwrap_or_default();
    format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
<indexedmzML xmlns="http://psi.hupo.org/ms/mzml" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://psi.hupo.org/ms/mzml http://psidev.info/files/ms/mzML/xsd/mzML1.1.2_idx.xsd">
  <mzML xmlns="http://psi.hupo.org/ms/mzml" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://psi.hupo.org/ms/mzml http://psidev.info/files/ms/mzML/xsd/mzML1.1.0.xsd" id="{RUN_ID}" version="1.1.0">
    <cvList count="2">
      <cv id="MS" fullName="Proteomics Standards Initiative Mass Spectrometry Ontology" URI="https://raw.githubusercontent.com/HUPO-PSI/psi-ms-CV/master/psi-ms.obo"/>
      <cv id="UO" fullName="Unit Ontology" URI="https://raw.githubusercontent.com/bio-ontology-research-group/unit-ontology/master/unit.obo"/>
    </cvList>
    <fileDescription>
      <fileContent>
        <cvParam cvRef="MS" accession="MS:1000579" name="MS1 spectrum" value=""/>
        <cvParam cvRef="MS" accession="MS:1000580" name="MSn spectrum" value=""/>
        <userParam name="synthetic data" value="generated from a seed; nothing here was measured"/>
      </fileContent>
    </fileDescription>
    <sampleList count="1">
      <sample id="sample" name="{sample}"/>
    </sampleList>
    <softwareList count="1">
      <software id="aird-synthetic" version="{version}">
        <cvParam cvRef="MS" accession="MS:1000799" name="custom unreleased software tool" value="aird-synthetic"/>
      </software>
    </softwareList>
    <instrumentConfigurationList count="1">
      <instrumentConfiguration id="IC1">
        <cvParam cvRef="MS" accession="MS:1000031" name="instrument model" value=""/>
        <userParam name="instrument model" value="{INSTRUMENT}"/>
      </instrumentConfiguration>
    </instrumentConfigurationList>
    <dataProcessingList count="1">
      <dataProcessing id="synthesis">
        <processingMethod order="0" softwareRef="aird-synthetic">
          <cvParam cvRef="MS" accession="MS:1000544" name="Conversion to mzML" value=""/>
        </processingMethod>
      </dataProcessing>
    </dataProcessingList>
    <run id="{RUN_ID}" defaultInstrumentConfigurationRef="IC1" sampleRef="sample">
      <spectrumList count="{count}" defaultDataProcessingRef="synthesis">
"#
    )
}

pub fn spectrum(run: &Synthetic, spectrum: &Spectrum) -> String {
    let meta = &spectrum.meta;
    let index = meta.index;
    let id = &meta.id;
    let level = meta.ms_level;
    let points = spectrum.mz.len();
    let kind = match level {
        1 => r#"accession="MS:1000579" name="MS1 spectrum""#,
        _ => r#"accession="MS:1000580" name="MSn spectrum""#,
    };
    let [base_mz, base_intensity, tic, lowest, highest] = [
        meta.base_peak_mz,
        meta.base_peak_intensity,
        meta.tic,
        spectrum.mz.first().copied(),
        spectrum.mz.last().copied(),
    ]
    .map(Option::unwrap_or_default);
    let minutes = run.minutes(index);
    let (lower, upper) = scan_range(meta.precursors.len());
    let precursors: String = meta.precursors.iter().map(precursor_list).collect();
    let mz = doubles(
        &spectrum.mz,
        r#"accession="MS:1000514" name="m/z array""#,
        MZ,
    );
    let intensity = intensities(&spectrum.intensity);
    let mobility = spectrum.mobility().map(mobilities).unwrap_or_default();
    let arrays = 2 + spectrum.arrays.len();
    format!(
        r#"        <spectrum index="{index}" id="{id}" defaultArrayLength="{points}">
          <cvParam cvRef="MS" {kind} value=""/>
          <cvParam cvRef="MS" accession="MS:1000511" name="ms level" value="{level}"/>
          <cvParam cvRef="MS" accession="MS:1000130" name="positive scan" value=""/>
          <cvParam cvRef="MS" accession="MS:1000127" name="centroid spectrum" value=""/>
          <cvParam cvRef="MS" accession="MS:1000504" name="base peak m/z" value="{base_mz}" {MZ}/>
          <cvParam cvRef="MS" accession="MS:1000505" name="base peak intensity" value="{base_intensity}" {COUNTS}/>
          <cvParam cvRef="MS" accession="MS:1000285" name="total ion current" value="{tic}"/>
          <cvParam cvRef="MS" accession="MS:1000528" name="lowest observed m/z" value="{lowest}" {MZ}/>
          <cvParam cvRef="MS" accession="MS:1000527" name="highest observed m/z" value="{highest}" {MZ}/>
          <scanList count="1">
            <cvParam cvRef="MS" accession="MS:1000795" name="no combination" value=""/>
            <scan>
              <cvParam cvRef="MS" accession="MS:1000016" name="scan start time" value="{minutes}" {MINUTES}/>
              <scanWindowList count="1">
                <scanWindow>
                  <cvParam cvRef="MS" accession="MS:1000501" name="scan window lower limit" value="{lower}" {MZ}/>
                  <cvParam cvRef="MS" accession="MS:1000500" name="scan window upper limit" value="{upper}" {MZ}/>
                </scanWindow>
              </scanWindowList>
            </scan>
          </scanList>
{precursors}          <binaryDataArrayList count="{arrays}">
{mz}{intensity}{mobility}          </binaryDataArrayList>
        </spectrum>
"#
    )
}

fn precursor_list(precursor: &Precursor) -> String {
    let [target, offset, energy] = [
        precursor.target_mz,
        precursor.lower_offset,
        precursor.energy,
    ]
    .map(Option::unwrap_or_default);
    format!(
        r#"          <precursorList count="1">
            <precursor>
              <isolationWindow>
                <cvParam cvRef="MS" accession="MS:1000827" name="isolation window target m/z" value="{target}" {MZ}/>
                <cvParam cvRef="MS" accession="MS:1000828" name="isolation window lower offset" value="{offset}" {MZ}/>
                <cvParam cvRef="MS" accession="MS:1000829" name="isolation window upper offset" value="{offset}" {MZ}/>
              </isolationWindow>
              <selectedIonList count="1">
                <selectedIon>
                  <cvParam cvRef="MS" accession="MS:1000744" name="selected ion m/z" value="{target}" {MZ}/>
                </selectedIon>
              </selectedIonList>
              <activation>
                <cvParam cvRef="MS" accession="MS:1000422" name="beam-type collision-induced dissociation" value=""/>
                <cvParam cvRef="MS" accession="MS:1000045" name="collision energy" value="{energy}" unitCvRef="UO" unitAccession="UO:0000266" unitName="electronvolt"/>
              </activation>
            </precursor>
          </precursorList>
"#
    )
}

pub fn chromatogram(minutes: &[f64], tic: &[f64]) -> String {
    let points = tic.len();
    let time = doubles(
        minutes,
        r#"accession="MS:1000595" name="time array""#,
        MINUTES,
    );
    let intensity = intensities(tic);
    format!(
        r#"        <chromatogram index="0" id="TIC" defaultArrayLength="{points}">
          <cvParam cvRef="MS" accession="MS:1000235" name="total ion current chromatogram" value=""/>
          <binaryDataArrayList count="2">
{time}{intensity}          </binaryDataArrayList>
        </chromatogram>
"#
    )
}

/// The rest of the index, up to where the checksum's digits go.
pub fn index_end(tic_offset: u64, index_offset: u64) -> String {
    format!(
        r#"    </index>
    <index name="chromatogram">
      <offset idRef="TIC">{tic_offset}</offset>
    </index>
  </indexList>
  <indexListOffset>{index_offset}</indexListOffset>
  <fileChecksum>"#
    )
}

fn doubles(values: &[f64], kind: &str, unit: &str) -> String {
    let bytes: Vec<_> = values.iter().map(|value| value.to_le_bytes()).collect();
    array(bytes.as_flattened(), DOUBLE, kind, unit)
}

fn mobilities(values: &[f64]) -> String {
    let kind = format!(
        r#"accession="{}" name="{}""#,
        mobility::ACCESSION,
        mobility::NAME
    );
    let unit = format!(
        r#"unitCvRef="MS" unitAccession="{}" unitName="volt-second per square centimeter""#,
        mobility::UNIT
    );
    doubles(values, &kind, &unit)
}

fn intensities(values: &[f64]) -> String {
    let bytes: Vec<_> = values
        .iter()
        .map(|&value| (value as f32).to_le_bytes())
        .collect();
    let kind = r#"accession="MS:1000515" name="intensity array""#;
    array(bytes.as_flattened(), SINGLE, kind, COUNTS)
}

fn array(bytes: &[u8], width: &str, kind: &str, unit: &str) -> String {
    let mut encoder = ZlibEncoder::new(Vec::with_capacity(bytes.len()), Compression::default());
    let deflated = encoder
        .write_all(bytes)
        .and_then(|()| encoder.finish())
        .expect("writing to memory cannot fail");
    let text = base64_simd::STANDARD.encode_to_string(deflated);
    let length = text.len();
    format!(
        r#"            <binaryDataArray encodedLength="{length}">
              <cvParam cvRef="MS" {width} value=""/>
              <cvParam cvRef="MS" accession="MS:1000574" name="zlib compression" value=""/>
              <cvParam cvRef="MS" {kind} value="" {unit}/>
              <binary>{text}</binary>
            </binaryDataArray>
"#
    )
}
