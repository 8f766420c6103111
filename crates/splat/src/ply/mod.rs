//! PLY, as 3D Gaussian Splatting writes it and as PlayCanvas compresses it. A binary file is read as it arrives.

mod compressed;
mod extras;
mod vertex;

use glam::{DAffine3, DVec3};
use oriel_scene::read::ply::{Element, Encoding, Header, Rows};
use oriel_scene::read::{Component, LARGEST_MODEL, Model, text};
use oriel_scene::{ColourSpace, Gaussian};

use crate::capture::{Capture, check_count, cut_short, degree_of};
use vertex::Layout;

const LONGEST_HEADER: usize = 1 << 20;
/// Single-precision coordinates this large are a millimetre apart, if they are metres.
const FAR: f64 = 1e4;
/// The elements that mean something, besides `vertex`.
const KNOWN: [&str; 6] = ["chunk", "sh", "intrinsic", "extrinsic", "image_size", "color_space"];

pub fn is_ply(head: &[u8]) -> bool {
    text::is(text::split_word(head).0, "ply")
}

pub fn read(bytes: &[u8]) -> Result<Capture, String> {
    let (header, body) = Header::read(bytes)?;
    let mut tables = Tables::new(&header, &bytes[..bytes.len() - body.len()])?;
    if has_fixed_rows(&header) {
        let used = tables.take_bytes(body);
        return tables.finish(bytes.len() - body.len() + used, body.len() - used);
    }
    let (mut rows, mut values) = (Rows::new(bytes, body, &header), Vec::new());
    for (index, element) in header.elements.iter().enumerate() {
        for _ in 0..rows.count(element)? {
            rows.next(element)?;
            values.clear();
            values.extend((0..element.properties.len()).map(|column| rows.value(column)));
            tables.take_values(index, &mut values);
        }
        tables.tables[index].left = 0;
    }
    let note = rows.finish()?;
    let mut capture = tables.finish(0, 0)?;
    capture.notes.extend(note);
    Ok(capture)
}

fn has_fixed_rows(header: &Header) -> bool {
    let is_fixed = |element: &Element| element.count == 0 || element.properties.iter().all(|it| it.length.is_none());
    header.encoding != Encoding::Ascii && header.elements.iter().all(is_fixed)
}

/// Reads a PLY piece by piece. A binary one is never held whole, and so may be over [`LARGEST_MODEL`].
pub struct PlyStream {
    name: String,
    /// What has come and has not been read: the start of a row, or else all of the file so far.
    pending: Vec<u8>,
    read_bytes: usize,
    has_header: bool,
    /// `None` until the header has come, and after that if the rows vary in length.
    tables: Option<Tables>,
}

impl PlyStream {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), pending: Vec::new(), read_bytes: 0, has_header: false, tables: None }
    }

    /// `fill` writes the next `length` bytes of the file.
    pub fn push(&mut self, length: usize, fill: impl FnOnce(&mut [u8])) -> Result<(), String> {
        let start = self.pending.len();
        self.pending.resize(start + length, 0);
        fill(&mut self.pending[start..]);
        self.advance().map_err(|cause| format!("{}: {cause}", self.name))
    }

    fn advance(&mut self) -> Result<(), String> {
        let mut used = 0;
        if !self.has_header {
            // A line's end may be two bytes, of which only one has come.
            let Some((header, body)) = Header::read(&self.pending).ok().filter(|(_, body)| body.len() > 1) else {
                return if self.pending.len() > LONGEST_HEADER {
                    Header::read(&self.pending).map(drop)
                } else {
                    Ok(())
                };
            };
            let head = &self.pending[..self.pending.len() - body.len()];
            self.tables = Some(Tables::new(&header, head)?).filter(|_| has_fixed_rows(&header));
            (self.has_header, used) = (true, head.len());
        }
        let Some(tables) = &mut self.tables else {
            let most = LARGEST_MODEL >> 20;
            let over = || format!("it is over the limit of {most} MB for a PLY with text or lists. Save it as binary.");
            return if self.pending.len() > LARGEST_MODEL { Err(over()) } else { Ok(()) };
        };
        used += tables.take_bytes(&self.pending[used..]);
        self.pending.drain(..used);
        self.read_bytes = self.read_bytes.saturating_add(used);
        Ok(())
    }

    /// The model has no files.
    pub fn finish(self) -> Result<Model, String> {
        let capture = match self.tables {
            Some(tables) => tables.finish(self.read_bytes, self.pending.len()),
            None => read(&self.pending),
        };
        capture.map_err(|cause| format!("{}: {cause}", self.name))?.finish(&self.name)
    }
}

