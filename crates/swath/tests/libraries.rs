//! Libraries under each tool's names, and the faults that people make in them.

use std::{env, path::PathBuf};

use aird_format::{ErrorKind, Result};
use aird_swath::{Library, MAX_ASSAY_TRANSITIONS};
use proptest::prelude::*;

const OPENSWATH: &str = "PrecursorMz\tProductMz\tLibraryIntensity\tNormalizedRetentionTime\t\
    PrecursorCharge\tProductCharge\tFragmentType\tFragmentSeriesNumber\tModifiedPeptideSequence\t\
    ProteinId\tDecoy";
const ROWS: &str = "\n500.25\t600.5\t100\t-3.5\t2\t1\ty\t5\tPEPC(UniMod:4)K\tP1\t0\
    \n620.125\t300.25\t7.5\t40\t3\t2\tb\t6\tANDK\tP2\t1\
    \n500.25\t700.75\t50.5\t-3.5\t2\t1\ty\t6\tPEPC(UniMod:4)K\tP1\t0\n";
const TRAML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>
<TraML><CompoundList><Compound id="a&amp;b"><cvParam accession="MS:1000041" value="-1"/>
<cvParam accession="MS:1002815" value="0.9"/><RetentionTimeList><RetentionTime>
<cvParam accession="MS:1000896" value="12.5"/></RetentionTime></RetentionTimeList></Compound></CompoundList>
<TransitionList><Transition id="t" compoundRef="a&amp;b">
<Precursor><cvParam accession="MS:1000827" value="195.5"/></Precursor>
<Product><cvParam accession="MS:1000827" value="138.25"/></Product>
<cvParam accession="MS:1001226" value="9"/><cvParam accession="MS:1002008"/>
<userParam name="quantifying_transition" value="false"/></Transition></TransitionList></TraML>"#;

fn parse(text: impl AsRef<[u8]>) -> Result<Library> {
    Library::from_reader(text.as_ref())
}

fn shared(name: &str) -> Option<Library> {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    let path = env::var_os("AIRD_DATA")
        .map_or_else(beside, PathBuf::from)
        .join("openswath")
        .join(name);
    if !path.exists() {
        eprintln!("skipped: no {}", path.display());
        return None;
    }
    Some(Library::open(path).unwrap())
}

#[test]
fn rows_gather_into_assays() {
    let library = parse([OPENSWATH, ROWS].concat()).unwrap();
    let [target, decoy] = library.assays() else {
        panic!("{library:?}");
    };
    assert_eq!(
        (&*target.id, &*target.sequence),
        ("PEPC(UniMod:4)K_2", "PEPCK")
    );
    assert_eq!(
        (target.mz, target.rt, target.decoy),
        (500.25, Some(-3.5), false)
    );
    let transitions = target
        .transitions
        .iter()
        .map(|t| (&*t.id, t.mz, t.intensity));
    assert_eq!(
        transitions.collect::<Vec<_>>(),
        [("1", 600.5, 100.0), ("3", 700.75, 50.5)]
    );
    assert_eq!(
        (decoy.decoy, &*decoy.transitions[0].label()),
        (true, "b6^2")
    );
}

#[test]
fn every_tool_and_spreadsheet_gives_the_same_library() {
    let expected = parse([OPENSWATH, ROWS].concat()).unwrap();
    for header in [
        OPENSWATH,
        "PrecursorMz FragmentMz RelativeIntensity iRT PrecursorCharge FragmentCharge FragmentType FragmentNumber ModifiedPeptide ProteinGroups IsDecoy",
        "Q1 Q3 relative_intensity RT_detected prec_z frg_z frg_type frg_nr modification_sequence uniprot_id decoy",
        "Precursor.Mz Product.Mz Relative.Intensity RT Precursor.Charge Fragment.Charge Fragment.Type Fragment.Series.Number Modified.Sequence Protein.Ids Decoy",
    ] {
        let header = header.replace(' ', "\t");
        let plain = format!("{header}{ROWS}");
        let european = format!(
            "My library\n\n{}{}",
            header.to_uppercase(),
            ROWS.replace('.', ",")
        )
        .replace('\t', ";")
        .replace(";1\n", ";WAHR\n;;;\n")
        .replace('\n', "\r\n");
        let utf16 = format!("\u{feff}{plain}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for bytes in [
            plain.replace('\t', ",").into_bytes(),
            plain.into(),
            european.into(),
            utf16,
        ] {
            assert_eq!(parse(bytes).unwrap(), expected, "{header}");
        }
    }
}

