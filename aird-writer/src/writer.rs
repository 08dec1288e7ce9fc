use std::{io::Write, mem, path::Path};

use aird_format::{
    Channel, Chromatogram, Description, Error, Feature, Index, MAX_MARKUP_BYTES, Precision, Result,
    Spectrum, SpectrumMeta,
    layout::{Location, PAGE_ROWS, RecordKind, Row},
};
use rayon::prelude::*;

use crate::{
    IndexCopy, Options, Output, blocks::Blocks, encoded::EncodedGroup, file::File, group,
    lanes::Lanes, page::Draft, record, stack::Stack, wave,
};

/// A page closes early at these sizes. Its rows are also how far ahead windows are looked for.
const PAGE_VALUES: usize = 18 << 20;
const PAGE_MARKUP_BYTES: usize = 8 << 20;
const PAGE_PRECURSORS: usize = 1 << 16;
/// Closed stacks and pages wait until there is work for every core, and go in waves of this size.
const WAVE_VALUES: usize = 12 << 20;
const WAVE_PAGES: usize = 8;
/// Encoding this much of chromatograms takes tens of MB, so the last spectra make room first.
const LONG_CHROMATOGRAM_VALUES: usize = 1 << 18;

/// Takes spectra one at a time and writes an Aird file, in memory that does not grow with the run.
pub struct Writer<W> {
    options: Options,
    index: Index,
    run_markup: Vec<u8>,
    spectra: Waiting,
    chromatograms: Waiting,
    blocks: Blocks,
    lanes: Lanes,
    drafts: Vec<Draft>,
    file: File<W>,
    /// Once the sink has failed, parts are missing and the file must not be finished.
    failure: Option<Error>,
}

/// The rows of the next page.
#[derive(Default)]
struct Waiting {
    points: Vec<Spectrum>,
    /// Whether each one's m/z ascends, noted while it was still in the cache.
    ascending: Vec<bool>,
    chromatogram_rows: Vec<Row>,
    markup: Vec<Vec<u8>>,
    values: usize,
    markup_bytes: usize,
    precursors: usize,
}

impl Waiting {
    /// Returns whether the page is now full.
    fn add(&mut self, points: Spectrum, markup: Vec<u8>) -> bool {
        self.values += record::values(&points);
        self.markup_bytes += markup.len();
        self.precursors += points.meta.precursors.len();
        self.ascending.push(points.is_ascending());
        self.points.push(points);
        self.markup.push(markup);
        self.points.len() == PAGE_ROWS
            || self.values >= PAGE_VALUES
            || self.markup_bytes >= PAGE_MARKUP_BYTES
            || self.precursors >= PAGE_PRECURSORS
    }
}

impl Writer<Output> {
    /// Starts a file that appears at `path` only on [`Writer::commit`].
    ///
    /// Unless `overwrite` is set, it is an error if the file exists, or if another file than an
    /// earlier copy of the index has the copy's name.
    pub fn create(path: impl AsRef<Path>, options: Options, overwrite: bool) -> Result<Self> {
        options.validate()?;
        let output = Output::create(&path, overwrite)?;
        if !options.no_json {
            IndexCopy::of(path.as_ref(), overwrite).check()?;
        }
        Self::new(output, options)
    }

    /// Finishes the file and gives it its name. A copy of its index goes in `NAME.json`, unless
    /// [`Options::no_json`] is set.
    pub fn commit(self) -> Result<Index> {
        let no_json = self.options.no_json;
        let (output, index) = self.finish()?;
        let copy = IndexCopy::of(output.destination(), output.overwrites());
        if no_json {
            output.commit()?;
            copy.remove_outdated();
        } else {
            let json = copy.write(&index)?;
            output.commit()?;
            json.commit()?;
        }
        Ok(index)
    }
}

impl<W: Write + Send> Writer<W> {
    /// Starts a file in any sink, which need not be able to seek.
    pub fn new(sink: W, options: Options) -> Result<Self> {
        options.validate()?;
        let mut index = Index::default();
        index.precision = options.precision;
        index.codec = options.codec;
        index.layers = options.layers;
        Ok(Self {
            options,
            index,
            run_markup: Vec::new(),
            spectra: Waiting::default(),
            chromatograms: Waiting::default(),
            blocks: Blocks::default(),
            lanes: Lanes::new(options.layers),
            drafts: Vec::new(),
            file: File::new(sink, options.precision)?,
            failure: None,
        })
    }

