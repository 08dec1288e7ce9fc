//! The `KEY=value` lines of one spectrum, gathered into its metadata.
//!
//! Each `PEPMASS` line starts a precursor. A `CHARGE` line belongs to the `PEPMASS` line of the
//! same rank, and a single one to them all.

use aird_format::{Polarity, Precursor, Representation, SpectrumMeta, layout::MAX_PRECURSORS};

use super::{Line, classify, key::Key, lines, value, words};
use crate::{
    details::{Details, MobilityKind, PrecursorDetails},
    markup::MARK,
    text::{Charset, number},
    warnings::{NOT_A_NUMBER, NOT_UNDERSTOOD, Notes},
};

/// What the text before the first spectrum says of those that do not say it themselves.
#[derive(Default)]
pub(crate) struct Header {
    charges: Vec<i32>,
}

impl Header {
    pub(crate) fn parse(text: &[u8]) -> Self {
        let charges = lines(text).find_map(|line| match classify(line) {
            Line::Parameter(key, text) if Key::parse(key) == Some(Key::Charge) => {
                Some(value::charges(text))
            }
            _ => None,
        });
        Self {
            charges: charges.unwrap_or_default(),
        }
    }
}

/// What a spectrum's markup says beyond the model.
pub(crate) fn details(markup: &[u8], header: &Header) -> Details {
    let mut builder = MetaBuilder::new(header);
    // Every other segment stands for peak lines.
    for segment in markup.split(|&byte| byte == MARK).step_by(2) {
        for line in lines(segment) {
            if let Line::Parameter(key, text) = classify(line) {
                builder.read(key, text, &mut Notes::new());
            }
        }
    }
    let mut details = Details {
        scan: builder.scan(),
        mobility_kind: builder.mobility_kind,
        ..Details::default()
    };
    for rank in 0..builder.ions.len().max(1) {
        let mut precursor = PrecursorDetails::default();
        if let several @ [_, _, ..] = builder.charges_of(rank) {
            precursor.possible_charges = several.to_vec();
        }
        details.precursors.push(precursor);
    }
    details
}

pub(super) struct MetaBuilder<'a> {
    header: &'a Header,
    meta: SpectrumMeta,
    /// One for each `PEPMASS` line.
    ions: Vec<Precursor>,
    /// The charges of each `CHARGE` line.
    charge_lines: Vec<Vec<i32>>,
    /// What other keys say of the first ion.
    ion_mz: Option<f64>,
    ion_intensity: Option<f64>,
    energy: Option<f64>,
    /// In seconds, from any key but `RTINSECONDS`.
    other_time: Option<f64>,
    level: Option<u8>,
    stated_scan: Option<u64>,
    mobility_kind: Option<MobilityKind>,
}

impl<'a> MetaBuilder<'a> {
    pub(super) fn new(header: &'a Header) -> Self {
        Self {
            header,
            meta: SpectrumMeta::default(),
            ions: Vec::new(),
            charge_lines: Vec::new(),
            ion_mz: None,
            ion_intensity: None,
            energy: None,
            other_time: None,
            level: None,
            stated_scan: None,
            mobility_kind: None,
        }
    }

    pub(super) fn read(&mut self, key: &[u8], text: &[u8], notes: &mut Notes) {
        let Some(key) = Key::parse(key).filter(|_| !text.is_empty()) else {
            return;
        };
        match key {
            Key::Title => self.meta.id = Charset::default().decode(text).into_owned(),
            Key::Ion => self.read_ion(text, notes),
            Key::IonMz => self.ion_mz = required(number(text), notes).filter(|&mz| mz != 0.0),
            Key::IonIntensity => self.ion_intensity = number(text),
            Key::Charge if self.charge_lines.len() < MAX_PRECURSORS => {
                self.charge_lines.push(value::charges(text));
            }
            Key::Charge => {}
            // A spectrum summed over several raw files has a line for each; the first counts.
            Key::Seconds => {
                self.meta.rt = self.meta.rt.or(required(value::range_start(text), notes));
            }
            Key::Minutes => {
                let minutes = required(value::range_start(text), notes);
                self.other_time = minutes.map(|minutes| minutes * 60.0);
            }
            Key::Time => self.other_time = required(value::time(text), notes),
            Key::Scans => self.stated_scan = self.stated_scan.or(value::scan(text)),
            Key::Level => self.level = understood(value::level(text), notes),
            Key::Mobility => self.read_mobility(text, None),
            Key::InverseMobility => self.read_mobility(text, Some(MobilityKind::Inverse)),
            Key::DriftTime => self.read_mobility(text, Some(MobilityKind::DriftTime)),
            Key::Energy => self.energy = understood(value::energy(text), notes),
            Key::Polarity => self.meta.polarity = understood(value::polarity(text), notes),
        }
    }

