use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
};

use aird_format::{Block, Index, Result};
use aird_reader::Run;
use aird_table::escape_cell;
use serde::Serialize;

use super::{destination::warn, values::Cell};

/// Describe a run: its source, precision and blocks, or where its bytes go
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird info run.aird
  aird info run.aird --json
  aird info run.aird --sizes")]
pub struct Args {
    /// The Aird file or URL
    file: PathBuf,
    /// Print the index as JSON, for programs
    #[arg(long)]
    json: bool,
    /// Print the bytes that each part of the file takes
    #[arg(long)]
    sizes: bool,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    index: &'a Index,
    file_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    sizes: Option<Vec<Size>>,
}

#[derive(Serialize)]
struct Size {
    part: String,
    bytes: u64,
}

pub fn run(args: Args) -> Result<()> {
    let run = Run::open(&args.file)?;
    let sizes = args.sizes.then(|| run.sizes()).transpose()?;
    let sizes = sizes.map(|parts| {
        parts
            .into_iter()
            .map(|(part, bytes)| Size { part, bytes })
            .collect()
    });
    let mut out = BufWriter::new(io::stdout().lock());
    if args.json {
        let json = Json {
            index: run.index(),
            file_bytes: run.file_size(),
            sizes,
        };
        serde_json::to_writer_pretty(&mut out, &json).map_err(io::Error::from)?;
        writeln!(out)?;
    } else if let Some(sizes) = sizes {
        write_sizes(&mut out, &run, &sizes)?;
    } else {
        write_summary(&mut out, &run)?;
        write_blocks(&mut out, &run.index().blocks)?;
    }
    out.flush()?;
    warn(&run);
    Ok(())
}

fn write_sizes(out: &mut impl Write, run: &Run, sizes: &[Size]) -> io::Result<()> {
    writeln!(out, "part\tbytes\tpercent\tbits_per_point")?;
    for Size { part, bytes } in sizes {
        let percent = 100.0 * *bytes as f64 / run.file_size() as f64;
        let bits = Cell(bits_per_point(*bytes, run.index()));
        writeln!(
            out,
            "{}\t{bytes}\t{percent:.1}\t{bits:.2}",
            escape_cell(part)
        )?;
    }
    Ok(())
}

fn bits_per_point(bytes: u64, index: &Index) -> Option<f64> {
    (index.points > 0).then(|| 8.0 * bytes as f64 / index.points as f64)
}

fn write_summary(out: &mut impl Write, run: &Run) -> io::Result<()> {
    let (index, bytes) = (run.index(), run.file_size());
    let description = &index.description;
    let format = match index.format.as_str() {
        "aird" => format!("Aird version {}", index.version),
        other => other.to_owned(),
    };
    let size = [
        Some(format!("{bytes} bytes")),
        bits_per_point(bytes, index).map(|bits| format!("{bits:.1} bits a point")),
        (description.source_bytes.filter(|&source| source > 0))
            .map(|source| format!("{:.1}% of the source", 100.0 * bytes as f64 / source as f64)),
    ];
    let source = [
        description.source_name.clone(),
        description.source_format.clone(),
        description
            .source_bytes
            .map(|bytes| format!("{bytes} bytes")),
    ];
    let lines = [
        ("File", Some(run.name().to_owned())),
        ("Format", Some(format)),
        ("Size", join(size)),
        ("Precision", Some(index.precision.to_string())),
        ("Source", join(source)),
        ("Run", description.id.clone()),
        ("Instrument", description.instrument.clone()),
        ("Sample", description.sample.clone()),
        ("Started", description.started.clone()),
        ("Spectra", Some(index.spectra.to_string())),
        ("Points", Some(index.points.to_string())),
        ("Chromatograms", Some(index.chromatograms.to_string())),
        (
            "Time",
            index
                .rt_range
                .map(|(first, last)| format!("{first:.1} to {last:.1} s")),
        ),
    ];
    for (name, value) in lines {
        if let Some(value) = value {
            // Text from a file must not steer the terminal.
            writeln!(out, "{name:<15}{}", value.replace(char::is_control, " "))?;
        }
    }
    Ok(())
}

fn join<const N: usize>(parts: [Option<String>; N]) -> Option<String> {
    parts
        .into_iter()
        .flatten()
        .reduce(|text, part| format!("{text}, {part}"))
}

const BLOCK_COLUMNS: [&str; 8] = [
    "Level", "Window", "Polarity", "FAIMS", "Mobility", "Spectra", "Points", "m/z",
];

fn block_cells(block: &Block) -> [Option<String>; BLOCK_COLUMNS.len()] {
    let channel = &block.channel;
    let span = |(low, high): (f64, f64)| format!("{low:.2} to {high:.2}");
    let level = match channel.ms_level {
        0 => "not MS".to_owned(),
        level => format!("MS{level}"),
    };
    let window =
        (channel.window).map(|window| window.bounds.map_or(format!("{:.2}", window.target), span));
    [
        Some(level),
        window.or_else(|| block.mixed.then(|| "various".to_owned())),
        channel.polarity.map(|polarity| polarity.to_string()),
        channel.faims_voltage.map(|volts| format!("{volts} V")),
        channel.mobility_range.map(span),
        Some(block.spectra.to_string()),
        Some(block.points.to_string()),
        block.mz_range.map(|(low, high)| format!("{low} to {high}")),
    ]
}

/// Aligned for reading, and without the columns that no block has.
fn write_blocks(out: &mut impl Write, blocks: &[Block]) -> io::Result<()> {
    if blocks.is_empty() {
        return Ok(());
    }
    let rows: Vec<_> = blocks.iter().map(block_cells).collect();
    let widths: Vec<_> = (BLOCK_COLUMNS.iter().enumerate())
        .map(|(column, name)| {
            let widest = rows
                .iter()
                .filter_map(|row| row[column].as_ref().map(String::len))
                .max();
            widest.map(|widest| widest.max(name.len()))
        })
        .collect();
    writeln!(out)?;
    let header = BLOCK_COLUMNS.map(|name| Some(name.to_owned()));
    for row in [&header].into_iter().chain(&rows) {
        let cells = row.iter().zip(&widths).filter_map(|(cell, &width)| {
            Some(format!("{:>1$}", cell.as_deref().unwrap_or("-"), width?))
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  "))?;
    }
    Ok(())
}
