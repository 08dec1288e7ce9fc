//! Walks the elements of an XML document whose facts all lie in attributes.

use std::{
    borrow::Cow,
    io::{BufRead, Read, Take},
};

use aird_format::{Error, Result};
use aird_table::Text;
use quick_xml::{
    Reader, XmlVersion,
    events::{BytesStart, Event},
};

const MAX_EVENT_BYTES: u64 = 1 << 24;
const MAX_DEPTH: usize = 64;

pub(crate) trait Visitor {
    /// `parents` names the enclosing elements, outermost first.
    fn start(&mut self, parents: &[String], element: &Element) -> Result<()>;

    fn end(&mut self, _name: &str) -> Result<()> {
        Ok(())
    }
}

pub(crate) struct Element<'a>(BytesStart<'a>);

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// The attribute's value; empty if it is missing.
    pub fn text(&self, name: &str) -> Result<Cow<'_, str>> {
        match self.0.try_get_attribute(name).map_err(Error::corrupt)? {
            Some(attribute) => attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(Error::corrupt),
            None => Ok(Cow::Borrowed("")),
        }
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        let text = self.text(name)?;
        let number = text.trim().parse().ok().filter(|n: &f64| n.is_finite());
        number.ok_or_else(|| {
            Error::corrupt(format!(
                "<{}> {name}: {text:?} is not a number",
                self.name()
            ))
        })
    }
}

/// Visits a document whose outermost element must be `root`. Errors give the line.
pub(crate) fn walk(text: Text, root: &str, visitor: &mut impl Visitor) -> Result<()> {
    let mut reader = Reader::from_reader(text.take(MAX_EVENT_BYTES));
    let mut line = 1;
    let walked = walk_events(&mut reader, root, visitor, &mut line);
    walked.map_err(|error| error.at(format_args!("line {line}")))
}

fn walk_events(
    reader: &mut Reader<Take<impl BufRead>>,
    root: &str,
    visitor: &mut impl Visitor,
    line: &mut usize,
) -> Result<()> {
    reader.config_mut().expand_empty_elements = true;
    let mut parents: Vec<String> = Vec::new();
    let mut buffer = Vec::new();
    let mut seen_root = false;
    loop {
        *line += buffer.iter().filter(|&&byte| byte == b'\n').count();
        buffer.clear();
        reader.get_mut().set_limit(MAX_EVENT_BYTES);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Err(Error::limit("a tag or a text is over 16 MiB"));
        }
        match event.map_err(Error::corrupt)? {
            Event::Start(start) => {
                let element = Element(start);
                if parents.is_empty() && element.name() != root {
                    let cause = format!("expected <{root}>, found <{}>", element.name());
                    return Err(Error::corrupt(cause));
                }
                if parents.len() == MAX_DEPTH {
                    return Err(Error::limit(format!("elements nest over {MAX_DEPTH} deep")));
                }
                seen_root = true;
                visitor.start(&parents, &element)?;
                parents.push(element.name().to_owned());
            }
            Event::End(_) => visitor.end(&parents.pop().unwrap_or_default())?,
            Event::Eof if seen_root && parents.is_empty() => return Ok(()),
            Event::Eof => return Err(Error::corrupt(format!("ends before </{root}>"))),
            _ => {}
        }
    }
}
