use std::{io::Read, process::Stdio};

use crate::{Folder, dia, ms1};

#[test]
fn a_file_that_is_no_whole_run_is_refused_by_name() {
    let folder = dia();
    let whole = folder.read("run.aird");
    folder.write("empty.aird", "");
    folder.write("cut.aird", &whole[..whole.len() - 1]);
    folder.write("half.aird", &whole[..whole.len() / 2]);
    folder.write(
        "text.aird",
        "Nothing here is a run of any kind, or was meant to be.\n",
    );
    folder.write(
        "other.mzML",
        "<?xml version=\"1.0\"?>\n<mzML version=\"1.1.0\"></mzML>\n",
    );
    for command in [
        "info",
        "spectrum --index 0 -o out",
        "xic --mz 500 -o out",
        "chromatogram -o out",
    ] {
        for (file, cause) in [
            ("missing.aird", "os error 2"),
            ("empty.aird", "is empty"),
            ("cut.aird", "cut short"),
            ("half.aird", "cut short"),
            ("text.aird", "not an Aird file"),
            ("other.mzML", "aird convert"),
        ] {
            folder.refuses(&format!("{command} {file}"), &format!("{file}: "));
            folder.refuses(&format!("{command} {file}"), cause);
        }
    }
}

#[test]
fn what_the_run_lacks_is_named() {
    let folder = dia();
    folder.refuses("spectrum run.aird --index 77 -o out.tsv", "77");
    folder.refuses("spectrum run.aird --scan 100 -o out.tsv", "100");
    folder.refuses("spectrum run.aird --id absent -o out.tsv", "absent");
    folder.refuses("xic run.aird --mz 200 --precursor 536 -o out.tsv", "536");
    folder.refuses("xic run.aird --mz 200 --ms-level 3 -o out.tsv", "MS3");
}

#[test]
fn a_wrong_call_has_status_2() {
    let folder = dia();
    for line in [
        "xic run.aird",
        "xic run.aird --mz 0",
        "xic run.aird --mz nan",
        "xic run.aird --mz 500 --tolerance 10",
        "xic run.aird --mz 500 --rt 20:10",
        "spectrum run.aird",
        "spectrum run.aird --index 0 --scan 101",
        "spectrum run.aird --index 0 --precursor 500",
        "chromatogram run.aird --tic --all",
        "chromatogram run.aird --precursor 500",
    ] {
        assert!(folder.finish(line, 2).stdout.is_empty(), "{line}");
    }
}

#[test]
fn only_force_replaces_a_file_and_nothing_replaces_an_input() {
    let folder = dia();
    folder.write("out.tsv", "500\n");
    folder.refuses("xic run.aird --mz 500 -o out.tsv", "--force");
    folder.refuses(
        "xic run.aird --targets out.tsv -o out.tsv --force",
        "is the input",
    );
    folder.refuses(
        "xic run.aird --mz 500 -o ./run.aird --force",
        "is the input",
    );
    folder.refuses(
        "spectrum run.aird --index 0 -o run.aird.json --force",
        "is the input",
    );
    assert_eq!(folder.read("out.tsv"), b"500\n");
    folder.print("xic run.aird --mz 500 -o out.tsv --force");
    assert_eq!(
        folder.read("out.tsv"),
        folder.print("xic run.aird --mz 500 -o -").as_bytes()
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    // Each command prints far more than a pipe holds.
    let points: Vec<_> = (1..20_000)
        .map(|point| (f64::from(point) / 7.0, 1.0))
        .collect();
    let later = (1..10_000).map(|scan| ms1(f64::from(scan) / 7.0, &[]));
    let folder = Folder::new(
        [ms1(0.0, &points)].into_iter().chain(later).collect(),
        Vec::new(),
    );
    for line in [
        "spectrum run.aird --index 0",
        "spectrum run.aird --index 0 --format json",
        "xic run.aird --mz 1,2,3",
        "chromatogram run.aird --tic",
    ] {
        let mut child = folder
            .command(line)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), &output.stderr[..]),
            (Some(0), &[][..]),
            "{line}"
        );
    }
    for line in ["info run.aird", "info run.aird --json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(line).stdout(writer).output().unwrap();
        assert_eq!(
            (output.status.code(), &output.stderr[..]),
            (Some(0), &[][..]),
            "{line}"
        );
    }
}
