//! The rows of a PLY file's tables, in any of its three encodings.

use super::header::{Element, Encoding, Header};
use crate::read::{Component, text};

/// What ASCII lines hold after a row.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Surplus {
    NoneYet,
    NextRow,
    /// Values that the header does not declare, first on this line.
    Undeclared(usize),
}

pub struct Rows<'a> {
    whole: &'a [u8],
    body: &'a [u8],
    rest: &'a [u8],
    header: &'a Header,
    surplus: Surplus,
    values: Vec<f64>,
    /// Where each column begins in `values`, and where the last one ends.
    starts: Vec<usize>,
}

impl<'a> Rows<'a> {
    pub fn new(whole: &'a [u8], body: &'a [u8], header: &'a Header) -> Self {
        Self { whole, body, rest: body, header, surplus: Surplus::NoneYet, values: Vec::new(), starts: Vec::new() }
    }

    /// How many rows there are, once it is known that the file is long enough for them.
    pub fn count(&self, element: &Element) -> Result<usize, String> {
        let least =
            |component: Component| if self.header.encoding == Encoding::Ascii { 1 } else { component.size() as u64 };
        let row: u64 = element.properties.iter().map(|property| least(property.length.unwrap_or(property.value))).sum();
        match element.count.saturating_mul(row) {
            0 => Ok(0),
            bytes if bytes <= self.rest.len() as u64 => Ok(element.count as usize),
            _ => Err(cut_short(element)),
        }
    }

    pub fn next(&mut self, element: &Element) -> Result<(), String> {
        self.values.clear();
        self.starts.clear();
        for property in &element.properties {
            self.starts.push(self.values.len());
            let length = match property.length {
                Some(length) => self.number(length, element)? as usize,
                None => 1,
            };
            for _ in 0..length {
                let value = self.number(property.value, element)?;
                self.values.push(value);
            }
        }
        self.starts.push(self.values.len());
        if self.header.encoding == Encoding::Ascii && self.surplus != Surplus::NextRow {
            self.end_line();
        }
        Ok(())
    }

    fn end_line(&mut self) {
        let (line, rest) = text::split_line(self.rest);
        if self.surplus == Surplus::NoneYet && has_words(line) {
            if !self.has_a_line_for_each_row() {
                return self.surplus = Surplus::NextRow;
            }
            self.surplus = Surplus::Undeclared(text::line_at(self.whole, self.rest));
        }
        self.rest = rest;
    }

    fn has_a_line_for_each_row(&self) -> bool {
        let rows = self.header.elements.iter().fold(0, |rows, element| element.count.saturating_add(rows));
        text::lines(self.body).filter(|(_, line)| has_words(line)).count() as u64 == rows
    }

    pub fn list(&self, column: usize) -> &[f64] {
        &self.values[self.starts[column]..self.starts[column + 1]]
    }

    pub fn value(&self, column: usize) -> f64 {
        self.list(column).first().copied().unwrap_or(0.0)
    }

    /// Gives a note, if one is due. Rows that are left over mean that the header's counts are wrong, and so all that was read.
    pub fn finish(self) -> Result<Option<String>, String> {
        let (word, rest) = text::split_word(self.rest);
        if self.header.encoding == Encoding::Ascii && text::number(word).is_ok() {
            return Err(format!(
                "line {}: there is more data than its header declares.",
                text::line_at(self.whole, rest)
            ));
        }
        let Surplus::Undeclared(line) = self.surplus else { return Ok(None) };
        Ok(Some(format!("From line {line}, rows hold more than its header declares. The rest is left out.")))
    }

    #[inline]
    fn number(&mut self, component: Component, element: &Element) -> Result<f64, String> {
        if self.header.encoding == Encoding::Ascii {
            let word;
            (word, self.rest) = text::split_word(self.rest);
            return text::number(word).map_err(|cause| match word {
                [] => cut_short(element),
                _ => format!("line {}: {cause}", text::line_at(self.whole, self.rest)),
            });
        }
        let mut swapped = [0; 8];
        let mut bytes = self.rest.split_off(..component.size());
        if let Some(stored) = bytes.filter(|_| self.header.encoding == Encoding::BigEndian) {
            swapped.iter_mut().zip(stored.iter().rev()).for_each(|(to, from)| *to = *from);
            bytes = Some(&swapped);
        }
        bytes.and_then(|bytes| component.read(bytes)).ok_or_else(|| cut_short(element))
    }
}

fn has_words(line: &[u8]) -> bool {
    text::words(line).next().is_some()
}

fn cut_short(element: &Element) -> String {
    format!("it is cut short: it ends before the last of its {} “{}” rows.", element.count, element.name)
}
