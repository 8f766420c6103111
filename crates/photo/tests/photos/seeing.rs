//! What an eye sees through the picture's frame, by a plain rasteriser.

use glam::{Vec2, Vec3, Vec3Swizzles, vec2};
use oriel_scene::{Slot, Stream};

use crate::opening::Opened;

#[derive(Clone, Copy, Debug)]
pub struct Seen {
    pub colour: [u8; 3],
    /// Along the camera's axis.
    pub depth: f32,
    /// 0 for the photo itself.
    pub image: usize,
    /// On that image, from 0 to 1.
    pub texel: Vec2,
}

pub struct View {
    pub size: [usize; 2],
    pub pixels: Vec<Option<Seen>>,
}

impl View {
    /// From 0 to 1, from the top left.
    pub fn at(&self, x: f32, y: f32) -> Seen {
        self.pixels[(y * self.size[1] as f32) as usize * self.size[0] + (x * self.size[0] as f32) as usize].unwrap()
    }
}

/// The picture's width and height, one unit from the camera.
pub fn tangents(opened: &Opened) -> Vec2 {
    let [low, high] = opened.info.extent.viewpoint.unwrap().picture.unwrap().corners;
    (high - low).as_vec2()
}

/// The eye has moved right and up from the camera by `head`, in widths of the frame.
pub fn see(opened: &Opened, head: Vec2, size: [usize; 2]) -> View {
    let (packed, near) = (&opened.packed, opened.info.extent.viewpoint.unwrap().picture.unwrap().near as f32);
    let (frame, pixels) = (tangents(opened) * near, vec2(size[0] as f32, size[1] as f32));
    let eye = head * frame.x;
    let project = |point: Vec3| {
        let on_glass = eye + (point.xy() - eye) * near / -point.z;
        (on_glass / frame * vec2(1.0, -1.0) + 0.5) * pixels
    };
    let mut view = View { size, pixels: vec![None; size[0] * size[1]] };
    for part in &packed.scene.parts {
        let (geometry, material) = (&packed.scene.geometries[part.geometry], &packed.scene.materials[part.material]);
        let (span, map) = (geometry.indices.unwrap(), material.maps[Slot::Colour as usize].unwrap());
        let (positions, uvs) =
            (packed.stream::<[f32; 3]>(geometry, Stream::Position), packed.stream::<[f32; 2]>(geometry, Stream::Uv));
        let image = &opened.images[map.image];
        for corners in packed.blocks[span.block][span.start..][..span.words].as_chunks::<3>().0 {
            let points = corners.map(|corner| Vec3::from(positions[corner as usize]));
            let [a, b, c] = points.map(project);
            let area = (b - a).perp_dot(c - a);
            if area.abs() < 1e-7 || area > 0.0 && !material.double_sided {
                continue;
            }
            let low = (a.min(b).min(c) - 0.51).ceil().max(Vec2::ZERO).as_uvec2();
            let high = (a.max(b).max(c) + 0.51).min(pixels).as_uvec2();
            for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
                let at = vec2(x as f32, y as f32) + 0.5;
                let shares =
                    Vec3::from([(b, c), (c, a), (a, b)].map(|(from, to)| (from - at).perp_dot(to - at) / area));
                let weights = shares / Vec3::from(points.map(|point| -point.z));
                let (depth, pixel) =
                    (weights.element_sum().recip(), &mut view.pixels[y as usize * size[0] + x as usize]);
                if shares.min_element() >= -1e-4 && pixel.is_none_or(|seen| depth < seen.depth) {
                    let uv: Vec2 = (0..3).map(|it| Vec2::from(uvs[corners[it] as usize]) * weights[it] * depth).sum();
                    let texel = map.image_from_uv.transform_point2(uv).clamp(Vec2::ZERO, Vec2::splat(0.99999));
                    let [r, g, b, _] =
                        image[((texel.x * image.width() as f32) as u32, (texel.y * image.height() as f32) as u32)].0;
                    *pixel = Some(Seen { colour: [r, g, b], depth, image: map.image, texel });
                }
            }
        }
    }
    view
}

pub fn from_camera(opened: &Opened) -> View {
    see(opened, Vec2::ZERO, [100, 100])
}

/// Eight places round the camera, this far from it.
pub fn heads(travel: f32) -> impl Iterator<Item = Vec2> {
    (0..8).map(move |step| Vec2::from_angle(step as f32 * std::f32::consts::FRAC_PI_4) * travel)
}
