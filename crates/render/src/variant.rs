//! Which permutation of the surface shader a draw needs.

use oriel_scene::{Alpha, Fill, Finish, Geometry, Material, Mesh, Shading, Slot, Stream, Topology};
use wgpu::{Face, VertexAttribute, VertexFormat};

use crate::camera::CAMERA_SOURCE;
use crate::maps::{self, Slots};

/// The BSDF lobes that glTF's extensions add to a physical surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lobes {
    coat: bool,
    sheen: bool,
    film: bool,
    anisotropy: bool,
    /// It shows the backdrop.
    pub transmissive: bool,
    dispersion: bool,
}

impl Lobes {
    fn of(finish: &Finish) -> Self {
        Self {
            coat: finish.coat > 0.0,
            sheen: finish.sheen.max_element() > 0.0,
            film: finish.film > 0.0,
            anisotropy: finish.anisotropy > 0.0,
            transmissive: finish.transmission > 0.0,
            dispersion: finish.dispersion > 0.0,
        }
    }
}

/// Everything that one pipeline differs from another by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    /// `None` writes depth alone, for the shadow map.
    pub shading: Option<Shading>,
    /// As it is drawn, which the fill mode may change.
    pub topology: Topology,
    /// The streams that it reads, in the order of [`Stream`].
    streams: [bool; 7],
    uv_sets: usize,
    /// The maps in the material's group, and those of them that it reads.
    pub bound: Slots,
    maps: Slots,
    pub lobes: Lobes,
    /// Its model has lights of its own.
    lights: bool,
    pub mask: bool,
    pub blend: bool,
    pub culled: Option<Face>,
    /// Its transform turns it inside out, so its triangles wind the other way.
    pub mirrored: bool,
}

impl Variant {
    /// `bound` says which of the material's maps have an image.
    pub fn new(
        geometry: &Geometry,
        material: &Material,
        bound: Slots,
        skinned: bool,
        mirrored: bool,
        fill: Fill,
        has_lights: bool,
    ) -> Self {
        let has = |stream| geometry.stream(stream).is_some();
        let topology = match (fill, geometry.topology) {
            (Fill::Points, _) => Topology::Points,
            (Fill::Wireframe, Topology::Triangles) => Topology::Lines,
            (_, topology) => topology,
        };
        let faces = topology == Topology::Triangles;
        // Lines and points have no face to take a normal from.
        let shading = if faces || has(Stream::Normal) { material.shading } else { Shading::Unlit };
        let physical = shading == Shading::Physical;
        let maps = Slots::of(|slot| {
            bound.has(slot) && has(Stream::Uv) && (slot.is_base() || physical) && (faces || !slot.needs_tangents())
        });
        let lobes = if physical && faces { Lobes::of(&material.finish) } else { Lobes::default() };
        let streams = Stream::ALL.map(|stream| {
            has(stream)
                && match stream {
                    Stream::Position | Stream::Colour => true,
                    Stream::Normal => shading != Shading::Unlit,
                    Stream::Tangent => needs_tangents(maps, lobes) && has(Stream::Normal),
                    Stream::Ambient => shading == Shading::Matte,
                    Stream::Uv => maps.count() > 0,
                    Stream::Influence => skinned,
                }
        });
        Self {
            shading: Some(shading),
            topology,
            streams,
            uv_sets: if maps.count() > 0 { geometry.uv_sets } else { 0 },
            bound,
            maps,
            lobes,
            lights: has_lights && physical,
            mask: matches!(material.alpha, Alpha::Mask(_)),
            blend: material.alpha == Alpha::Blend,
            culled: (faces && !material.double_sided).then_some(Face::Back),
            mirrored: mirrored && faces,
        }
    }

    /// The same draw into the shadow map. What is clear and unlit is a glow or a label, and casts none.
    pub fn shadow_pass(self) -> Option<Self> {
        let (has_alpha, transmissive) = (self.mask || self.blend, self.lobes.transmissive);
        let maps = Slots::of(|slot| match slot {
            _ if slot.is_base() => self.maps.has(slot) && has_alpha,
            Slot::Transmission | Slot::MetalRough => self.maps.has(slot) && transmissive,
            _ => false,
        });
        let streams = Stream::ALL.map(|stream| {
            self.reads(stream)
                && (matches!(stream, Stream::Position | Stream::Influence)
                    || (stream == Stream::Uv && maps.count() > 0)
                    || (stream == Stream::Colour && has_alpha))
        });
        (self.topology == Topology::Triangles && (self.is_lit() || !self.blend)).then_some(Self {
            shading: None,
            streams,
            uv_sets: if maps.count() > 0 { self.uv_sets } else { 0 },
            bound: if has_alpha || transmissive { self.bound } else { Slots::default() },
            maps,
            lobes: Lobes { transmissive, ..Lobes::default() },
            lights: false,
            culled: None,
            mirrored: false,
            ..self
        })
    }

