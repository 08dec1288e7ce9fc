//! What each fragment frame isolated. Every kind of acquisition has tables of its own.

use std::{collections::HashMap, ops::Range};

use aird_format::{Error, Precursor, Result};

use crate::database::{Database, Row};

/// A frame's `MsMsType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Survey,
    /// One isolation for all scans, or none.
    Plain,
    Dda,
    Dia,
    Prm,
}

/// One isolation window of a frame.
pub struct Isolation {
    /// The scans that it lasts for; absent if that is the whole frame.
    pub scans: Option<Range<u32>>,
    pub precursor: Precursor,
    /// The fractional scan at which the selected ion peaks.
    pub apex_scan: Option<f64>,
    /// The survey frame in which it was chosen.
    pub parent_frame: Option<i64>,
}

impl Kind {
    pub fn of(frame: &Row) -> Result<Self> {
        match frame.integer::<i64>("MsMsType")? {
            0 => Ok(Self::Survey),
            2 => Ok(Self::Plain),
            8 => Ok(Self::Dda),
            9 => Ok(Self::Dia),
            10 => Ok(Self::Prm),
            other => Err(Error::unsupported(format!(
                "MsMsType {other} is not known to this release; convert the run with msconvert"
            ))),
        }
    }

    /// Whether only some of a frame's scans may have been isolated.
    pub fn is_pasef(self) -> bool {
        matches!(self, Self::Dda | Self::Dia | Self::Prm)
    }

    /// The rows of this kind, each with its `Frame`.
    fn rows(self, database: &Database) -> Result<Option<String>> {
        let (windows, ions, link) = match self {
            Self::Survey => return Ok(None),
            Self::Plain => {
                let table = "FrameMsMsInfo";
                return Ok(database.has(table).then(|| table.to_owned()));
            }
            Self::Dia => {
                database.require("DiaFrameMsMsInfo")?;
                database.require("DiaFrameMsMsWindows")?;
                let joined = "DiaFrameMsMsInfo JOIN DiaFrameMsMsWindows USING (WindowGroup)";
                return Ok(Some(joined.to_owned()));
            }
            Self::Dda => ("PasefFrameMsMsInfo", "Precursors", "Precursor"),
            Self::Prm => ("PrmFrameMsMsInfo", "PrmTargets", "Target"),
        };
        database.require(windows)?;
        if !database.has(ions) {
            return Ok(Some(windows.to_owned()));
        }
        Ok(Some(format!(
            "{windows} LEFT JOIN {ions} ON {windows}.{link} = {ions}.Id"
        )))
    }
}

/// The isolations of a stretch of frames, by kind and frame. A bad row spoils only its frame.
#[derive(Default)]
pub struct Isolations(HashMap<(Kind, i64), Vec<Result<Isolation>>>);

impl Isolations {
    /// Adds those of one kind, for the frames from `first` to `last`.
    pub fn load(&mut self, database: &Database, kind: Kind, first: i64, last: i64) -> Result<()> {
        let Some(rows) = kind.rows(database)? else {
            return Ok(());
        };
        let sql = format!("SELECT * FROM {rows} WHERE Frame BETWEEN ?1 AND ?2");
        database.query(&sql, [first, last], |row| {
            let of_frame = self.0.entry((kind, row.integer("Frame")?)).or_default();
            of_frame.push(isolation(row, kind).map_err(|error| error.at("an isolation window")));
            Ok(())
        })?;
        Ok(())
    }

    /// A frame's isolations, by ascending scan.
    pub fn take(&mut self, kind: Kind, frame: i64) -> Result<Vec<Isolation>> {
        let rows = self.0.remove(&(kind, frame)).unwrap_or_default();
        let mut isolations = rows.into_iter().collect::<Result<Vec<_>>>()?;
        isolations.sort_by_key(|it| it.scans_of(u32::MAX).start);
        for [earlier, later] in isolations.array_windows() {
            let shared_scan = later.scans_of(u32::MAX).start;
            if earlier.scans_of(u32::MAX).end > shared_scan {
                return Err(Error::corrupt(format!(
                    "two of its isolation windows overlap at scan {shared_scan}"
                )));
            }
        }
        Ok(isolations)
    }
}

impl Isolation {
    /// Its scans in a frame that has so many.
    pub fn scans_of(&self, scan_count: u32) -> Range<u32> {
        self.scans.clone().unwrap_or(0..scan_count)
    }
}

fn isolation(row: &Row, kind: Kind) -> Result<Isolation> {
    let positive = |column| row.optional(column).filter(|&value| value > 0.0);
    let mut scans = None;
    let mut precursor = Precursor::default();
    if kind.is_pasef() {
        let range = row.integer("ScanNumBegin")?..row.integer("ScanNumEnd")?;
        if range.is_empty() {
            let cause = format!("its scans run from {} to {}", range.start, range.end);
            return Err(Error::corrupt(cause));
        }
        scans = Some(range);
        precursor.target_mz = Some(row.number("IsolationMz")?);
    } else {
        precursor.target_mz = positive("TriggerMass");
    }
    precursor.lower_offset = positive("IsolationWidth").map(|width| width / 2.0);
    precursor.upper_offset = precursor.lower_offset;
    precursor.selected_mz = positive("MonoisotopicMz")
        .or(positive("LargestPeakMz"))
        .or(precursor.target_mz);
    let charge = row.optional("Charge").or(row.optional("PrecursorCharge"));
    precursor.charge = charge.map(|it| it as i32).filter(|&it| it != 0);
    precursor.intensity = row.optional("Intensity");
    // For negative ions the voltage is negative; an energy is not.
    precursor.energy = row.optional("CollisionEnergy").map(f64::abs);
    precursor.activation = Some("CID".to_owned());
    Ok(Isolation {
        scans,
        precursor,
        apex_scan: row.optional("ScanNumber"),
        parent_frame: positive("Parent").map(|frame| frame as i64),
    })
}
