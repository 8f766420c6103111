//! Static batching: joins small parts that never move, since a draw call costs more than a few thousand vertices do.

use glam::{DAffine3, DVec3, Vec3};

use crate::{
    Alpha, Builder, Geometry, Material, Node, Packed, Part, Property, Scene, Stream, Topology, pack_direction,
};

/// With fewer small parts than this, there is nothing to gain.
const MIN_PARTS: usize = 64;
const SMALL_VERTICES: usize = 2048;
/// A geometry that is shown more often is drawn by instancing, which needs no copies.
const MAX_COPIES: usize = 4;
/// In vertices and corners. An instance this tiny costs more to start than to draw, so it is copied however often
/// it is shown, unless all such copies would come to more than [`MAX_TINY_TOTAL`].
const TINY: usize = 256;
const MAX_TINY_TOTAL: usize = 1 << 20;
/// Parts in one joined geometry. Picking passes over those whose bounds a ray misses.
const JOINED_PARTS: usize = 256;

impl Packed {
    /// The same picture in fewer draws. Nodes, clips and skins keep their numbers; parts and geometries do not.
    pub fn merged(self) -> Self {
        let joinable = joinable(&self.scene);
        let mut small: Vec<_> =
            (0..joinable.len()).filter(|&part| joinable[part]).map(|part| (self.kind(part), part)).collect();
        // Splats count on the blocks before theirs staying as they are.
        if small.len() < MIN_PARTS || self.scene.splats.is_some() {
            return self;
        }
        small.sort_unstable();
        let rest = self.scene.pose(None, 0.0).scene_from_node;
        let groups = small.chunk_by(|a, b| a.0 == b.0).flat_map(|alike| alike.chunks(JOINED_PARTS));
        let joined: Vec<_> = groups
            .map(|group| {
                let parts: Vec<Part> = group.iter().map(|&(_, part)| self.scene.parts[part]).collect();
                (parts[0], self.join(&parts, &rest))
            })
            .collect();

        let mut builder = Builder::resume(self);
        let mut joinable = joinable.into_iter();
        builder.scene.parts.retain(|_| joinable.next() == Some(false));
        for (first, Joined { origin, streams, indices }) in joined {
            let Geometry { topology, uv_sets, .. } = builder.scene.geometries[first.geometry];
            let geometry = builder.packed_geometry(topology, streams, uv_sets, Some(indices), None);
            let node = builder.node(Node::at(origin));
            builder.scene.parts.push(Part { node, geometry, ..first });
        }
        builder.into_packed().without_unused()
    }

    /// What parts must share to be drawn as one.
    fn kind(&self, part: usize) -> impl Ord + use<> {
        let Part { geometry, material, casts_shadow, .. } = self.scene.parts[part];
        let geometry = &self.scene.geometries[geometry];
        (
            material,
            casts_shadow,
            geometry.topology.corners(),
            geometry.uv_sets,
            geometry.streams.map(|span| span.is_some()),
        )
    }

    fn join(&self, parts: &[Part], scene_from_node: &[DAffine3]) -> Joined {
        // Floats are counted from nearby, so that a model far from its origin keeps its detail.
        let first = self.scene.geometries[parts[0].geometry].bounds.centre();
        let origin = scene_from_node[parts[0].node].transform_point3(first);
        let mut joined = Joined { origin, streams: Default::default(), indices: Vec::new() };
        for part in parts {
            let geometry = &self.scene.geometries[part.geometry];
            let transform = DAffine3::from_translation(-origin) * scene_from_node[part.node];
            let (start, first_vertex) =
                (joined.indices.len(), joined.streams[Stream::Position as usize].len() as u32 / 3);
            match geometry.indices {
                Some(span) => joined.indices.extend(self.words(span).iter().map(|index| first_vertex + index)),
                None => joined.indices.extend(first_vertex..first_vertex + geometry.vertices as u32),
            }
            let corners = geometry.topology.corners();
            joined.indices.truncate(start + geometry.corners() / corners * corners);
            if transform.matrix3.determinant() < 0.0 {
                joined.indices[start..].chunks_exact_mut(corners).for_each(<[u32]>::reverse);
            }
            for (stream, words) in Stream::ALL.into_iter().zip(&mut joined.streams) {
                let start = words.len();
                words.extend(self.stream::<u32>(geometry, stream));
                transform_stream(stream, &mut words[start..], transform);
            }
        }
        joined
    }

