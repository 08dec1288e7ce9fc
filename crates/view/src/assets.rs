//! The page's files, built into the program.

macro_rules! page {
    ($kind:expr, $name:literal) => {
        (
            concat!("/", $name),
            $kind,
            include_str!(concat!("../page/", $name)),
        )
    };
}

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Each file's address, media type and text.
pub(crate) const ASSETS: &[(&str, &str, &str)] = &[
    (
        "/",
        "text/html; charset=utf-8",
        include_str!("../page/index.html"),
    ),
    page!("text/css; charset=utf-8", "style.css"),
    page!("image/svg+xml", "icon.svg"),
    page!(SCRIPT, "api.js"),
    page!(SCRIPT, "chart/colours.js"),
    page!(SCRIPT, "chart/frame.js"),
    page!(SCRIPT, "chart/gestures.js"),
    page!(SCRIPT, "chart/heat-chart.js"),
    page!(SCRIPT, "chart/line-chart.js"),
    page!(SCRIPT, "chart/markers.js"),
    page!(SCRIPT, "chart/scale.js"),
    page!(SCRIPT, "chart/signal.js"),
    page!(SCRIPT, "dom.js"),
    page!(SCRIPT, "format.js"),
    page!(SCRIPT, "main.js"),
    page!(SCRIPT, "panels/controls.js"),
    page!(SCRIPT, "panels/header.js"),
    page!(SCRIPT, "panels/heat-map.js"),
    page!(SCRIPT, "panels/metadata.js"),
    page!(SCRIPT, "panels/mobility-map.js"),
    page!(SCRIPT, "panels/panel.js"),
    page!(SCRIPT, "panels/scan-table.js"),
    page!(SCRIPT, "panels/spectrum.js"),
    page!(SCRIPT, "panels/trace-panel.js"),
    page!(SCRIPT, "panels/traces.js"),
    page!(SCRIPT, "runs.js"),
    page!(SCRIPT, "save.js"),
    page!(SCRIPT, "state.js"),
];
