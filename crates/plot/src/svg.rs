use crate::scene::{Anchor, Colour, Fill, INK, Scene, Stroke, Text};

pub(crate) fn render(scene: &Scene) -> String {
    let Scene { width, height, .. } = scene;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"'DejaVu Sans', Verdana, sans-serif\" \
         fill=\"{}\" stroke-linejoin=\"bevel\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n",
        hex(INK)
    );
    svg.extend(scene.fills.iter().map(polygon_element));
    svg.extend(scene.strokes.iter().map(path_element));
    svg.extend(scene.texts.iter().map(text_element));
    svg + "</svg>\n"
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn polygon_element(fill: &Fill) -> String {
    let corners: Vec<String> = fill
        .outline
        .iter()
        .map(|(x, y)| format!("{x:.2},{y:.2}"))
        .collect();
    format!(
        "<polygon fill=\"{}\" fill-opacity=\"{:.3}\" points=\"{}\"/>\n",
        hex(fill.colour),
        fill.opacity,
        corners.join(" ")
    )
}

fn path_element(Stroke { lines, pen }: &Stroke) -> String {
    let points = lines.iter().flat_map(|line| line.iter().enumerate());
    let data: String = points
        .map(|(position, (x, y))| {
            let verb = if position == 0 { 'M' } else { 'L' };
            format!("{verb}{x:.2} {y:.2}")
        })
        .collect();
    let dash = pen.dash.map_or(String::new(), |(on, off)| {
        format!(" stroke-dasharray=\"{on} {off}\"")
    });
    format!(
        "<path fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{dash} d=\"{data}\"/>\n",
        hex(pen.colour),
        pen.width
    )
}

fn text_element(text: &Text) -> String {
    let (x, y) = text.at;
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let turn = if text.upwards {
        format!(" transform=\"rotate(-90 {x:.2} {y:.2})\"")
    } else {
        String::new()
    };
    let content = text
        .content
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    format!(
        "<text x=\"{x:.2}\" y=\"{y:.2}\" font-size=\"{}\" text-anchor=\"{anchor}\"{turn}>{content}</text>\n",
        text.size
    )
}