#[test]
fn precursors_that_share_a_name_stay_apart() {
    let library = parse(
        "Q1,Q3,LibraryIntensity,RT,ModifiedPeptide,Decoy,DetectingTransition\n\
         500,1,1,0,_AK_,0,1\n500,2,1,0,_AK_,1,1\n504,3,1,0,_AK_,0,1\n500,4,1,0,_AK_,1,0\n500,5,1,0,_AK_,1,1",
    );
    let assays = library.unwrap().assays().to_vec();
    let shapes: Vec<_> = assays
        .iter()
        .map(|a| (&*a.id, a.decoy, a.transitions.len()))
        .collect();
    assert_eq!(
        shapes,
        [
            ("AK", false, 2),
            ("DECOY_AK", true, 2),
            ("AK_504", false, 1)
        ]
    );
}

/// Each assay's id and number of transitions.
fn shapes(library: &Library) -> Vec<(&str, usize)> {
    let assays = library.assays().iter();
    assays.map(|it| (&*it.id, it.transitions.len())).collect()
}

#[test]
fn isomers_stay_apart_but_rounded_times_do_not() {
    let with_times = |a: &str, b: &str| {
        let rows = format!("500,1,1,{a},x\n500,2,1,{b},x\n500,3,1,{a},x\n500,4,1,{b},x");
        parse(format!("Q1,Q3,LibraryIntensity,RT,CompoundName\n{rows}")).unwrap()
    };
    for (a, b) in [("120", "300"), ("2.1", "2.4"), ("-5", "5"), ("600", "615")] {
        let library = with_times(a, b);
        assert_eq!(shapes(&library), [("x", 2), (&format!("x_rt{b}"), 2)]);
        assert!(library.warnings()[0].contains("another time"));
    }
    for (a, b) in [
        ("30.123", "30.12"),
        ("0.1", "0.14"),
        ("30.4", "30"),
        ("NA", "7"),
    ] {
        let library = with_times(a, b);
        assert_eq!(shapes(&library), [("x", 4)], "{a} and {b}");
        assert!(library.assays()[0].rt.is_some());
    }
}

#[test]
fn ions_of_another_mobility_stay_apart() {
    let library = parse("Q1,Q3,Compound,IM\n500,1,x,0.8\n500,2,x,1.2\n500,3,x,0.801\n500,4,x,-1");
    assert_eq!(shapes(&library.unwrap()), [("x", 3), ("x_im1.2", 1)]);
}

#[test]
fn columns_without_effect_are_named_unless_libraries_usually_have_them() {
    let library = parse("Q1,Q3,Intensity,iRT,RT,Annotation,ppm\n500,1,1,2,3,y1,5").unwrap();
    assert_eq!(library.warnings(), ["the column \"ppm\" is not used"]);
}

#[test]
fn adducts_may_share_an_id() {
    let library = parse("Q1,Q3,TransitionGroupId\n500,1,g\n522.187,2,g\n500,3,g\n522.19,4,g");
    assert_eq!(shapes(&library.unwrap()), [("g", 2), ("g_522.187", 2)]);
}

#[test]
fn unknown_intensities_are_average() {
    let intensities = |text| {
        let library = parse(text).unwrap();
        assert!(library.warnings()[0].contains("intensities"));
        let transitions = library.assays()[0].transitions.iter();
        transitions.map(|it| it.intensity).collect::<Vec<_>>()
    };
    assert_eq!(intensities("Q1,Q3\n500,1\n500,2"), [1.0, 1.0]);
    assert_eq!(
        intensities("Q1,Q3,LibraryIntensity,RT\n500,1,60,\n500,2,#N/A,NA\n500,3,20,3\n500,4,,3"),
        [60.0, 40.0, 20.0, 40.0]
    );
}

