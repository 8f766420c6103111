//! PLY: meshes and point clouds, with colours on vertices or faces, or with textures.

mod header;
mod rows;

use glam::DVec3;

use super::draft::{Draft, IMAGE_FROM_UPRIGHT_UV, Origin, make_linear, plain_material};
use super::files::{Files, uri_from_path};
use super::{Component, Host, limits, polygon::Triangulator};
use crate::{Map, Mesh, Sampler, Slot, Topology};
pub use header::{Element, Encoding, Header, Property};
pub use rows::Rows;

const COLOURS: [[&str; 3]; 3] =
    [["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]];
const UVS: [[&str; 2]; 4] = [["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]];
/// A Gaussian splat's colour is a half, plus this much of its first spherical harmonic.
const SH_C0: f64 = 0.282_094_79;

#[derive(Default)]
struct Tables {
    origin: Origin,
    vertices: Mesh,
    corners: Vec<u32>,
    /// Each of these two is empty, or has an item for every corner.
    corner_colours: Vec<[f32; 4]>,
    corner_uvs: Vec<[f32; 2]>,
    /// Each triangle's texture, if there are several.
    textures: Vec<usize>,
    edges: Vec<u32>,
}

pub(super) async fn read(bytes: &[u8], files: &Files<'_, impl Host>) -> Result<Draft, String> {
    let (header, body) = Header::read(bytes)?;
    let (mut draft, mut tables) = (Draft::default(), Tables::default());
    let mut rows = Rows::new(bytes, body, &header);
    for element in &header.elements {
        match element.name.as_str() {
            "face" => limits::check_triangles(element.count)?,
            "vertex" => limits::check_bytes(element.count.saturating_mul(12))?,
            _ => {}
        }
    }
    for element in &header.elements {
        match element.name.as_str() {
            "vertex" => tables.read_vertices(element, &mut rows, &mut draft)?,
            "face" | "tristrips" if element.count > 0 => tables.read_faces(element, &mut rows)?,
            _ => tables.read_other(element, &mut rows)?,
        }
    }
    if let Some(note) = rows.finish()? {
        draft.note(note);
    }

    let node = draft.node(tables.origin.node())?;
    let mut used = Vec::new();
    for (texture, mesh) in tables.meshes(header.textures.len())? {
        let path = header.textures.get(texture).filter(|_| !mesh.uvs.is_empty());
        let mut material = plain_material(!mesh.colours.is_empty() || path.is_some());
        material.maps[Slot::Colour as usize] = path.map(|path| {
            used.push((path, uri_from_path("", path)));
            Map { image: used.len() - 1, sampler: Sampler::default(), uv_set: 0, image_from_uv: IMAGE_FROM_UPRIGHT_UV }
        });
        draft.add(node, mesh, material)?;
    }
    for ((path, _), bytes) in used.iter().zip(files.get_all(used.iter().map(|(_, uri)| uri.as_str())).await?) {
        draft.image(path, bytes.as_ref().map(|bytes| &bytes[..]).map_err(String::as_str))?;
    }
    Ok(draft)
}

/// Reads a row's colour, in sRGB, if the table has one.
fn colour_reader(element: &Element) -> Option<impl Fn(&Rows) -> [f32; 4] + use<>> {
    let columns = element.columns(&COLOURS)?;
    let full = match element.properties[columns[0]].value {
        Component::U16 => 65535.0,
        Component::F32 | Component::F64 => 1.0,
        _ => 255.0,
    };
    Some(move |rows: &Rows| {
        let [red, green, blue] = columns.map(|column| (rows.value(column) / full) as f32);
        [red, green, blue, 1.0]
    })
}

/// Out of range if it is not a whole number from 0 up.
fn index(value: f64) -> u32 {
    if f64::from(value as u32) == value { value as u32 } else { u32::MAX }
}

/// MeshLab writes white or grey for vertices that were never given a colour.
fn is_filler(colours: &[[f32; 4]]) -> bool {
    colours.first().is_none_or(|&[red, ..]| colours.iter().all(|colour| colour[..3] == [red; 3]))
}

impl Tables {
    fn read_vertices(&mut self, element: &Element, rows: &mut Rows, draft: &mut Draft) -> Result<(), String> {
        let position = element.columns(&[["x", "y", "z"]]).ok_or("its vertices have no x, y and z.")?;
        let normal = element.columns(&[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]);
        let (colour, uv) = (colour_reader(element), element.columns(&UVS));
        let splat = element.columns(&[["f_dc_0", "f_dc_1", "f_dc_2"]]).filter(|_| colour.is_none());
        if splat.is_some() {
            draft.note("Its Gaussian splats are shown as points.");
        }
        let count = rows.count(element)?;
        let (mut mesh, mut uvs) = (Mesh { positions: Vec::with_capacity(count), ..Mesh::default() }, Vec::new());
        for _ in 0..count {
            rows.next(element)?;
            mesh.positions.push(self.origin.relative(DVec3::from(position.map(|column| rows.value(column)))));
            mesh.normals.extend(normal.map(|columns| columns.map(|column| rows.value(column) as f32)));
            uvs.extend(uv.map(|columns| columns.map(|column| rows.value(column) as f32)));
            mesh.colours.extend(colour.as_ref().map(|colour| colour(rows)));
            if let Some(columns) = splat {
                let [r, g, b] = columns.map(|column| (0.5 + SH_C0 * rows.value(column)).min(1.0) as f32);
                mesh.colours.push([r, g, b, 1.0]);
            }
        }
        mesh.uvs.extend(uv.map(|_| uvs));
        self.vertices = mesh;
        Ok(())
    }

    fn read_faces(&mut self, element: &Element, rows: &mut Rows) -> Result<(), String> {
        let first_list = element.properties.iter().position(|property| property.length.is_some());
        let named = element.columns(&[["vertex_indices"], ["vertex_index"]]).map(|[column]| column);
        let indices = named.or(first_list).ok_or("its faces have no list of vertices.")?;
        let (colour, uvs) = (colour_reader(element), element.columns(&[["texcoord"]]));
        let (texture, strips) = (element.columns(&[["texnumber"]]), element.name == "tristrips");
        let (mut triangulator, mut face) = (Triangulator::default(), Vec::new());
        for _ in 0..rows.count(element)? {
            rows.next(element)?;
            if strips {
                for strip in rows.list(indices).split(|&value| value < 0.0) {
                    let triangle = |(place, three): (usize, &[f64])| [three[place % 2], three[1 - place % 2], three[2]];
                    self.corners.extend(strip.windows(3).enumerate().flat_map(triangle).map(index));
                }
            } else {
                face.clear();
                face.extend(rows.list(indices).iter().map(|&value| index(value)));
                let order = triangulator.triangulate(&face, &self.vertices.positions);
                self.corners.extend(order.iter().map(|&corner| face[corner as usize]));
                if let Some([column]) = uvs {
                    let pairs = rows.list(column).as_chunks().0;
                    let uv =
                        |&corner: &u32| pairs.get(corner as usize).map_or([0.0; 2], |uv| uv.map(|value| value as f32));
                    self.corner_uvs.extend(order.iter().map(uv));
                }
            }
            limits::check_triangles(self.corners.len() as u64 / 3)?;
            if let Some(colour) = &colour {
                self.corner_colours.resize(self.corners.len(), colour(rows));
            }
            if let Some([column]) = texture {
                self.textures.resize(self.corners.len() / 3, rows.value(column) as usize);
            }
        }
        Ok(())
    }

    fn read_other(&mut self, element: &Element, rows: &mut Rows) -> Result<(), String> {
        let ends = element.columns(&[["vertex1", "vertex2"]]).filter(|_| element.name == "edge");
        for _ in 0..rows.count(element)? {
            rows.next(element)?;
            self.edges.extend(ends.iter().flatten().map(|&column| index(rows.value(column))));
        }
        Ok(())
    }

    /// One for each texture that is used.
    fn meshes(mut self, textures: usize) -> Result<Vec<(usize, Mesh)>, String> {
        let count = self.vertices.positions.len();
        if let Some(&wrong) = self.corners.iter().chain(&self.edges).find(|&&index| index as usize >= count) {
            let wrong = if wrong == u32::MAX { "a negative or broken index".into() } else { format!("vertex {wrong}") };
            return Err(format!("a face or an edge refers to {wrong}, but there are {count} vertices."));
        }
        let corners = self.corners.len();
        let uses_uvs = textures > 0 && self.corner_uvs.len() == corners;
        if textures == 0 {
            self.vertices.uvs.clear();
        }
        let is_textured = !self.vertices.uvs.is_empty();
        let has_face_colours = corners > 0 && self.corner_colours.len() == corners;
        if (is_textured || has_face_colours) && is_filler(&self.vertices.colours) {
            self.vertices.colours.clear();
        }
        let uses_colours = has_face_colours && !is_textured && self.vertices.colours.is_empty();
        make_linear(if uses_colours { &mut self.corner_colours } else { &mut self.vertices.colours });
        if corners == 0 || !(uses_uvs || uses_colours) {
            let (topology, indices) = match (corners, self.edges.len()) {
                (0, 0) => (Topology::Points, None),
                (0, _) => (Topology::Lines, Some(self.edges)),
                _ => (Topology::Triangles, Some(self.corners)),
            };
            return Ok(vec![(0, Mesh { topology, indices, ..self.vertices })]);
        }

        // What belongs to a face cannot be kept at vertices that it shares.
        limits::check_bytes(20 * corners as u64)?;
        let mut meshes = vec![Mesh::default(); textures.max(1)];
        let last = meshes.len() - 1;
        for (corner, vertex) in self.corners.iter().map(|&vertex| vertex as usize).enumerate() {
            let mesh = &mut meshes[self.textures.get(corner / 3).map_or(0, |&texture| texture.min(last))];
            mesh.positions.push(self.vertices.positions[vertex]);
            mesh.normals.extend(self.vertices.normals.get(vertex));
            if uses_uvs {
                mesh.uvs.resize(1, Vec::new());
                mesh.uvs[0].push(self.corner_uvs[corner]);
            } else {
                mesh.colours.push(self.corner_colours[corner]);
            }
        }
        Ok(meshes.into_iter().enumerate().collect())
    }
}
