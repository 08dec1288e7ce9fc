use aird_format::TimeUnit;
use aird_plot::{Figure, Panel, PanelTrace};

use super::{Method, RunResult};

/// The most targets on a sheet, which is then about 4,800 by 10,000 pixels.
pub const MAX_PANELS: usize = 200;

/// What to say of a list that is too long for a sheet.
pub fn sheet_warning(targets: usize) -> Option<String> {
    (targets > MAX_PANELS)
        .then(|| format!("the plot shows the first {MAX_PANELS} of {targets} targets"))
}

/// Draws a panel for each target whose traces were kept.
pub fn sheet(method: &Method, runs: &[RunResult], unit: TimeUnit) -> Figure {
    let mut panels = Vec::new();
    for (position, target) in method.targets.iter().enumerate() {
        if !target.keeps_trace {
            break;
        }
        let mut panel = Panel {
            title: target.name.clone(),
            expected_rt: target.expected_rt,
            traces: Vec::new(),
        };
        for (number, run) in runs.iter().enumerate() {
            let measurement = &run.measurements[position];
            if let Some(trace) = &measurement.trace {
                panel.traces.push(PanelTrace {
                    run: number,
                    rt: &trace.rt,
                    intensity: &trace.intensity,
                    peak: measurement.peak.as_ref().map(|it| (it.rt_start, it.rt_end)),
                });
            }
        }
        panels.push(panel);
    }
    let names: Vec<String> = runs.iter().map(|run| run.name.clone()).collect();
    aird_plot::sheet(&panels, &names, unit)
}
