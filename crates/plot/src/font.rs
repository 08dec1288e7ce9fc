//! Text measured and outlined in the embedded DejaVu Sans.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

/// The glyph, or the font's empty box where it has none, and its advance in font units.
fn glyph(character: char) -> (GlyphId, f32) {
    let id = FACE.glyph_index(character).unwrap_or_default();
    (id, f32::from(FACE.glyph_hor_advance(id).unwrap_or(0)))
}

fn scale(size: f32) -> f32 {
    size / f32::from(FACE.units_per_em())
}

pub(crate) fn width(text: &str, size: f32) -> f32 {
    text.chars().map(|c| glyph(c).1).sum::<f32>() * scale(size)
}

/// The text, cut short with an ellipsis if it is wider than `room`.
pub(crate) fn fit(text: &str, size: f32, room: f32) -> String {
    if width(text, size) <= room {
        return text.to_owned();
    }
    let mut left = room - width("…", size);
    let fits = |&character: &char| {
        left -= glyph(character).1 * scale(size);
        left >= 0.0
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// The shape of the text, starting at the origin with y pointing down.
pub(crate) fn outline(text: &str, size: f32) -> Option<Path> {
    let mut tracer = Tracer {
        path: PathBuilder::new(),
        scale: scale(size),
        offset: 0.0,
    };
    for (id, advance) in text.chars().map(glyph) {
        FACE.outline_glyph(id, &mut tracer);
        tracer.offset += advance;
    }
    tracer.path.finish()
}

struct Tracer {
    path: PathBuilder,
    scale: f32,
    offset: f32,
}

impl Tracer {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        ((x + self.offset) * self.scale, -y * self.scale)
    }
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let (x1, y1) = self.place(x1, y1);
        let (x, y) = self.place(x, y);
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let (x1, y1) = self.place(x1, y1);
        let (x2, y2) = self.place(x2, y2);
        let (x, y) = self.place(x, y);
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
