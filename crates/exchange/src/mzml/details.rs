//! What a spectrum's markup says beyond the model.

use aird_format::{Precursor, Result};

use super::{
    Header,
    layout::{Event, Layout, Scope},
    param::Param,
};
use crate::{
    details::{Details, MobilityKind, PrecursorDetails},
    mgf,
    text::number,
    xml::escape::unescape,
};

pub(crate) fn details(markup: &[u8], header: &Header) -> Result<Details> {
    let mut details = Details::default();
    // The selected ions that the latest precursor has had.
    let mut ions = 0;
    let layout = Layout::parse(markup, 0, header, |event| match event {
        Event::Precursor(parent) => {
            ions = 0;
            details.precursors.push(PrecursorDetails {
                parent: parent.map(|id| unescape(id, header.charset)),
                ..PrecursorDetails::default()
            });
        }
        Event::SelectedIon => {
            ions += 1;
            if let (2.., Some(precursor)) = (ions, details.precursors.last_mut()) {
                precursor.further_ions.push(Precursor::default());
            }
        }
        Event::Param(scope, param) => read_param(&mut details, scope, &param, header),
        Event::UnknownGroup => {}
    })?;
    details.scan = details.scan.or(layout.native_scan());
    for precursor in &mut details.precursors {
        precursor
            .further_ions
            .retain(|ion| ion.selected_mz.is_some());
    }
    Ok(details)
}

fn read_param(details: &mut Details, scope: Scope, param: &Param, header: &Header) {
    match (scope, param.term) {
        (Scope::Record, 1000796) if !param.value.is_empty() => {
            details.title = Some(unescape(param.value, header.charset));
        }
        (Scope::Record, 1000797) => details.scan = mgf::first_scan(param.value),
        (_, 1002815) => _ = details.mobility_kind.get_or_insert(MobilityKind::Inverse),
        (_, 1002476) => _ = details.mobility_kind.get_or_insert(MobilityKind::DriftTime),
        (_, 0) if param.name == b"drift time" => {
            details.mobility_kind.get_or_insert(MobilityKind::DriftTime);
        }
        (Scope::Precursor, _) => {
            if let Some((precursor, value)) = details.precursors.last_mut().zip(number(param.value))
            {
                read_ion(precursor, param.term, value);
            }
        }
        _ => {}
    }
}

fn read_ion(precursor: &mut PrecursorDetails, term: u32, value: f64) {
    match (precursor.further_ions.last_mut(), term) {
        (None, 1000633) if value as i32 != 0 => precursor.possible_charges.push(value as i32),
        (Some(ion), 1000744 | 1000040) if value > 0.0 => ion.selected_mz = Some(value),
        (Some(ion), 1000041) => ion.charge = Some(value as i32),
        (Some(ion), 1000042) => ion.intensity = Some(value),
        _ => {}
    }
}