    fn read_ion(&mut self, text: &[u8], notes: &mut Notes) {
        let mut words = words(text);
        let mut ion = Precursor::default();
        ion.selected_mz = required(words.next().and_then(number), notes).filter(|&mz| mz != 0.0);
        ion.intensity = words.next().and_then(number);
        ion.charge = words.next().and_then(value::charge);
        // One more than the limit is enough for the writer to refuse the spectrum.
        let has_room = self.ions.len() <= MAX_PRECURSORS;
        if ion.selected_mz.is_some() && has_room && self.ions.last() != Some(&ion) {
            self.ions.push(ion);
        }
    }

    /// Mascot's form has the ion's m/z before the mobility.
    fn read_mobility(&mut self, text: &[u8], kind: Option<MobilityKind>) {
        if let Some(mobility) = words(text).next_back().and_then(number) {
            self.meta.mobility = Some(mobility);
            self.mobility_kind = kind;
        }
    }

    /// The charges stated for the ion of that rank, apart from its own line.
    fn charges_of(&self, rank: usize) -> &[i32] {
        let line = match self.ions.len() {
            0 | 1 => self.charge_lines.last(),
            _ if self.charge_lines.len() == 1 => self.charge_lines.first(),
            _ => self.charge_lines.get(rank),
        };
        line.unwrap_or(&self.header.charges)
    }

    fn scan(&self) -> Option<u64> {
        self.stated_scan
            .or_else(|| value::scan_in_title(&self.meta.id))
    }

    fn precursors(&self) -> Vec<Precursor> {
        let mut precursors = self.ions.clone();
        if precursors.is_empty() && self.ion_mz.is_some() {
            let mut ion = Precursor::default();
            ion.selected_mz = self.ion_mz;
            precursors.push(ion);
        }
        for (rank, precursor) in precursors.iter_mut().enumerate() {
            if let &[charge] = self.charges_of(rank) {
                precursor.charge.get_or_insert(charge);
            }
            precursor.energy = self.energy;
        }
        if let Some(first) = precursors.first_mut() {
            first.intensity = first.intensity.or(self.ion_intensity);
        }
        precursors
    }

    /// The metadata of the spectrum at a 0-based position.
    pub(super) fn finish(self, position: usize) -> SpectrumMeta {
        let precursors = self.precursors();
        let scan = self.scan();
        let own_charge = precursors.first().and_then(|first| first.charge);
        let charge = own_charge.or(self.charges_of(0).first().copied());

        let mut meta = self.meta;
        if meta.id.is_empty() {
            meta.id = match scan {
                Some(scan) => format!("scan={scan}"),
                None => format!("index={position}"),
            };
        }
        if charge.is_some_and(i32::is_negative) {
            meta.polarity.get_or_insert(Polarity::Negative);
        }
        meta.scan = scan;
        meta.rt = meta.rt.or(self.other_time);
        meta.ms_level = self.level.unwrap_or(2);
        meta.representation = Some(Representation::Centroid);
        meta.precursors = precursors;
        meta
    }
}

/// Notes that a value which must be a number is none.
fn required(number: Option<f64>, notes: &mut Notes) -> Option<f64> {
    if number.is_none() && !notes.contains(&NOT_A_NUMBER) {
        notes.push(NOT_A_NUMBER);
    }
    number
}

/// Notes that a key's value has none of the forms that we know.
fn understood<T>(value: Option<T>, notes: &mut Notes) -> Option<T> {
    if value.is_none() && !notes.contains(&NOT_UNDERSTOOD) {
        notes.push(NOT_UNDERSTOOD);
    }
    value
}
