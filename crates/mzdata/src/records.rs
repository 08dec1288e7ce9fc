//! Our spectra and chromatograms in `mzdata`'s types.

use aird_reader::{Array, Polarity, Representation, SpectrumMeta};
use mzdata::{
    meta::DissociationMethodTerm,
    params::{CURIE, ControlledVocabulary, Param, Unit},
    spectrum::{
        ArrayType, BinaryArrayMap, BinaryDataArrayType, Chromatogram, ChromatogramDescription,
        ChromatogramType, DataArray, IsolationWindow, IsolationWindowState, MultiLayerSpectrum,
        Precursor, ScanEvent, ScanPolarity, SelectedIon, SignalContinuity, SpectrumDescription,
    },
};

/// The PSI-MS accession of each dissociation method's abbreviation.
const ACTIVATIONS: [(&str, u32); 12] = [
    ("CID", 1000133),
    ("EAD", 1003294),
    ("ECD", 1000250),
    ("ETD", 1000598),
    ("EThcD", 1002631),
    ("HCD", 1000422),
    ("IRMPD", 1000262),
    ("ISCID", 1001880),
    ("PQD", 1000599),
    ("PSD", 1000135),
    ("SID", 1000136),
    ("UVPD", 1003246),
];

pub fn spectrum(spectrum: aird_reader::Spectrum) -> MultiLayerSpectrum {
    let axis = match spectrum.meta.ms_level {
        0 => array(&ArrayType::WavelengthArray, &spectrum.mz, Unit::Nanometer),
        _ => array(&ArrayType::MZArray, &spectrum.mz, Unit::MZ),
    };
    let arrays = arrays(axis, &spectrum.intensity, &spectrum.arrays);
    MultiLayerSpectrum::new(description(spectrum.meta), Some(arrays), None, None)
}

pub fn spectrum_without_points(meta: SpectrumMeta) -> MultiLayerSpectrum {
    MultiLayerSpectrum::new(description(meta), None, None, None)
}

pub fn chromatogram(chromatogram: aird_reader::Chromatogram) -> Chromatogram {
    let aird_reader::Chromatogram {
        meta,
        time,
        intensity,
        arrays: further,
        ..
    } = chromatogram;
    let minutes: Vec<f64> = time
        .iter()
        .map(|time| time / (60.0 / meta.seconds_per_unit))
        .collect();
    let product = |mz| {
        IsolationWindow::new(
            mz as f32,
            mz as f32,
            mz as f32,
            IsolationWindowState::Complete,
        )
        .into()
    };
    let description = ChromatogramDescription {
        chromatogram_type: match (&meta.precursor, meta.product_mz, meta.id.as_str()) {
            (Some(_), Some(_), _) => ChromatogramType::SelectedReactionMonitoringChromatogram,
            (_, _, "TIC") => ChromatogramType::TotalIonCurrentChromatogram,
            (_, _, "BPC") => ChromatogramType::BasePeakChromatogram,
            _ => ChromatogramType::Unknown,
        },
        id: meta.id,
        index: meta.index,
        polarity: polarity(meta.polarity),
        precursor: meta.precursor.iter().map(precursor).collect(),
        products: meta.product_mz.into_iter().map(product).collect(),
        ..Default::default()
    };
    Chromatogram::new(
        description,
        arrays(
            array(&ArrayType::TimeArray, &minutes, Unit::Minute),
            &intensity,
            &further,
        ),
    )
}

