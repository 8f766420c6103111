//! A PLY file's header, which says what its tables hold.

use crate::read::{Component, text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// MeshLab's `comment TextureFile`.
    pub textures: Vec<String>,
}

/// Names are in lower case.
#[derive(Clone)]
pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

#[derive(Clone)]
pub struct Property {
    pub name: String,
    /// The type of a list's length.
    pub length: Option<Component>,
    pub value: Component,
}

impl Header {
    /// Also gives what follows it.
    pub fn read(bytes: &[u8]) -> Result<(Self, &[u8]), String> {
        let mut header = Self { encoding: Encoding::Ascii, elements: Vec::new(), textures: Vec::new() };
        let (mut rest, mut number) = (bytes, 0);
        while !rest.is_empty() {
            let (line, next) = text::split_line(rest);
            if text::is(line.trim_ascii(), "end_header") {
                // Where lines end with CR alone, a binary body may begin with the byte for LF.
                let ends_with_cr = bytes[..bytes.len() - rest.len()].ends_with(b"\r");
                return Ok((header, if ends_with_cr { rest.get(line.len() + 1..).unwrap_or_default() } else { next }));
            }
            (rest, number) = (next, number + 1);
            if !rest.is_empty() {
                header
                    .statement(line)
                    .ok_or_else(|| format!("line {number}: {} makes no sense.", text::quoted(line)))?;
            }
        }
        Err("it is cut short: its header has no “end_header”.".into())
    }

    fn statement(&mut self, line: &[u8]) -> Option<()> {
        let lower = text::string(line).to_ascii_lowercase();
        match lower.split_whitespace().collect::<Vec<_>>()[..] {
            ["format", "ascii", ..] => self.encoding = Encoding::Ascii,
            ["format", "binary_little_endian", ..] => self.encoding = Encoding::LittleEndian,
            ["format", "binary_big_endian", ..] => self.encoding = Encoding::BigEndian,
            ["element", name, count] => {
                self.elements.push(Element { name: name.into(), count: count.parse().ok()?, properties: Vec::new() });
            }
            ["property", "list", length, value, name, ..] => self.add(name, Some(component(length)?), value)?,
            ["property", value, name, ..] => self.add(name, None, value)?,
            ["comment", "texturefile", _, ..] => {
                let path = text::split_word(text::split_word(line).1).1;
                self.textures.push(text::string(path.trim_ascii()).into());
            }
            ["format" | "element" | "property", ..] => return None,
            _ => {}
        }
        Some(())
    }

    fn add(&mut self, name: &str, length: Option<Component>, value: &str) -> Option<()> {
        self.elements.last_mut()?.properties.push(Property { name: name.into(), length, value: component(value)? });
        Some(())
    }
}

impl Element {
    /// The columns of the first of these sets of names that it has in full.
    pub fn columns<const N: usize>(&self, sets: &[[&str; N]]) -> Option<[usize; N]> {
        let column = |name: &&str| self.properties.iter().position(|property| property.name == *name);
        sets.iter().find_map(|names| names.iter().map(column).collect::<Option<Vec<_>>>()?.try_into().ok())
    }
}

fn component(name: &str) -> Option<Component> {
    Some(match name {
        "char" | "int8" => Component::I8,
        "uchar" | "uint8" => Component::U8,
        "short" | "int16" => Component::I16,
        "ushort" | "uint16" => Component::U16,
        "int" | "int32" => Component::I32,
        "uint" | "uint32" => Component::U32,
        "float" | "float32" => Component::F32,
        "double" | "float64" => Component::F64,
        _ => return None,
    })
}