    /// Drops the geometries that no part shows, and empties the blocks that only they used.
    fn without_unused(mut self) -> Self {
        let (mut old, mut numbers) = (std::mem::take(&mut self.scene.geometries), Vec::new());
        numbers.resize(old.len(), None);
        let mut used = vec![false; self.blocks.len()];
        for part in &mut self.scene.parts {
            part.geometry = *numbers[part.geometry].get_or_insert_with(|| {
                let geometry = &mut old[part.geometry];
                geometry.streams.iter().chain([&geometry.indices]).flatten().for_each(|span| used[span.block] = true);
                let (runs, morph) = (std::mem::take(&mut geometry.runs), geometry.morph.take());
                self.scene.geometries.push(Geometry { runs, morph, ..*geometry });
                self.scene.geometries.len() - 1
            });
        }
        for block in (0..used.len()).filter(|&block| !used[block]) {
            (self.blocks[block], self.scene.blocks[block].words) = (Vec::new(), 0);
        }
        self
    }
}

struct Joined {
    origin: DVec3,
    streams: [Vec<u32>; 7],
    indices: Vec<u32>,
}

/// For each part, whether it is small, still, and drawn in no particular order.
fn joinable(scene: &Scene) -> Vec<bool> {
    let (mut moves, mut copies) = (vec![false; scene.nodes.len()], vec![0; scene.geometries.len()]);
    let channels = scene.clips.iter().flat_map(|clip| &clip.channels);
    for channel in channels.filter(|channel| !matches!(channel.property, Property::Material(_) | Property::Light(_))) {
        moves[channel.target] = true;
    }
    // A thickness is in the mesh's own units, which joining would change.
    let is_plain = |material: &Material| material.alpha != Alpha::Blend && material.finish.thickness == 0.0;
    let mut plain: Vec<_> = scene.materials.iter().map(is_plain).collect();
    scene.variants.iter().flatten().for_each(|&(own, other)| plain[own] &= plain[other]);
    for (index, node) in scene.nodes.iter().enumerate() {
        moves[index] |= node.is_hidden || node.parent.is_some_and(|parent| moves[parent]);
    }
    scene.parts.iter().for_each(|part| copies[part.geometry] += 1);
    let tiny_size = |part: &Part| {
        let geometry = &scene.geometries[part.geometry];
        Some(geometry.vertices + geometry.corners()).filter(|&size| size <= TINY)
    };
    let copies_tiny = scene.parts.iter().filter_map(tiny_size).fold(0, usize::saturating_add) <= MAX_TINY_TOTAL;
    let joinable = |part: &Part| {
        let geometry = &scene.geometries[part.geometry];
        let still = !moves[part.node] && part.skin.is_none() && geometry.morph.is_none();
        let is_copied = copies[part.geometry] <= MAX_COPIES || copies_tiny && tiny_size(part).is_some();
        let small = geometry.vertices <= SMALL_VERTICES && is_copied && !geometry.bounds.is_empty();
        still && small && plain[part.material] && geometry.topology != Topology::Points
    };
    scene.parts.iter().map(joinable).collect()
}

fn transform_stream(stream: Stream, words: &mut [u32], transform: DAffine3) {
    let handedness = transform.matrix3.determinant().signum();
    let turn = match stream {
        Stream::Position => {
            for position in bytemuck::cast_slice_mut::<u32, [f32; 3]>(words) {
                *position = transform.transform_point3(Vec3::from(*position).as_dvec3()).as_vec3().into();
            }
            return;
        }
        // The cofactors, which a part that is squashed flat still has.
        Stream::Normal => {
            let [x, y, z] = [0, 1, 2].map(|axis| transform.matrix3.col(axis));
            glam::DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * handedness
        }
        Stream::Tangent => transform.matrix3,
        _ => return,
    };
    for packed in bytemuck::cast_slice_mut::<u32, [u32; 2]>(words) {
        let [x, y, z, sign] = bytemuck::cast::<_, [i16; 4]>(*packed).map(f64::from);
        let direction = (turn * DVec3::new(x, y, z)).normalize_or_zero();
        *packed = pack_direction(direction.as_vec3().into(), (sign * handedness) as f32);
    }
}