    /// Says where the run came from.
    pub fn set_description(&mut self, description: Description) {
        self.index.description = description;
    }

    /// Says that the values pushed have already lost something, so that the file states the sum.
    ///
    /// Call this and [`Writer::set_description`] before the first push if you can: a file that is
    /// cut off states only what was known when its last part was written.
    pub fn set_source_precision(&mut self, source: Precision) {
        self.index.precision = self.options.precision.after(source);
    }

    /// Stores the source's text outside its spectra and chromatograms.
    pub fn set_run_markup(&mut self, markup: Vec<u8>) {
        self.run_markup = markup;
    }

    /// Adds the next spectrum. Its points may come in any order.
    pub fn push(&mut self, spectrum: Spectrum) -> Result<()> {
        self.push_with_markup(spectrum, Vec::new())
    }

    /// Adds the next spectrum with the source's text for it, which is kept byte for byte.
    pub fn push_with_markup(&mut self, mut spectrum: Spectrum, markup: Vec<u8>) -> Result<()> {
        let position = self.index.spectra;
        let meta = &spectrum.meta;
        record::check(&spectrum, &meta.id, &meta.precursors, &markup)
            .and_then(|()| record::check_facts(meta))
            .map_err(|error| error.at(place("spectrum", position, &meta.id)))?;
        crate::measured::adopt(&mut spectrum, &self.options.precision);
        spectrum.meta.index = position;
        self.index.spectra += 1;
        if self.spectra.add(spectrum, markup) {
            self.close_spectrum_page();
            self.write_if_due()?;
        }
        Ok(())
    }

    /// Adds the next chromatogram, with the source's text for it or none.
    pub fn push_chromatogram(&mut self, chromatogram: Chromatogram, markup: Vec<u8>) -> Result<()> {
        let mut points = Spectrum::new(
            SpectrumMeta::default(),
            chromatogram.time,
            chromatogram.intensity,
        );
        points.arrays = chromatogram.arrays;
        points.meta.index = self.index.chromatograms;
        let row = Row::of_chromatogram(chromatogram.meta);
        record::check(&points, &row.id, &row.precursors, &markup)
            .map_err(|error| error.at(place("chromatogram", points.meta.index, &row.id)))?;
        self.index.chromatograms += 1;
        self.chromatograms.chromatogram_rows.push(row);
        if self.chromatograms.add(points, markup) {
            self.close_chromatogram_page();
            self.write_if_due()?;
        }
        Ok(())
    }

    /// Writes what remains, and returns the sink and the file's index.
    pub fn finish(mut self) -> Result<(W, Index)> {
        record::within(self.run_markup.len(), MAX_MARKUP_BYTES, "bytes of markup")
            .map_err(|error| error.at("the run's header"))?;
        self.close_spectrum_page();
        if self.chromatograms.values >= LONG_CHROMATOGRAM_VALUES {
            self.write_all_stacks()?;
        }
        self.close_chromatogram_page();
        self.write_all_stacks()?;
        self.index.blocks = self.blocks.list;
        let sink = self.file.finish(&mut self.index, &self.run_markup)?;
        Ok((sink, self.index))
    }