/// One element's rows. Whatever the file's types, all the values of a row are brought to one, in little-endian order.
struct Table {
    element: Element,
    wanted: Component,
    /// Bytes of a row in the file.
    stride: usize,
    /// Rows that are yet to come.
    left: u64,
    fate: Fate,
    kept: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Packed,
    /// It cannot be understood without a later one.
    Kept,
    Skipped,
}

impl Table {
    fn floats(&self) -> Vec<f32> {
        self.kept.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect()
    }
}

struct Tables {
    tables: Vec<Table>,
    is_big_endian: bool,
    /// `None` if it is compressed.
    layout: Option<Layout>,
    /// Of a survey in map coordinates, whose detail single precision would lose.
    origin: Option<DVec3>,
    gaussian: Gaussian,
    capture: Capture,
    row: Vec<u8>,
}

impl Tables {
    /// `head` is the header's text.
    fn new(header: &Header, head: &[u8]) -> Result<Self, String> {
        let place = |name: &str| header.elements.iter().position(|element| element.name == name);
        let vertices = place("vertex").ok_or("it has no “vertex” element, and so no splats.")?;
        let vertex = &header.elements[vertices];
        check_count(vertex.count)?;
        let is_compressed = vertex.columns(&[["packed_position"]]).is_some();
        let layout = if is_compressed { None } else { Some(Layout::of(vertex)?) };
        let with_harmonics = if is_compressed { place("sh").map(|sh| &header.elements[sh]) } else { Some(vertex) };
        let degree = degree_of(with_harmonics.map_or(0, |element| vertex::harmonic_columns(element).len() / 3));

        let mut kept_bytes = 0_u64;
        let mut table = |(index, element): (usize, &Element)| {
            let (wanted, fate) = match element.name.as_str() {
                name if place(name) != Some(index) => (Component::F32, Fate::Skipped),
                "vertex" if is_compressed => (Component::U32, Fate::Kept),
                "vertex" => (Component::F32, if place("color_space").is_some() { Fate::Kept } else { Fate::Packed }),
                "sh" if is_compressed => (Component::U8, Fate::Kept),
                name => (Component::F32, if KNOWN.contains(&name) { Fate::Kept } else { Fate::Skipped }),
            };
            if fate == Fate::Kept {
                let row = (wanted.size() * element.properties.len()) as u64;
                kept_bytes = kept_bytes.saturating_add(element.count.saturating_mul(row));
            }
            let stride = element.properties.iter().map(|property| property.value.size()).sum();
            let left = if stride == 0 { 0 } else { element.count };
            Table { element: element.clone(), wanted, stride, left, fate, kept: Vec::new() }
        };
        let tables = header.elements.iter().enumerate().map(&mut table).collect();
        oriel_scene::read::limits::check_bytes(kept_bytes)?;

        let mut capture = Capture::new(degree, ColourSpace::Srgb);
        extras::read_comments(head, &mut capture);
        let (is_big_endian, gaussian) = (header.encoding == Encoding::BigEndian, Gaussian::default());
        Ok(Self { tables, is_big_endian, layout, origin: None, gaussian, capture, row: Vec::new() })
    }

    /// Takes as many whole rows as there are, and says how many bytes those were.
    fn take_bytes(&mut self, bytes: &[u8]) -> usize {
        let (mut rest, mut values) = (bytes, Vec::new());
        while let Some(index) = self.tables.iter().position(|table| table.left > 0) {
            let table = &mut self.tables[index];
            let (stride, count) = (table.stride, table.left.min((rest.len() / table.stride) as u64));
            if count == 0 {
                return bytes.len() - rest.len();
            }
            let rows;
            (rows, rest) = rest.split_at(count as usize * stride);
            table.left -= count;
            let is_as_wanted =
                !self.is_big_endian && table.element.properties.iter().all(|it| it.value == table.wanted);
            if is_as_wanted || table.fate == Fate::Skipped {
                self.take_rows(index, rows, stride);
                continue;
            }
            for row in rows.chunks_exact(stride) {
                read_values(row, &self.tables[index].element, self.is_big_endian, &mut values);
                self.take_values(index, &mut values);
            }
        }
        // Some exporters pad the end.
        bytes.len()
    }

