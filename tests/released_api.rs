//! A program written against release 0.1.0, which every later release must compile.
//!
//! The modules name each stable item with its type: functions, fields, variants and traits. Their
//! functions are never called, because compiling them is the check. Add to them when a release
//! makes more stable, and never change a line to make it compile.

#![allow(dead_code, deprecated, clippy::type_complexity)]

use aird::{Options, Run, Selector, Spectrum, SpectrumMeta, Target, Tolerance, Writer};

/// Compiles only if the type has these traits.
macro_rules! implements {
    ($type:ty: $($bound:path),+) => {{
        fn check<T: $($bound +)+>() {}
        check::<$type>();
    }};
}

/// Compiles only if the type has public fields of exactly these types.
macro_rules! fields {
    ($type:ty { $($name:ident: $field:ty,)+ }) => {
        let _ = |value: &mut $type| {
            $(let _: *mut $field = &raw mut value.$name;)+
        };
    };
}

#[path = "released_api/converting.rs"]
mod converting;
#[path = "released_api/model.rs"]
mod model;
#[cfg(feature = "mzdata")]
#[path = "released_api/mzdata.rs"]
mod mzdata;
#[path = "released_api/reading.rs"]
mod reading;
#[cfg(feature = "swath")]
#[path = "released_api/swath.rs"]
mod swath;
#[path = "released_api/writing.rs"]
mod writing;

#[test]
fn a_program_of_the_first_release_writes_and_reads() -> aird::Result<()> {
    let mut writer = Writer::new(Vec::new(), Options::default())?;
    for (rt, intensity) in [(1.5, 900.0), (3.0, 350.0)] {
        let mut meta = SpectrumMeta::default();
        meta.ms_level = 1;
        meta.rt = Some(rt);
        let mz = vec![445.12, 446.12];
        writer.push(Spectrum::new(meta, mz, vec![intensity, 7.0]))?;
    }
    let (bytes, _index) = writer.finish()?;

    let ms1 = Run::from_bytes(bytes)?.select(&Selector::default())?;
    let trace = ms1.xic(&Target::new(445.12, Tolerance::Ppm(10.0)))?;
    assert_eq!(trace.rt, [1.5, 3.0]);
    assert_eq!(trace.intensity, [900.0, 350.0]);
    Ok(())
}
