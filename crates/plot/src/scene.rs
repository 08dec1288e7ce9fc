//! What is drawn, in points from the top left, whatever the file format.

pub(crate) const WIDTH: f32 = 900.0;
pub(crate) const HEIGHT: f32 = 500.0;

pub(crate) type Point = (f32, f32);
pub(crate) type Colour = [u8; 3];

#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub width: f32,
    pub height: f32,
    /// Drawn first, under the strokes and the texts.
    pub fills: Vec<Fill>,
    pub strokes: Vec<Stroke>,
    pub texts: Vec<Text>,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            width: WIDTH,
            height: HEIGHT,
            fills: Vec::new(),
            strokes: Vec::new(),
            texts: Vec::new(),
        }
    }
}

/// A polygon that lets what is under it show.
#[derive(Clone, Debug)]
pub(crate) struct Fill {
    pub outline: Vec<Point>,
    pub colour: Colour,
    /// From 0 to 1.
    pub opacity: f32,
}

/// Any number of separate lines, all in one pen.
#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    pub lines: Vec<Vec<Point>>,
    pub pen: Pen,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f32,
    /// The lengths of a dash and of the gap after it.
    pub dash: Option<(f32, f32)>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f32) -> Self {
        Self {
            colour,
            width,
            dash: None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub content: String,
    /// A point on the baseline.
    pub at: Point,
    pub size: f32,
    pub anchor: Anchor,
    /// Whether it reads from bottom to top.
    pub upwards: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

pub(crate) const INK: Colour = [0x1c, 0x24, 0x2c];

impl Scene {
    pub fn stroke(&mut self, lines: Vec<Vec<Point>>, pen: Pen) {
        if !lines.is_empty() {
            self.strokes.push(Stroke { lines, pen });
        }
    }

    pub fn text(&mut self, content: &str, at: Point, size: f32, anchor: Anchor) -> &mut Text {
        // XML cannot hold these even when they are escaped.
        let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
        self.texts.push_mut(Text {
            content: content.replace(forbidden, " "),
            at,
            size,
            anchor,
            upwards: false,
        })
    }
}