#[cfg(test)]
mod tests {
    use glam::{DQuat, dvec3};

    use super::*;
    use crate::{Channel, Clip, Interpolation, Mesh, Ray, Shading};

    const PARTS: usize = 300;

    /// Triangles in a row a long way from the origin, each tipped, stretched and perhaps mirrored. The first rises.
    fn row() -> Packed {
        let mut builder = Builder::default();
        let material = builder.material(Material::new(Shading::Physical));
        for index in 0..PARTS {
            let scale = dvec3(if index % 2 == 0 { 1.0 } else { -1.0 }, 2.0, 0.5);
            let node = builder.node(Node { rotation: DQuat::from_rotation_x(0.3), scale, ..Node::at(place(index)) });
            let positions = vec![[-1.0, -1.0, -1.0], [1.0, -1.0, 1.0], [0.0, 1.0, 0.0]];
            let indices = (index % 3 == 0).then(|| vec![0, 1, 2]);
            builder.add(
                node,
                Mesh { positions, normals: vec![[-1.0, 0.0, 1.0]; 3], indices, ..Mesh::default() },
                material,
                true,
            );
        }
        let (times, values, interpolation) = (vec![0.0], vec![0.0, 9.0, 0.0], Interpolation::Step);
        let rise = Channel { target: 0, property: Property::Translation, interpolation, times, values, period: 1.0 };
        builder.scene.clips.push(Clip { channels: vec![rise] });
        builder.finish().0
    }

    fn place(index: usize) -> DVec3 {
        dvec3(1e7 + 3.0 * index as f64, 0.0, 0.0)
    }

    #[test]
    fn joined_parts_are_where_they_were_and_a_moving_one_still_moves() {
        let packed = row().merged();
        let scene = &packed.scene;
        assert_eq!(scene.parts.len(), 3);
        assert_eq!(scene.geometries.iter().map(Geometry::triangles).sum::<usize>(), PARTS);
        let read = |block: usize, start: usize, words: &mut [u32]| {
            words.copy_from_slice(&packed.blocks[block][start..][..words.len()]);
        };
        let posed = scene.pose(scene.clips.first(), 0.0);
        for centre in (1..PARTS).map(place).chain([DVec3::Y * 9.0]) {
            let t = scene.pick(&read, &posed, Ray { from: centre + DVec3::Z * 5.0, step: DVec3::NEG_Z });
            assert!(t.is_some_and(|t| (t - 5.0).abs() < 1e-3), "{t:?} at {centre}");
        }
    }

    #[test]
    fn a_shared_mesh_is_copied_only_if_it_is_tiny_and_the_copies_are_few_enough() {
        let parts_after = |triangles: usize, copies: usize| {
            let mut builder = Builder::default();
            let (material, node) =
                (builder.material(Material::new(Shading::Physical)), builder.node(Node::at(place(0))));
            let positions = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].repeat(triangles);
            builder.add(node, Mesh { positions, ..Mesh::default() }, material, true);
            builder.scene.parts = builder.scene.parts.repeat(copies);
            let scene = builder.finish().0.merged().scene;
            let shown: usize = scene.parts.iter().map(|part| scene.geometries[part.geometry].triangles()).sum();
            assert_eq!(shown, triangles * copies);
            scene.parts.len()
        };
        assert_eq!([parts_after(12, 1000), parts_after(100, 1000), parts_after(12, 20_000)], [4, 1000, 20_000]);
    }

    #[test]
    fn joined_normals_stay_square_to_their_faces() {
        let packed = row().merged();
        let geometry = &packed.scene.geometries[1];
        let positions = packed.stream::<[f32; 3]>(geometry, Stream::Position);
        let normals = packed.stream::<[i16; 4]>(geometry, Stream::Normal);
        for corners in packed.words(geometry.indices.unwrap()).chunks(3) {
            let [a, b, c] = [0, 1, 2].map(|corner| Vec3::from(positions[corners[corner] as usize]));
            let normal = Vec3::from_slice(&normals[corners[0] as usize].map(f32::from)).normalize();
            assert!(normal.abs_diff_eq((b - a).cross(c - a).normalize(), 1e-3));
        }
    }
}
