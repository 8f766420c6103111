//! A model while it is being read: what every format checks, counts and notes.

use glam::{Affine2, DVec3, Vec2, Vec4};

use super::image::{self, Image};
use super::limits::{self, Budget, ITEM_BYTES};
use crate::{Builder, Material, Mesh, ModelInfo, Node, Packed, Part, Shading, Topology};

/// Single-precision coordinates this large are a millimetre apart, if they are metres.
const FAR: f64 = 1e4;
/// Past this, squares of coordinates overflow on the GPU.
const FARTHEST: f64 = 1e18;
/// Vertices whose positions fit the 256 MB that every device allows a buffer. A multiple of three.
const MAX_BUFFER_VERTICES: usize = 21_000_000;

/// For formats whose texture coordinates start at the bottom left.
pub const IMAGE_FROM_UPRIGHT_UV: Affine2 = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);

#[derive(Default)]
pub struct Draft {
    pub builder: Builder,
    pub budget: Budget,
    pub images: Vec<Option<Image>>,
    pub clip_names: Vec<String>,
    pub variant_names: Vec<String>,
    notes: Vec<String>,
    triangles: u64,
    vertices: u64,
}

impl Draft {
    pub fn note(&mut self, note: impl Into<String>) {
        const MAX_NOTES: usize = 100;
        let note = note.into();
        if self.notes.len() < MAX_NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Takes the next image, or notes why it cannot. Only one that is over the limit is an error.
    pub fn image(&mut self, name: &str, bytes: Result<&[u8], &str>) -> Result<(), String> {
        let image = match bytes.map_err(str::to_owned).and_then(|bytes| Image::recognise(name, bytes)) {
            Ok(image) => {
                self.budget.spend(image.bytes.len() as u64)?;
                Some(image.within_limit()?)
            }
            Err(cause) => {
                self.note(image::left_out(name, &cause));
                None
            }
        };
        self.images.push(image);
        Ok(())
    }

    pub fn node(&mut self, node: Node) -> Result<usize, String> {
        self.budget.spend(ITEM_BYTES + 4 * node.weights.len() as u64)?;
        Ok(self.builder.node(node))
    }

    /// `None` if it would draw nothing. The caller has checked its indices.
    pub fn geometry(&mut self, mut mesh: Mesh) -> Result<Option<usize>, String> {
        self.budget.spend(packed_bytes(&mesh))?;
        if let Some(vertex) = mesh.positions.iter().position(|&[x, y, z]| !(x + y + z).is_finite()) {
            return Err(format!("the position of vertex {vertex} is not a finite number. Export it again."));
        }
        // Some exporters write zeros for "no normals".
        if mesh.normals.iter().all(|&normal| normal == [0.0; 3]) {
            mesh.normals.clear();
        }
        let corners = mesh.indices.as_ref().map_or(mesh.positions.len(), Vec::len);
        if let Some(indices) = &mut mesh.indices {
            indices.truncate(corners - corners % mesh.topology.corners());
        }
        Ok((corners >= mesh.topology.corners()).then(|| self.builder.geometry(mesh)))
    }

    pub fn part(&mut self, node: usize, geometry: usize, material: usize, skin: Option<usize>) -> Result<(), String> {
        let shape = &self.builder.scene.geometries[geometry];
        self.triangles += shape.triangles() as u64;
        self.vertices += shape.corners().max(shape.vertices) as u64;
        limits::check_triangles(self.triangles)?;
        limits::check_vertices(self.vertices)?;
        self.budget.spend(ITEM_BYTES)?;
        self.builder.scene.parts.push(Part { node, geometry, material, skin, casts_shadow: true });
        Ok(())
    }

    /// Adds a mesh of a format that has no instances.
    pub fn add(&mut self, node: usize, mut mesh: Mesh, mut material: Material) -> Result<(), String> {
        // A scan's colours have its light in them already.
        if mesh.topology == Topology::Points && !mesh.colours.is_empty() {
            material.shading = Shading::Unlit;
        }
        if mesh.topology == Topology::Points && mesh.indices.is_none() {
            self.drop_unmeasured_points(&mut mesh);
        }
        let material = self.builder.material(material);
        let mut pieces = Vec::new();
        while mesh.indices.is_none() && mesh.positions.len() > MAX_BUFFER_VERTICES {
            let start = (mesh.positions.len() - 1) / MAX_BUFFER_VERTICES * MAX_BUFFER_VERTICES;
            pieces.push(split_off(&mut mesh, start));
        }
        for piece in [mesh].into_iter().chain(pieces) {
            if let Some(geometry) = self.geometry(piece)? {
                self.part(node, geometry, material, None)?;
            }
        }
        Ok(())
    }

    /// Depth cameras write NaN where they saw nothing.
    fn drop_unmeasured_points(&mut self, cloud: &mut Mesh) {
        fn keep<T>(list: &mut Vec<T>, kept: &[bool]) {
            let mut kept = kept.iter();
            list.retain(|_| kept.next() == Some(&true));
        }
        let kept: Vec<bool> = cloud.positions.iter().map(|&[x, y, z]| (x + y + z).is_finite()).collect();
        if kept.contains(&false) {
            keep(&mut cloud.positions, &kept);
            keep(&mut cloud.normals, &kept);
            keep(&mut cloud.colours, &kept);
            cloud.uvs.clear();
            self.note(format!("{} of its points have no position.", kept.len() - cloud.positions.len()));
        }
    }

    pub fn finish(mut self, name: &str) -> Result<(ModelInfo, Packed, Vec<Option<Image>>), String> {
        if self.builder.scene.parts.is_empty() {
            return Err("it has nothing to draw: no triangles, lines or points.".into());
        }
        if image::fit_memory_budget(&mut self.images)? {
            self.note("Its textures are shown at half size, to save memory.");
        }
        let (mut packed, bounds) = self.builder.finish_model();
        let is_drawable =
            |bounds: crate::Bounds| bounds.min.abs().max(bounds.max.abs()).cmplt(DVec3::splat(FARTHEST)).all();
        if !is_drawable(bounds) {
            return Err("its coordinates are too large to draw. Check its scale.".into());
        }
        if !is_drawable(packed.scene.reach) {
            packed.scene.reach = bounds;
        }
        let (triangles, clips, notes) = (self.triangles, self.clip_names, self.notes);
        let (min, max, extent) = (bounds.min, bounds.max, packed.scene.extent());
        let info = ModelInfo {
            name: name.into(),
            triangles,
            splats: 0,
            min,
            max,
            clips,
            variants: self.variant_names,
            extent,
            photo: None,
            notes,
        };
        Ok((info, packed, self.images))
    }
}

/// The vertices from `start` on.
fn split_off(mesh: &mut Mesh, start: usize) -> Mesh {
    fn tail<T>(list: &mut Vec<T>, start: usize) -> Vec<T> {
        let tail = list.split_off(start.min(list.len()));
        list.shrink_to_fit();
        tail
    }
    Mesh {
        topology: mesh.topology,
        positions: tail(&mut mesh.positions, start),
        normals: tail(&mut mesh.normals, start),
        colours: tail(&mut mesh.colours, start),
        uvs: mesh.uvs.iter_mut().map(|uvs| tail(uvs, start)).collect(),
        ..Mesh::default()
    }
}

fn packed_bytes(mesh: &Mesh) -> u64 {
    let steps: usize = mesh.targets.iter().map(|target| target.positions.len() + target.normals.len()).sum();
    let uvs: usize = mesh.uvs.iter().map(Vec::len).sum();
    let lists = [
        (12, mesh.positions.len() + steps),
        (8, mesh.normals.len() + mesh.tangents.len() + mesh.colours.len() + uvs),
        (24, mesh.influences.len()),
        (4, mesh.indices.as_ref().map_or(0, Vec::len)),
    ];
    lists.into_iter().map(|(bytes, count)| bytes * count as u64).sum()
}

/// For formats with no material of their own. Their faces cannot be trusted to wind one way.
pub fn plain_material(has_colours: bool) -> Material {
    let grey = if has_colours { 1.0 } else { 0.6 };
    Material { colour: Vec4::new(grey, grey, grey, 1.0), double_sided: true, ..Material::new(Shading::Physical) }
}

/// Keeps the detail of a survey in map coordinates, by storing its points relative to the first.
#[derive(Default)]
pub struct Origin(Option<DVec3>);

impl Origin {
    #[inline]
    pub fn relative(&mut self, position: DVec3) -> [f32; 3] {
        if self.0.is_none() && position.is_finite() {
            self.0 = Some(if position.abs().max_element() > FAR { position.round() } else { DVec3::ZERO });
        }
        (position - self.0.unwrap_or_default()).as_vec3().into()
    }

    pub fn node(&self) -> Node {
        Node::at(self.0.unwrap_or_default())
    }
}

/// From sRGB, as fractions or, if any is plainly too large for that, out of 255. Alpha is left as it is.
pub fn make_linear(colours: &mut [[f32; 4]]) {
    let bytes = colours.iter().any(|colour| colour[..3].iter().any(|&value| value > 2.0));
    let table: [f32; 1021] = std::array::from_fn(|step| crate::linear_from_srgb(step as f32 / 1020.0));
    let steps = if bytes { 4.0 } else { 1020.0 };
    for colour in colours {
        for value in &mut colour[..3] {
            *value = table[((*value * steps + 0.5) as usize).min(1020)];
        }
    }
}
