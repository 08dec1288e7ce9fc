mod formats;

use std::{io::Write, path::PathBuf};

use aird_format::{Interval, Result, parse_time};
use aird_reader::Run;

use self::formats::{Compact, Format};
use super::{
    destination::{Destination, warn, warn_of},
    selection::Selection,
};

/// Print one spectrum
///
/// As a table, its columns are mz and intensity, then any further arrays, in ascending m/z.
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("which").required(true),
    after_help = "Examples:
  aird spectrum run.aird --index 0
  aird spectrum run.aird --scan 17 --format mgf
  aird spectrum run.aird --rt 1800 --precursor 722.3 --format json"
)]
pub struct Args {
    /// The Aird file or URL
    file: PathBuf,
    /// The position in the source, from 0
    #[arg(long, value_name = "N", group = "which", conflicts_with = "Selection")]
    index: Option<usize>,
    /// The native id
    #[arg(long, group = "which", conflicts_with = "Selection")]
    id: Option<String>,
    /// The vendor's scan number
    #[arg(long, value_name = "N", group = "which", conflicts_with = "Selection")]
    scan: Option<u64>,
    /// The spectrum nearest this time in seconds, or as 12.5min; of any kind unless the flags below narrow it
    #[arg(long, value_name = "TIME", group = "which", value_parser = parse_time)]
    rt: Option<f64>,
    /// How to print it [default: by the extension of --output, or else tsv]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten, next_help_heading = "With --rt")]
    selection: Selection,
    #[command(flatten, next_help_heading = "With --format compact")]
    compact: Compact,
}

pub fn run(args: Args) -> Result<()> {
    let format = args
        .format
        .unwrap_or_else(|| Format::of_file(args.destination.file()));
    let run = Run::open(&args.file)?;
    let spectrum = run.spectrum(find(&run, &args)?)?;
    let text = format.render(&spectrum, &args.compact)?;
    let mut sink = args.destination.open(&args.file)?;
    #[cfg(feature = "view")]
    args.destination.draw(|| {
        let title = super::destination::title(&run, caption(&spectrum.meta));
        Ok(aird_plot::spectrum(&spectrum, &title))
    })?;
    sink.write_all(&text)?;
    warn(&run);
    sink.finish()
}

fn find(run: &Run, args: &Args) -> Result<usize> {
    if let Some(id) = &args.id {
        let indices = run.indices_of_id(id)?;
        if let [first, second, ..] = indices[..] {
            let doubt = format!(
                "several spectra have the id {id:?}: this is index {first}, and --index {second} gives the next"
            );
            warn_of(&args.file, &[doubt]);
        }
        return Ok(indices[0]);
    }
    if let Some(scan) = args.scan {
        return run.index_of_scan(scan);
    }
    if let Some(rt) = args.rt {
        warn_of(
            &args.file,
            run.time_warning(Interval::new(rt, rt)).as_slice(),
        );
        return run.index_nearest(&args.selection.request(), rt);
    }
    Ok(args.index.unwrap_or_default())
}

#[cfg(feature = "view")]
fn caption(meta: &aird_format::SpectrumMeta) -> String {
    let number = meta.scan_number().map(|scan| format!("scan {scan}"));
    let parts = [
        Some(number.unwrap_or_else(|| format!("spectrum {}", meta.index))),
        (meta.ms_level > 0).then(|| format!("MS{}", meta.ms_level)),
        meta.window()
            .map(|window| format!("precursor m/z {:.4}", window.target)),
        meta.rt.map(|rt| format!("{rt:.1} s")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
