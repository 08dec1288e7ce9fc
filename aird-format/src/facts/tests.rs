use proptest::prelude::*;

use super::{Header, filter::Filter};
use crate::{Interval, ScanType, SpectrumMeta};

const MZML_HEADER: &str = r#"<mzML>
  <referenceableParamGroup id="lock"><cvParam accession="MS:1000928"/></referenceableParamGroup>
  <instrumentConfiguration id="A"><analyzer><cvParam accession="MS:1000081"/></analyzer>
    <analyzer><cvParam accession="MS:1000484"/></analyzer></instrumentConfiguration>
  <instrumentConfiguration id='B'><cvParam accession="MS:1000083"/></instrumentConfiguration>
  <run defaultInstrumentConfigurationRef="A">"#;

const MZML_SPECTRUM: &str = r#"<spectrum id="x"><referenceableParamGroupRef ref="lock"/>
  <!-- <cvParam accession="MS:1000497"/> -->
  <scan instrumentConfigurationRef = "B">
    <cvParam name="a > b" accession="MS:1000927" value="0.025" unitAccession="UO:0000010"/>
    <scanWindow><cvParam accession="MS:1000500" value="900"/><cvParam accession="MS:1000501" value="100"/></scanWindow>
    <scanWindow><cvParam accession="MS:1000501" value="950"/><cvParam accession="MS:1000500" value="999.5"/></scanWindow>
  </scan>
  <precursor spectrumRef="a&amp;b&#x41;"><cvParam accession="MS:1000045" value="30"/></precursor>
</spectrum>"#;

fn facts(format: &str, header: &str, id: &str, markup: &[u8]) -> SpectrumMeta {
    let mut meta = SpectrumMeta {
        id: id.to_owned(),
        ms_level: 1,
        ..SpectrumMeta::default()
    };
    Header::new(Some(format), header.as_bytes()).complete(&mut meta, markup);
    meta
}

#[test]
fn mzml_terms_become_facts() {
    let id = "function=3 process=0 scan=7";
    let meta = facts("mzML", MZML_HEADER, id, MZML_SPECTRUM.as_bytes());
    let ranges = [Interval::new(100.0, 900.0), Interval::new(950.0, 999.5)];
    assert_eq!(meta.scan_ranges, ranges);
    assert_eq!(meta.analyser.as_deref(), Some("ITMS"));
    assert_eq!(meta.injection_time, Some(25.0));
    assert_eq!(meta.parent_id.as_deref(), Some("a&bA"));
    assert_eq!(meta.function, Some(3));
    assert!(meta.lock_mass);
    assert_eq!(meta.scan_type, None);
    assert_eq!(meta.source_energy, None);
}

#[test]
fn a_scan_that_names_no_configuration_has_the_default_ones_last_analyser() {
    let meta = facts("mzML", MZML_HEADER, "", b"<spectrum><scan/></spectrum>");
    assert_eq!(meta.analyser.as_deref(), Some("FTMS"));
}

#[test]
fn configurations_are_told_apart_however_they_are_written() {
    let header = r#"<referenceableParamGroup id="trap"><cvParam accession="MS:1000083"/></referenceableParamGroup>
      <instrumentConfiguration id="A"><analyzer order="3"><cvParam accession="MS:1000484"/></analyzer>
        <analyzer order="2"><cvParam accession="MS:1000081"/></analyzer></instrumentConfiguration>
      <instrumentConfiguration id="B"><referenceableParamGroupRef ref="trap"/></instrumentConfiguration>
      <instrumentConfiguration id="C"/>"#;
    for (id, expected) in [("A", "FTMS"), ("B", "ITMS"), ("C", "C")] {
        let scan = format!("<scan instrumentConfigurationRef='{id}'/>");
        let meta = facts("mzML", header, "", scan.as_bytes());
        assert_eq!(meta.analyser.as_deref(), Some(expected));
    }
}

#[test]
fn a_filter_string_corrects_what_converters_write_for_every_scan() {
    let scan =
        br#"<scan scanType="Full" collisionEnergy="0" filterLine="ITMS - p sid=35.00 d Z ms">"#;
    let meta = facts("mzXML", "", "scan=1", scan);
    assert_eq!(meta.scan_type, Some(ScanType::Zoom));
    assert_eq!(meta.source_energy, Some(35.0));
    assert_eq!(meta.polarity, Some(crate::Polarity::Negative));
}

#[test]
fn mzxml_attributes_become_facts() {
    let header =
        r#"<msInstrument msInstrumentID="2"><msMassAnalyzer value="Ion Trap"/></msInstrument>"#;
    let scan = br#"<scan msInstrumentID="2" scanType="zoom" startMz="5" endMz="15" lowMz="7"
        collisionEnergy="35" filterLine="+ p NSI cv=-45.00 Z ms"><precursorMz precursorScanNum="4">"#;
    let meta = facts("mzXML", header, "scan=5", scan);
    assert_eq!(meta.analyser.as_deref(), Some("ITMS"));
    assert_eq!(meta.scan_type, Some(ScanType::Zoom));
    assert_eq!(meta.scan_ranges, [Interval::new(5.0, 15.0)]);
    assert_eq!(meta.source_energy, Some(35.0));
    assert_eq!(meta.faims_voltage, Some(-45.0));
    assert_eq!(meta.parent_id.as_deref(), Some("scan=4"));
}

#[test]
fn a_filter_string_gives_its_reactions_and_ranges() {
    let text = "FTMS - p NSI sid=40.00  d SIM ms3 487.73@etd25.00@hcd30.00 300.1@cid35 [100.00-200.00, 300-400]";
    let filter = Filter::parse(text);
    assert_eq!(filter.analyser, Some("FTMS"));
    assert_eq!(filter.source_energy, Some(40.0));
    assert_eq!(filter.scan_type, Some(ScanType::Sim));
    assert_eq!(filter.scan_ranges[1], Interval::new(300.0, 400.0));
    let reactions: Vec<_> = (filter.reactions.iter())
        .map(|reaction| (reaction.mz, reaction.activation.as_str(), reaction.energy))
        .collect();
    let expected = [(487.73, "EThcD", Some(25.0)), (300.1, "CID", Some(35.0))];
    assert_eq!(reactions, expected);
}

proptest! {
    #[test]
    fn damaged_markup_gives_only_finite_facts(place in 0..MZML_SPECTRUM.len(), byte: u8, cut in 0..MZML_SPECTRUM.len()) {
        let mut markup = MZML_SPECTRUM.as_bytes().to_vec();
        markup[place] = byte;
        for markup in [&markup[..], &markup[..cut]] {
            Header::new(Some("mzML"), markup);
            let meta = facts("mzML", MZML_HEADER, "", markup);
            prop_assert!(meta.scan_ranges.iter().all(|range| range.width().is_finite()));
        }
    }

    #[test]
    fn any_filter_string_gives_only_finite_facts(text in "[0-9a-z@=\\[\\], .é-]{0,30}") {
        prop_assert!(Filter::parse(&text).reactions.iter().all(|reaction| reaction.mz.is_finite()));
    }
}
