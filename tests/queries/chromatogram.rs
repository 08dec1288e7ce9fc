use crate::{Folder, dia, ms1};

#[test]
fn stored_chromatograms_are_listed_and_printed_in_seconds() {
    let folder = dia();
    assert_eq!(
        folder.table("chromatogram run.aird"),
        "index id polarity precursor_mz product_mz|0 '=SRM negative  86.1"
    );
    for name in ["--index 0", "--id =SRM", "--id '=SRM", "--all"] {
        let table = folder.table(&format!("chromatogram run.aird {name}"));
        assert_eq!(table, "id rt intensity level|'=SRM 30 7 1|'=SRM 60 9 2");
    }
    assert!(
        folder
            .table("chromatogram run.aird --index 0,0")
            .starts_with("id rt intensity|'=SRM 30 7|")
    );
    folder.refuses(
        "chromatogram run.aird --index 0,1 -o out.tsv",
        "no chromatogram 1",
    );
    folder.refuses("chromatogram run.aird --id TIC", "\"TIC\"");
    Folder::new(vec![ms1(1.0, &[])], Vec::new()).refuses("chromatogram run.aird --all", "--tic");
}

#[test]
fn traces_summarise_the_chosen_spectra() {
    let folder = dia();
    let trace = |flags| folder.table(&format!("chromatogram run.aird {flags}"));
    assert_eq!(trace("--tic"), "rt intensity|10 15|20 0|30 0.125");
    assert_eq!(trace("--base-peak"), "rt intensity|10 8|20 0|30 0.125");
    assert_eq!(
        trace("--tic --precursor 490"),
        "rt intensity|11 10|21 20|31 30"
    );
}