    fn close_spectrum_page(&mut self) {
        let Waiting {
            points: mut spectra,
            ascending,
            markup,
            ..
        } = mem::take(&mut self.spectra);
        let Some(first) = spectra.first().map(|spectrum| spectrum.meta.index) else {
            return;
        };
        let drop_zeros = self.options.precision.drop_zeros;
        spectra
            .par_iter_mut()
            .with_min_len(64)
            .for_each(|spectrum| {
                record::summarise(spectrum);
                if drop_zeros && spectrum.meta.ms_level > 0 {
                    record::drop_zeros(spectrum);
                }
            });
        let blocks = self.blocks.assign(
            &spectra
                .iter()
                .map(|spectrum| Channel::of(&spectrum.meta))
                .collect::<Vec<_>>(),
        );
        let mut draft = Draft {
            kind: RecordKind::Spectrum,
            first,
            rows: Vec::new(),
            locations: Vec::new(),
            markup,
        };
        for ((mut spectrum, block), ascending) in spectra.into_iter().zip(blocks).zip(ascending) {
            let meta = mem::take(&mut spectrum.meta);
            spectrum.meta.index = meta.index;
            spectrum.meta.ms_level = meta.ms_level;
            spectrum.meta.representation = meta.representation;
            spectrum.meta.analyser.clone_from(&meta.analyser);
            self.index.points += spectrum.mz.len() as u64;
            self.index.include_rt(meta.rt);
            self.blocks.observe(block, &meta);
            draft.locations.push(Location {
                rt: meta.rt,
                points: spectrum.mz.len(),
                stack: self.lanes.push(Some(block), spectrum, ascending),
            });
            draft.rows.push(Row::of_spectrum(meta));
        }
        self.drafts.push(draft);
    }

    fn close_chromatogram_page(&mut self) {
        let Waiting {
            points,
            ascending,
            chromatogram_rows: rows,
            markup,
            ..
        } = mem::take(&mut self.chromatograms);
        let Some(first) = points.first().map(|points| points.meta.index) else {
            return;
        };
        let location = |(points, ascending): (Spectrum, bool)| Location {
            rt: None,
            points: points.mz.len(),
            stack: self.lanes.push(None, points, ascending),
        };
        let locations = points.into_iter().zip(ascending).map(location).collect();
        self.drafts.push(Draft {
            kind: RecordKind::Chromatogram,
            first,
            rows,
            locations,
            markup,
        });
    }

    fn write_if_due(&mut self) -> Result<()> {
        let values: usize = self.lanes.closed.iter().map(|stack| stack.values).sum();
        let markup: usize = self
            .drafts
            .iter()
            .flat_map(|draft| &draft.markup)
            .map(Vec::len)
            .sum();
        if values >= WAVE_VALUES / 2
            || self.drafts.len() >= WAVE_PAGES
            || markup >= WAVE_PAGES * PAGE_MARKUP_BYTES
        {
            self.write()
        } else {
            Ok(())
        }
    }

    fn write_all_stacks(&mut self) -> Result<()> {
        self.lanes.close_all();
        self.write()
    }

    fn write(&mut self) -> Result<()> {
        if self.failure.is_none() {
            self.failure = self.write_waves().err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn write_waves(&mut self) -> Result<()> {
        let options = self.options;
        if let Some(feature) = Feature::of_precision(&self.index.precision) {
            self.index.require(feature);
        }
        let mut stacks = mem::take(&mut self.lanes.closed);
        if !self.file.has_stacks() {
            wave::limit_first_bands(&mut stacks);
        }
        let mut groups = group::gather(stacks);
        // Small spectra first, as within a wave.
        groups.sort_by_key(|stacks| stacks[0].values / stacks[0].layers.len());
        let mut groups = groups.into_iter().peekable();
        while groups.peek().is_some() || !self.drafts.is_empty() {
            let mut wave = Vec::<Vec<Stack>>::new();
            let mut values = 0;
            while let Some(group) = groups.next_if(|_| values < WAVE_VALUES) {
                values += group.iter().map(|stack| stack.values).sum::<usize>();
                wave.push(group);
            }
            let drafts = mem::take(&mut self.drafts);
            let (groups, pages): (Vec<EncodedGroup>, Vec<_>) = rayon::join(
                || {
                    wave.into_par_iter()
                        .with_max_len(1)
                        .map(|stacks| group::encode(stacks, &options))
                        .collect()
                },
                || {
                    drafts
                        .into_par_iter()
                        .map(|draft| draft.encode(options.codec))
                        .collect()
                },
            );
            for &feature in groups.iter().flat_map(|group| &group.features) {
                self.index.require(feature);
            }
            self.file
                .append_wave(groups, pages, &self.index, &mut self.blocks.list)?;
        }
        Ok(())
    }
}

fn place(what: &str, position: usize, id: &str) -> String {
    format!(
        "{what} {position} ({:?})",
        id.chars().take(80).collect::<String>()
    )
}
