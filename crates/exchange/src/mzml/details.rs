use aird_format::{Result, SpectrumMeta};

use super::{
    Header,
    layout::{Event, Layout, Scope},
};
use crate::{details::Details, text::number, xml::escape::unescape};

pub(crate) fn details(markup: &[u8], header: &Header) -> Result<Details> {
    let mut details = Details::default();
    let scan_number = |id| {
        let mut parent = SpectrumMeta::default();
        parent.id = unescape(id, header.charset);
        parent.scan_number()
    };
    Layout::parse(markup, 0, header, |event| match event {
        Event::Precursor(parent) => details.parents.push(parent.and_then(scan_number)),
        Event::Param(scope, param) => match (scope, param.term) {
            (Scope::Record, 1000512) => {
                details.filter = Some(unescape(param.value, header.charset))
            }
            (Scope::Record, 1000927) => details.injection_time = number(param.value),
            (Scope::ScanWindow, 1000501) => {
                details.scan_window.0 = details.scan_window.0.or(number(param.value))
            }
            (Scope::ScanWindow, 1000500) => details.scan_window.1 = number(param.value),
            _ => {}
        },
        Event::UnknownGroup => {}
    })?;
    Ok(details)
}