    #[inline(never)]
    fn take_values(&mut self, index: usize, values: &mut [f64]) {
        let Table { element, fate, .. } = &self.tables[index];
        let is_double = |layout: &&Layout| element.properties[layout.position[0]].value == Component::F64;
        if let Some(layout) = self.layout.as_ref().filter(|_| *fate == Fate::Packed).filter(is_double) {
            let position = DVec3::from(layout.position.map(|column| values[column]));
            if self.origin.is_none() && position.is_finite() {
                let is_far = position.abs().max_element() > FAR;
                let origin = self.origin.insert(if is_far { position.round() } else { DVec3::ZERO });
                self.capture.packer.place(DAffine3::from_translation(*origin));
            }
            for (column, offset) in layout.position.into_iter().zip(self.origin.unwrap_or_default().to_array()) {
                values[column] -= offset;
            }
        }
        let mut row = std::mem::take(&mut self.row);
        row.clear();
        for &value in &*values {
            match self.tables[index].wanted {
                Component::U8 => row.push(value as u8),
                // A packed word may have been declared as signed.
                Component::U32 => row.extend((value as i64 as u32).to_le_bytes()),
                _ => row.extend((value as f32).to_le_bytes()),
            }
        }
        self.take_rows(index, &row, row.len());
        self.row = row;
    }

    fn take_rows(&mut self, index: usize, rows: &[u8], stride: usize) {
        match (self.tables[index].fate, &self.layout) {
            (Fate::Packed, Some(layout)) => {
                rows.chunks_exact(stride)
                    .for_each(|row| layout.push(row, &mut self.gaussian, &mut self.capture.packer));
            }
            (Fate::Kept, _) => self.tables[index].kept.extend_from_slice(rows),
            _ => {}
        }
    }

    /// So many bytes were read, and so many more did not make a row.
    fn finish(mut self, read: usize, unread: usize) -> Result<Capture, String> {
        let missing = self.tables.iter().map(|table| table.left.saturating_mul(table.stride as u64));
        match missing.fold(0, u64::saturating_add) {
            0 => {}
            missing => return Err(cut_short(read + unread, missing.saturating_add(read as u64))),
        }
        let table = |name: &str| self.tables.iter().find(|table| table.element.name == name);
        let floats = |name: &str| table(name).map_or(Vec::new(), Table::floats);
        let vertex = table("vertex").expect("it was found in the header");
        match &mut self.layout {
            None => compressed::push_all(vertex, table("chunk"), table("sh"), &mut self.capture.packer)?,
            Some(layout) if vertex.fate == Fate::Kept => {
                extras::apply_colour_space(&floats("color_space"), layout, &mut self.capture);
                let rows = vertex.kept.chunks_exact(4 * vertex.element.properties.len());
                rows.for_each(|row| layout.push(row, &mut self.gaussian, &mut self.capture.packer));
            }
            Some(_) => {}
        }
        if table("intrinsic").is_some() {
            self.capture.camera = extras::camera(&floats("intrinsic"), &floats("extrinsic"), &floats("image_size"));
            let note = "Shown without its camera, whose numbers make no sense.";
            self.capture.notes.extend(self.capture.camera.is_none().then(|| note.into()));
        }
        Ok(self.capture)
    }
}

#[inline(never)]
fn read_values(mut row: &[u8], element: &Element, is_big_endian: bool, values: &mut Vec<f64>) {
    values.clear();
    for property in &element.properties {
        let (mut bytes, size) = ([0; 8], property.value.size());
        bytes[..size].copy_from_slice(row.split_off(..size).expect("a row is as long as its properties"));
        if is_big_endian {
            bytes[..size].reverse();
        }
        values.extend(property.value.read(&bytes));
    }
}