fn description(meta: SpectrumMeta) -> SpectrumDescription {
    let term = |(accession, name, value): (u32, &str, Option<f64>)| -> Option<Param> {
        Some(ControlledVocabulary::MS.param_val(accession, name, value?))
    };
    let of_scan: Vec<Param> = [
        (1001581, "FAIMS compensation voltage", meta.faims_voltage),
        (1002892, "ion mobility attribute", meta.mobility),
    ]
    .into_iter()
    .filter_map(term)
    .collect();
    let of_spectrum = [
        (1000285, "total ion current", meta.tic),
        (1000504, "base peak m/z", meta.base_peak_mz),
        (1000505, "base peak intensity", meta.base_peak_intensity),
    ];
    let mut description = SpectrumDescription {
        id: meta.id,
        index: meta.index,
        ms_level: meta.ms_level,
        polarity: polarity(meta.polarity),
        signal_continuity: match meta.representation {
            Some(Representation::Centroid) => SignalContinuity::Centroid,
            Some(Representation::Profile) => SignalContinuity::Profile,
            None => SignalContinuity::Unknown,
        },
        params: of_spectrum.into_iter().filter_map(term).collect(),
        precursor: meta.precursors.iter().map(precursor).collect(),
        ..Default::default()
    };
    description.acquisition.scans.push(ScanEvent {
        start_time: meta.rt.unwrap_or(0.0) / 60.0,
        params: (!of_scan.is_empty()).then(|| Box::new(of_scan)),
        ..Default::default()
    });
    description
}

fn polarity(polarity: Option<Polarity>) -> ScanPolarity {
    match polarity {
        Some(Polarity::Positive) => ScanPolarity::Positive,
        Some(Polarity::Negative) => ScanPolarity::Negative,
        None => ScanPolarity::Unknown,
    }
}

fn precursor(given: &aird_reader::Precursor) -> Precursor {
    let mut precursor = Precursor::default();
    if let Some(mz) = given.selected_mz.or(given.target_mz) {
        let intensity = given.intensity.unwrap_or(0.0) as f32;
        precursor.ions.push(SelectedIon {
            mz,
            intensity,
            charge: given.charge,
            ..Default::default()
        });
    }
    if let Some(window) = given.window() {
        let (lower, upper) = window.bounds.unwrap_or((window.target, window.target));
        precursor.isolation_window = IsolationWindow::new(
            window.target as f32,
            lower as f32,
            upper as f32,
            IsolationWindowState::Complete,
        );
    }
    precursor.activation.energy = given.energy.unwrap_or(0.0) as f32;
    let known = ACTIVATIONS
        .iter()
        .find(|(name, _)| given.activation.as_deref() == Some(name));
    let method =
        known.and_then(|&(_, accession)| DissociationMethodTerm::from_accession(accession));
    precursor.activation.methods_mut().extend(method);
    precursor
}

/// Intensities are 32-bit floats, as `mzdata` lends them out, unless that would change one.
fn arrays(axis: DataArray, intensity: &[f64], further: &[Array]) -> BinaryArrayMap {
    let mut arrays = BinaryArrayMap::new();
    for given in further {
        let accession = given
            .accession
            .as_deref()
            .and_then(|text| text.parse::<CURIE>().ok());
        let standard = accession.and_then(ArrayType::from_accession);
        let kind = standard.filter(|kind| !matches!(kind, ArrayType::NonStandardDataArray { .. }));
        let unit = given
            .unit
            .as_deref()
            .map_or(Unit::Unknown, Unit::from_accession);
        arrays.add(array(
            &kind.unwrap_or_else(|| ArrayType::nonstandard(&given.name)),
            &given.values,
            unit,
        ));
    }
    arrays.add(axis);
    arrays.add(
        if intensity
            .iter()
            .all(|&value| f64::from(value as f32) == value)
        {
            let bytes = intensity
                .iter()
                .flat_map(|&value| (value as f32).to_le_bytes())
                .collect();
            let mut narrow = DataArray::wrap(
                &ArrayType::IntensityArray,
                BinaryDataArrayType::Float32,
                bytes,
            );
            narrow.unit = Unit::DetectorCounts;
            narrow
        } else {
            array(&ArrayType::IntensityArray, intensity, Unit::DetectorCounts)
        },
    );
    arrays
}

fn array(kind: &ArrayType, values: &[f64], unit: Unit) -> DataArray {
    let bytes = values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect();
    let mut array = DataArray::wrap(kind, BinaryDataArrayType::Float64, bytes);
    array.unit = unit;
    array
}