    /// The draws that make it, in order. The far side of something clear must come before the near side.
    pub fn sides(self) -> Vec<Self> {
        if self.blend && self.culled.is_none() && self.topology == Topology::Triangles {
            [Face::Front, Face::Back].map(|face| Self { culled: Some(face), ..self }).into()
        } else {
            vec![self]
        }
    }

    /// Whether it has a fragment stage, and needs its own material's group for it.
    pub fn reads_material(&self) -> bool {
        self.shading.is_some() || self.mask || self.blend || self.lobes.transmissive
    }

    fn reads(&self, stream: Stream) -> bool {
        self.streams[stream as usize]
    }

    /// In the order of their vertex buffers, which follow the instances'.
    pub fn streams(&self) -> impl Iterator<Item = Stream> {
        Stream::ALL.into_iter().filter(|&stream| self.reads(stream))
    }

    fn is_lit(&self) -> bool {
        matches!(self.shading, Some(Shading::Matte | Shading::Physical))
    }

    /// A stream's stride in bytes, and its attributes.
    pub fn layout(&self, stream: Stream) -> (u64, Vec<VertexAttribute>) {
        let at = |shader_location, format, offset| VertexAttribute { format, offset, shader_location };
        let sets = self.uv_sets as u64;
        match stream {
            Stream::Position => (12, vec![at(4, VertexFormat::Float32x3, 0)]),
            Stream::Normal => (8, vec![at(5, VertexFormat::Snorm16x4, 0)]),
            Stream::Tangent => (8, vec![at(6, VertexFormat::Snorm16x4, 0)]),
            Stream::Colour => (8, vec![at(7, VertexFormat::Unorm16x4, 0)]),
            Stream::Ambient => (8, vec![at(8, VertexFormat::Unorm16x4, 0)]),
            Stream::Uv => {
                // The shader takes one set or all of them. Those that the mesh lacks repeat its first.
                let taken = if sets > 1 { Mesh::MOST_UV_SETS as u64 } else { 1 };
                let set = |set: u64| at(9 + set as u32, VertexFormat::Float32x2, if set < sets { 8 * set } else { 0 });
                (8 * sets, (0..taken).map(set).collect())
            }
            Stream::Influence => (24, vec![at(13, VertexFormat::Uint16x4, 0), at(14, VertexFormat::Float32x4, 8)]),
        }
    }

    pub fn source(&self) -> String {
        let parts = [
            (CAMERA_SOURCE, true),
            (crate::wgsl!("shaders/surface.wgsl"), true),
            (crate::wgsl!("shaders/light.wgsl"), self.is_lit()),
            (crate::wgsl!("shaders/physical.wgsl"), self.shading == Some(Shading::Physical)),
            (crate::wgsl!("shaders/punctual.wgsl"), self.lights),
            (crate::wgsl!("shaders/extensions.wgsl"), self.is_lit() && self.lobes != Lobes::default()),
        ];
        let mut keeping = Vec::new();
        let mut source = String::new();
        for line in parts.into_iter().filter(|(_, is_used)| *is_used).flat_map(|(part, _)| part.lines()) {
            match (line, line.strip_prefix("#if ")) {
                (_, Some(name)) => keeping.push(self.defines(name)),
                ("#else", _) => keeping.last_mut().into_iter().for_each(|keep| *keep = !*keep),
                ("#end", _) => drop(keeping.pop()),
                _ if keeping.contains(&false) => {}
                _ => source.extend([line, "\n"]),
            }
        }
        maps::source(&source, self.bound, self.maps) + &source
    }

    fn defines(&self, name: &str) -> bool {
        match name {
            "SHADOW_PASS" => self.shading.is_none(),
            "UNLIT" => self.shading == Some(Shading::Unlit),
            "MATTE" => self.shading == Some(Shading::Matte),
            "PHYSICAL" => self.shading == Some(Shading::Physical),
            "TRIANGLES" => self.topology == Topology::Triangles,
            "SPRITES" => self.topology == Topology::Points,
            "NORMALS" => self.reads(Stream::Normal),
            "TANGENTS" => self.reads(Stream::Tangent),
            "COLOURS" => self.reads(Stream::Colour),
            "SKIN" => self.reads(Stream::Influence),
            "UVS" => self.uv_sets > 0,
            "UV_SETS" => self.uv_sets > 1,
            "TANGENT_FRAME" => needs_tangents(self.maps, self.lobes),
            "NORMAL_MAP" => self.maps.has(Slot::Normal),
            "COAT_NORMAL_MAP" => self.maps.has(Slot::CoatNormal),
            "COAT" => self.lobes.coat,
            "SHEEN" => self.lobes.sheen,
            "FILM" => self.lobes.film,
            "ANISOTROPY" => self.lobes.anisotropy,
            "TRANSMISSION" => self.lobes.transmissive,
            "DISPERSION" => self.lobes.dispersion,
            "LIGHTS" => self.lights,
            "MASK" => self.mask,
            "BLEND" => self.blend,
            _ => unreachable!("the shader asks about an unknown name"),
        }
    }
}

fn needs_tangents(maps: Slots, lobes: Lobes) -> bool {
    lobes.anisotropy || maps.iter().any(Slot::needs_tangents)
}
