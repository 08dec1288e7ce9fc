//! `aird info`: what a run is, for people and for programs.

mod acquisition;
mod aligned;
mod blocks;
mod rows;
mod summary;

use std::{
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use aird_format::{Error, Index, Result};
use aird_reader::Run;
use aird_table::escape_cell;
use serde::Serialize;

use self::{acquisition::Acquisition, summary::bits_per_point};
use super::{destination::warn, folders::runs_at, values::Cell};

/// Describe a run: its instrument, kind of acquisition, ranges and precision
///
/// Several runs get a row each.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird info run.aird
  aird info archive/
  aird info run.aird --json
  aird info run.aird --sizes")]
pub struct Args {
    /// Aird files, URLs, or trees of Aird files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print the index as JSON, for programs; for several files, a list
    #[arg(long)]
    json: bool,
    /// Print the bytes that each part of the file takes
    #[arg(long)]
    sizes: bool,
    /// List every block, however many there are
    #[arg(long, conflicts_with_all = ["json", "sizes"])]
    blocks: bool,
}

#[derive(Serialize)]
struct Json {
    #[serde(flatten)]
    index: Index,
    file: String,
    file_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    sizes: Option<Vec<Size>>,
}

#[derive(Serialize)]
struct Size {
    part: String,
    bytes: u64,
}

pub fn run(mut args: Args) -> Result<()> {
    let has_folders = args.files.iter().any(|path| path.is_dir());
    let runs = args.files.iter().map(|path| runs_at(path, true));
    args.files = runs.collect::<Result<Vec<_>>>()?.concat();
    let mut out = BufWriter::new(io::stdout().lock());
    let done = match &args.files[..] {
        [file] if !has_folders => describe_one(&mut out, file, &args),
        _ => describe_several(&mut out, &args),
    };
    out.flush()?;
    done
}

fn describe_one(out: &mut impl Write, file: &Path, args: &Args) -> Result<()> {
    let run = Run::open(file)?;
    if args.json {
        write_json(out, &json_of(&run, args.sizes)?)?;
    } else if args.sizes {
        write_sizes(out, &run)?;
    } else {
        summary::write(out, &run, &Acquisition::of(&run))?;
        blocks::write(out, &run.index().blocks, args.blocks)?;
    }
    out.flush()?;
    warn(&run);
    Ok(())
}

/// A file that cannot be read is reported, and costs only its own row.
fn describe_several(out: &mut impl Write, args: &Args) -> Result<()> {
    if args.blocks || (args.sizes && !args.json) {
        return Err(Error::invalid("--sizes and --blocks describe one file"));
    }
    let mut documents = Vec::new();
    let mut rows = Vec::new();
    for file in &args.files {
        let described = Run::open(file).and_then(|run| {
            if args.json {
                documents.push(json_of(&run, args.sizes)?);
            } else {
                rows.push(rows::of(&run, &Acquisition::of(&run)));
            }
            warn(&run);
            Ok(())
        });
        if let Err(error) = described {
            writeln!(io::stderr(), "error: {error}")?;
        }
    }
    if args.json {
        write_json(out, &documents)?;
    } else {
        rows::write(out, &rows)?;
    }
    match args.files.len() - documents.len() - rows.len() {
        0 => Ok(()),
        failed => Err(Error::corrupt(format!(
            "{failed} of {} files could not be read",
            args.files.len()
        ))),
    }
}

fn json_of(run: &Run, with_sizes: bool) -> Result<Json> {
    let mut json = Json {
        index: run.index().clone(),
        file: run.name().to_owned(),
        file_bytes: run.file_size(),
        sizes: None,
    };
    if with_sizes {
        let sizes = run.sizes()?.into_iter();
        json.sizes = Some(sizes.map(|(part, bytes)| Size { part, bytes }).collect());
    }
    Ok(json)
}

fn write_json(out: &mut impl Write, document: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, document)?;
    writeln!(out)
}

fn write_sizes(out: &mut impl Write, run: &Run) -> Result<()> {
    let sizes = run.sizes()?;
    writeln!(out, "part\tbytes\tpercent\tbits_per_point")?;
    for (part, bytes) in sizes {
        let percent = 100.0 * bytes as f64 / run.file_size() as f64;
        let bits = Cell(bits_per_point(bytes, run.index()));
        let part = escape_cell(&part);
        writeln!(out, "{part}\t{bytes}\t{percent:.1}\t{bits:.2}")?;
    }
    Ok(())
}
