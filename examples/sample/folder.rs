// An expression that the examples in the documentation include. It enters a temporary folder that
// holds a synthetic run, as run.mzML and run.aird, with library.tsv and anchors.tsv.
{
    let folder = tempfile::tempdir()?;
    std::env::set_current_dir(&folder)?;

    let mut shape = aird_synthetic::Options::default();
    shape.windows = 2;
    shape.cycles = 200;
    shape.points = 50;
    shape.peptides = Some(40);
    shape.mobility = true;
    let synthetic = aird_synthetic::Synthetic::new(shape)?;
    synthetic.write_mzml(&mut std::fs::File::create("run.mzML")?)?;
    synthetic.write_library(&mut std::fs::File::create("anchors.tsv")?, 0, 0)?;
    synthetic.write_library(&mut std::fs::File::create("library.tsv")?, 10, 50)?;

    let mut writer = aird_writer::Writer::create("run.aird", Default::default(), false)?;
    for spectrum in synthetic.spectra() {
        writer.push(spectrum)?;
    }
    writer.commit()?;
    folder
}
