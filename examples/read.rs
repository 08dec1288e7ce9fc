//! The README's recipe: a spectrum and an XIC of `archive/a.aird`.

use aird::{Request, Run};

fn main() -> aird::Result<()> {
    let run = Run::open("archive/a.aird")?;
    println!("{} points in the first spectrum", run.spectrum(0)?.mz.len());
    let trace = run.trace(&Request::default().with_mz(853.959))?;
    println!("{} points in the XIC", trace.rt.len());
    Ok(())
}
