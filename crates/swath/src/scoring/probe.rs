//! A *probe* sums the points of one spectrum that lie near an m/z.

/// What is probed for.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub mz: f64,
    /// How far it reaches to each side, in Th. As in OpenSWATH, only the lower edge counts.
    pub reach: f64,
    /// The least and the greatest mobility.
    pub mobility: Option<(f64, f64)>,
}

/// What a probe found.
#[derive(Clone, Copy, Default)]
pub(crate) struct Signal {
    pub intensity: f64,
    /// How far the intensity-weighted mean m/z lies above the probe's; 0 if nothing was found.
    pub error_ppm: f64,
}

/// A point that a probe found.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub mz: f64,
    pub intensity: f64,
    pub mobility: Option<f64>,
}

/// The points of one spectrum, or of one frame of drift bins, in ascending m/z.
#[derive(Default)]
pub(crate) struct Scan {
    mz: Vec<f64>,
    intensity: Vec<f64>,
    /// Empty if the points have none.
    mobility: Vec<f64>,
}

impl Scan {
    pub fn reserve(&mut self, points: usize) {
        self.mz.reserve_exact(points);
        self.intensity.reserve_exact(points);
    }

    #[inline]
    pub fn push(&mut self, mz: f64, intensity: f64, mobility: Option<f64>) {
        self.mz.push(mz);
        self.intensity.push(intensity);
        if let Some(mobility) = mobility {
            self.mobility.push(mobility);
        }
    }

    pub fn has_mobility(&self) -> bool {
        !self.mobility.is_empty()
    }

    pub fn sort(&mut self) {
        let mut order: Vec<usize> = (0..self.mz.len()).collect();
        order.sort_by(|&a, &b| self.mz[a].total_cmp(&self.mz[b]));
        for values in [&mut self.mz, &mut self.intensity, &mut self.mobility] {
            *values = order
                .iter()
                .filter_map(|&i| values.get(i).copied())
                .collect();
        }
    }

    #[inline]
    pub fn points(&self, probe: Probe) -> impl Iterator<Item = Point> {
        let first = self.mz.partition_point(|&mz| mz < probe.mz - probe.reach);
        let inside =
            (first..self.mz.len()).take_while(move |&i| self.mz[i] < probe.mz + probe.reach);
        let points = inside.map(|i| Point {
            mz: self.mz[i],
            intensity: self.intensity[i],
            mobility: self.mobility.get(i).copied(),
        });
        points.filter(move |point| match (point.mobility, probe.mobility) {
            (Some(mobility), Some((low, high))) => low <= mobility && mobility <= high,
            _ => true,
        })
    }

    pub fn probe(&self, probe: Probe) -> Signal {
        let mut intensity = 0.0;
        let mut moment = 0.0;
        for point in self.points(probe) {
            intensity += point.intensity;
            moment += point.intensity * (point.mz - probe.mz);
        }
        if intensity > 0.0 {
            let error_ppm = moment / intensity / probe.mz * 1e6;
            return Signal {
                intensity,
                error_ppm,
            };
        }
        Signal::default()
    }
}
