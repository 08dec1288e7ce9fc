use aird_format::{Error, Result};
use tiny_skia::{Color, FillRule, LineJoin, Paint, PathBuilder, Pixmap, StrokeDash, Transform};

use crate::{
    font,
    scene::{Anchor, Colour, Fill, INK, Point, Scene, Stroke, Text},
};

const PIXELS_PER_POINT: f32 = 2.0;

pub(crate) fn render(scene: &Scene) -> Result<Vec<u8>> {
    let [width, height] =
        [scene.width, scene.height].map(|points| (points * PIXELS_PER_POINT) as u32);
    let mut pixmap = Pixmap::new(width, height).expect("the size is not zero");
    pixmap.fill(Color::WHITE);
    let zoom = Transform::from_scale(PIXELS_PER_POINT, PIXELS_PER_POINT);
    for fill in &scene.fills {
        draw_fill(&mut pixmap, fill, zoom);
    }
    for stroke in &scene.strokes {
        draw_stroke(&mut pixmap, stroke, zoom);
    }
    for text in &scene.texts {
        draw_text(&mut pixmap, text, zoom);
    }
    pixmap
        .encode_png()
        .map_err(|error| Error::from(std::io::Error::other(error)))
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn add_line(path: &mut PathBuilder, line: &[Point]) {
    for (position, &(x, y)) in line.iter().enumerate() {
        match position {
            0 => path.move_to(x, y),
            _ => path.line_to(x, y),
        }
    }
}

fn draw_fill(pixmap: &mut Pixmap, fill: &Fill, zoom: Transform) {
    let mut path = PathBuilder::new();
    add_line(&mut path, &fill.outline);
    let [red, green, blue] = fill.colour;
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (fill.opacity * 255.0).ceil() as u8);
    if let Some(path) = path.finish() {
        pixmap.fill_path(&path, &paint, FillRule::Winding, zoom, None);
    }
}

fn draw_stroke(pixmap: &mut Pixmap, Stroke { lines, pen }: &Stroke, zoom: Transform) {
    let mut path = PathBuilder::new();
    for line in lines {
        add_line(&mut path, line);
    }
    let style = tiny_skia::Stroke {
        width: pen.width,
        line_join: LineJoin::Bevel,
        dash: pen
            .dash
            .and_then(|(on, off)| StrokeDash::new(vec![on, off], 0.0)),
        ..Default::default()
    };
    if let Some(path) = path.finish() {
        pixmap.stroke_path(&path, &paint(pen.colour), &style, zoom, None);
    }
}

fn draw_text(pixmap: &mut Pixmap, text: &Text, zoom: Transform) {
    let Some(path) = font::outline(&text.content, text.size) else {
        return;
    };
    let width = font::width(&text.content, text.size);
    let before_anchor = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => width / 2.0,
        Anchor::End => width,
    };
    let place = zoom
        .pre_translate(text.at.0, text.at.1)
        .pre_rotate(if text.upwards { -90.0 } else { 0.0 })
        .pre_translate(-before_anchor, 0.0);
    pixmap.fill_path(&path, &paint(INK), FillRule::Winding, place, None);
}