#[test]
fn traml_holds_compounds() {
    let library = parse(TRAML).unwrap();
    let assay = &library.assays()[0];
    assert_eq!(
        (&*assay.compound, assay.mz, assay.charge),
        ("a&b", 195.5, Some(-1))
    );
    assert_eq!(
        (assay.rt, assay.mobility, assay.decoy),
        (Some(12.5), Some(0.9), true)
    );
    let transition = &assay.transitions[0];
    assert_eq!(
        (transition.mz, transition.intensity, transition.quantifying),
        (138.25, 9.0, false)
    );
}

#[test]
fn faults_give_their_place_and_their_remedy() {
    let table = [OPENSWATH, ROWS].concat();
    let with_ids = "Q1,Q3,LibraryIntensity,RT,TransitionId,TransitionGroupId\n500,1,1,0,a,g\n";
    let entity =
        r#"<!DOCTYPE TraML [<!ENTITY e SYSTEM "other.xml">]><TraML><Peptide id="&e;"/></TraML>"#;
    for (text, expected) in [
        (
            table.replace("ProductMz", "Mass"),
            "row 1: no column gives the fragment m/z; name one ProductMz or FragmentMz or Q3",
        ),
        (
            table.replace("300.25", "3oo"),
            "row 3: ProductMz: \"3oo\" is not a number",
        ),
        (
            table.replace("620.125", ""),
            "row 3: PrecursorMz: \"\" is not a number",
        ),
        (
            table.replace("700.75", "-7"),
            "row 4: the fragment m/z, -7, is not above 0",
        ),
        (
            table.replace("P2\t1", "P2\tmaybe"),
            "row 3: Decoy: \"maybe\" is not 1, 0, true or false",
        ),
        (table.replace("40\t3", "40\t2.5"), "row 3: PrecursorCharge"),
        (
            format!("{with_ids}500,2,1,0,a,g"),
            "row 3: two transitions have the id \"a\"",
        ),
        (OPENSWATH.into(), "holds no transitions"),
        (
            TRAML.replace("138.25", "x"),
            "line 7: <cvParam> value: \"x\" is not a number",
        ),
        (
            TRAML.replace("Ref=\"a", "Ref=\"z"),
            "no peptide or compound has the id \"z&b\"",
        ),
        (TRAML.replace("</TraML>", ""), "ends before </TraML>"),
        ("<mzML/>".into(), "expected <TraML>, found <mzML>"),
        (entity.into(), "unrecognized entity"),
    ] {
        let message = parse(text).expect_err(expected).to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn limits_are_enforced() {
    let rows = "500,600,1,0\n".repeat(MAX_ASSAY_TRANSITIONS + 1);
    for text in [
        format!("Q1,Q3,LibraryIntensity,RT\n{rows}"),
        TRAML.replace("a&amp;b", &"x".repeat(5000)),
        format!("<TraML>{}", "<a>".repeat(100)),
        format!("<TraML a=\"{}\"/>", "x".repeat(1 << 24)),
    ] {
        assert_eq!(parse(text).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn public_libraries_are_read_whole() {
    for (name, transitions) in [
        ("Spyogenes_library.tsv.gz", 120_158),
        ("massdash_test.pqp", 48),
        ("OpenSwathWorkflow_1_input.TraML", 18),
    ] {
        if let Some(library) = shared(name) {
            assert_eq!(library.warnings(), [""; 0]);
            assert_eq!(library.transition_count(), transitions);
            assert!(
                library
                    .assays()
                    .iter()
                    .all(|a| !a.sequence.is_empty() && !a.proteins.is_empty())
            );
        }
    }
}

proptest! {
    #[test]
    fn damaged_text_is_refused_or_valid(
        traml: bool,
        edits in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..4),
        end in prop::option::of(any::<prop::sample::Index>()),
    ) {
        let mut bytes = if traml { TRAML.into() } else { [OPENSWATH, ROWS].concat() }.into_bytes();
        for (at, byte) in edits {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(end.map_or(usize::MAX, |end| end.index(bytes.len())));
        for assay in parse(bytes).iter().flat_map(Library::assays) {
            prop_assert!(assay.mz > 0.0 && !assay.transitions.is_empty());
            prop_assert!(assay.transitions.iter().all(|t| t.mz > 0.0 && t.intensity.is_finite()));
        }
    }
}
