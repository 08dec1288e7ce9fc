//! The `Frames` table, a page at a time, so that memory does not grow with the run.

use std::collections::VecDeque;

use aird_format::{Error, MAX_POINTS, Polarity, Result, measured::Calibration};

use crate::{
    blob::{Compression, MAX_SCANS},
    calibrations::Calibrations,
    database::{Database, Row},
    isolations::{Isolation, Isolations, Kind},
};

const PAGE_FRAMES: i64 = 256;
/// The vendor's intensities are what would have gathered in this time.
const REFERENCE_ACCUMULATION_MS: f64 = 100.0;

/// What the database says of one frame.
pub struct Frame {
    pub id: i64,
    pub seconds: f64,
    pub polarity: Option<Polarity>,
    pub kind: Kind,
    /// Where its blob is; absent if none was written.
    pub offset: Option<u64>,
    pub scan_count: u32,
    pub point_count: usize,
    pub summed_intensity: Option<f64>,
    pub calibration: Calibration,
    pub isolations: Vec<Isolation>,
}

/// A frame, or why its rows make no sense.
pub struct Listed {
    pub id: i64,
    pub frame: Result<Frame>,
}

/// The frames of a run, by ascending id.
pub struct Frames {
    calibrations: Calibrations,
    compression: Compression,
    page: VecDeque<Listed>,
    last_id: i64,
}

impl Frames {
    pub fn new(database: &Database, compression: Compression) -> Result<Self> {
        Ok(Self {
            calibrations: Calibrations::read(database)?,
            compression,
            page: VecDeque::new(),
            last_id: i64::MIN,
        })
    }

    pub fn next(&mut self, database: &Database) -> Result<Option<Listed>> {
        if self.page.is_empty() {
            self.load_page(database)?;
        }
        Ok(self.page.pop_front())
    }

    fn load_page(&mut self, database: &Database) -> Result<()> {
        let sql = "SELECT * FROM Frames WHERE Id > ?1 ORDER BY Id LIMIT ?2";
        let mut page = database.query(sql, [self.last_id, PAGE_FRAMES], |row| {
            let id = row.integer("Id").map_err(|error| error.at("a frame"))?;
            let frame = self.frame(id, row);
            Ok(Listed { id, frame })
        })?;
        let (Some(first), Some(last)) = (page.first(), page.last()) else {
            return Ok(());
        };
        if last.id <= self.last_id {
            return Err(Error::corrupt("the ids of the frames do not ascend"));
        }
        self.last_id = last.id;
        let mut isolations = Isolations::default();
        let mut kinds = Vec::new();
        for frame in page.iter().filter_map(|it| it.frame.as_ref().ok()) {
            if !kinds.contains(&frame.kind) {
                kinds.push(frame.kind);
                isolations.load(database, frame.kind, first.id, last.id)?;
            }
        }
        for listed in &mut page {
            if let Ok(frame) = &mut listed.frame {
                match isolations.take(frame.kind, frame.id) {
                    Ok(own) => frame.isolations = own,
                    Err(error) => listed.frame = Err(error),
                }
            }
        }
        self.page = page.into();
        Ok(())
    }

    fn frame(&self, id: i64, row: &Row) -> Result<Frame> {
        let point_count = row.integer("NumPeaks")?;
        if point_count > MAX_POINTS {
            return Err(Error::corrupt(format!(
                "it claims {point_count} points; the limit is {MAX_POINTS}"
            )));
        }
        Ok(Frame {
            id,
            seconds: row.number("Time")?,
            polarity: match row.text("Polarity").as_deref() {
                Some("+") => Some(Polarity::Positive),
                Some("-") => Some(Polarity::Negative),
                _ => None,
            },
            kind: Kind::of(row)?,
            offset: row.integer("TimsId").ok(),
            scan_count: row.integer::<u32>("NumScans")?.clamp(1, MAX_SCANS),
            point_count,
            summed_intensity: row.optional("SummedIntensities"),
            calibration: self.calibrations.of_frame(row, self.gain(row)?)?,
            isolations: Vec::new(),
        })
    }

    fn gain(&self, row: &Row) -> Result<f64> {
        if self.compression == Compression::Lzf {
            return Ok(1.0);
        }
        match row.optional("AccumulationTime") {
            Some(ms) if ms > 0.0 => Ok(REFERENCE_ACCUMULATION_MS / ms),
            Some(ms) => Err(Error::corrupt(format!("its AccumulationTime is {ms}"))),
            None => Ok(1.0),
        }
    }
}
