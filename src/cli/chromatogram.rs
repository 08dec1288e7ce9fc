use aird_format::{Error, Result};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> Result<()> {
    Err(Error::unsupported("`aird chromatogram` is not written yet"))
}
