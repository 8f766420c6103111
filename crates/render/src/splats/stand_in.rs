//! A coarse solid that casts the shadows of a model's splats, which are too many to draw again for that.

use glam::{IVec3, Mat3, Vec3};
use oriel_scene::{Bounds, Builder, Material, Mesh, Node, Packed, Shading};

use super::SplatModel;
use super::thinning::coverage;

/// Voxels along the longest side. A shadow's filter hides their steps.
const VOXELS: f64 = 56.0;
const SAMPLES: usize = 1 << 15;
/// A voxel is solid if its splats would cover this share of one of its faces.
const SOLID: f32 = 0.5;
/// A large splat is spread over up to this many points along each axis.
const MOST_SPREAD: f32 = 12.0;

/// In the scene's frame, and within `bulk`. `None` if nothing there is solid.
pub fn stand_in(model: &SplatModel, bulk: Bounds) -> Option<Packed> {
    let voxel = Some(bulk.size().max_element() / VOXELS).filter(|voxel| voxel.is_normal())?;
    let size = (bulk.size() / voxel).ceil().as_ivec3().max(IVec3::ONE);
    let place = |at: IVec3| {
        (at.cmpge(IVec3::ZERO).all() && at.cmplt(size).all()).then(|| (at.x + size.x * (at.y + size.y * at.z)) as usize)
    };
    let mut covered = vec![0f32; size.element_product() as usize];
    let share = (SAMPLES as f32 / model.splats.count as f32).min(1.0);
    for part in &model.splats.parts {
        let voxels_from_splats: Mat3 = (part.scene_from_splats.matrix3 / voxel).as_mat3();
        let per_coverage = std::f32::consts::TAU * voxels_from_splats.determinant().abs().powf(2.0 / 3.0) / share;
        let wanted = (part.splats.len() as f32 * share).ceil() as usize;
        model.visit_some(part.splats.clone(), wanted, 4, &mut |_, splat| {
            let centre = (part.scene_from_splats.transform_point3(splat.centre().as_dvec3()) - bulk.min) / voxel;
            // Out to 1.2 standard deviations, where it has half its opacity.
            let axes = voxels_from_splats * splat.axes() * 2.4;
            let points = Vec3::from([0, 1, 2].map(|axis| axes.col(axis).length())).ceil();
            let points = points.clamp(Vec3::ONE, Vec3::splat(MOST_SPREAD));
            let each = (coverage(&splat) * per_coverage / points.element_product()).min(splat.opacity() / share);
            let [columns, rows, count] = [points.x, points.y, points.element_product()].map(|count| count as i32);
            for nth in 0..count {
                let step = IVec3::new(nth % columns, nth / columns % rows, nth / columns / rows).as_vec3();
                if let Some(at) = place((centre.as_vec3() + axes * ((step + 0.5) / points - 0.5)).floor().as_ivec3()) {
                    covered[at] += each;
                }
            }
        });
    }

    let is_solid = |at: IVec3| place(at).is_some_and(|at| covered[at] >= SOLID);
    let (mut positions, mut indices) = (Vec::new(), Vec::new());
    for nth in (0..size.element_product()).filter(|&nth| covered[nth as usize] >= SOLID) {
        let at = IVec3::new(nth % size.x, nth / size.x % size.y, nth / size.x / size.y);
        for face in 0..6 {
            let [out, across, up] = [0, 1, 2].map(|next| IVec3::AXES[(face + next) % 3]);
            if !is_solid(if face < 3 { at + out } else { at - out }) {
                let corner = if face < 3 { at + out } else { at };
                indices.extend([0, 1, 2, 0, 2, 3].map(|nth| positions.len() as u32 + nth));
                let on_grid = [corner, corner + across, corner + across + up, corner + up];
                positions.extend(on_grid.map(|at| (at.as_dvec3() * voxel).min(bulk.size()).as_vec3().to_array()));
            }
        }
    }
    if positions.is_empty() {
        return None;
    }
    let mut builder = Builder::default();
    let material = builder.material(Material { double_sided: true, ..Material::new(Shading::Unlit) });
    let node = builder.node(Node::at(bulk.min));
    builder.add(node, Mesh { positions, indices: Some(indices), ..Mesh::default() }, material, true);
    Some(builder.finish().0)
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, dvec3, vec3};
    use oriel_scene::Gaussian;

    use super::*;
    use crate::splats::model::tests::{model, noise};

    #[test]
    fn a_wall_casts_a_shadow_and_specks_and_haze_do_not() {
        let at = |index, z| vec3(0.5 * noise(index, 0), noise(index, 1), z);
        let small = |centre| Gaussian { centre, scale: Vec3::splat(0.002), ..Gaussian::default() };
        let wall = (0..100_000).map(|index| small(at(index, 0.51)));
        let specks = (0..50).map(|index| small(at(index, 0.9)));
        let haze = Gaussian { scale: Vec3::splat(0.2), opacity: 0.05, ..small(Vec3::splat(0.5)) };
        let bulk = Bounds { min: DVec3::ZERO, max: DVec3::ONE };
        let Bounds { min, max } = stand_in(&model(wall.chain(specks).chain([haze])), bulk).unwrap().scene.reach;
        assert!(
            min.distance(dvec3(0.0, 0.0, 0.51)) < 0.03 && max.distance(dvec3(0.5, 1.0, 0.51)) < 0.03,
            "{min} {max}"
        );
    }
}
