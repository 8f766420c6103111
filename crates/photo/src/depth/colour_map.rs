//! Turns a grey picture, or one in the colours of a known colour map, back into levels.

use glam::{IVec2, Vec3};

use crate::grid::{Grid, cells, mean};

/// The mean difference between channels that compression leaves in a grey picture.
const GREY_TOLERANCE: f32 = 0.012;
/// The mean distance from a colour map's own colours that compression and resizing leave.
const TOLERANCE: f32 = 0.035;

/// From its dark or cold end.
type Ramp = [Vec3; 256];

fn ramps() -> impl Iterator<Item = Ramp> {
    use colorous::{CIVIDIS, INFERNO, MAGMA, PLASMA, SPECTRAL, TURBO, VIRIDIS};
    let sampled = |gradient: colorous::Gradient| -> Ramp {
        std::array::from_fn(|step| Vec3::from(gradient.eval_rational(step, 256).as_array().map(f32::from)) / 255.0)
    };
    let mut spectral = sampled(SPECTRAL);
    spectral.reverse();
    let jet = std::array::from_fn(|step| {
        (1.5 - (4.0 * step as f32 / 255.0 - Vec3::new(3.0, 2.0, 1.0)).abs()).clamp(Vec3::ZERO, Vec3::ONE)
    });
    [INFERNO, MAGMA, PLASMA, VIRIDIS, CIVIDIS, TURBO].map(sampled).into_iter().chain([spectral, jet])
}

/// The step, and how far its colour is from this one.
fn nearest(ramp: &Ramp, colour: Vec3) -> (u8, f32) {
    let steps = (0..=u8::MAX).zip(ramp).map(|(step, known)| (step, known.distance_squared(colour)));
    let (step, squared) = steps.fold((0, f32::INFINITY), |best, next| if next.1 < best.1 { next } else { best });
    (step, squared.sqrt())
}

/// A few of its colours, from all over it.
fn sample(colours: &Grid<Vec3>) -> impl Iterator<Item = Vec3> {
    let spread = IVec2::splat(24);
    cells(spread).map(move |cell| colours[(2 * cell + 1) * colours.size / (2 * spread)])
}

pub fn is_grey(colours: &Grid<Vec3>) -> bool {
    mean(sample(colours).map(|colour| colour.max_element() - colour.min_element())) < Some(GREY_TOLERANCE)
}

/// `None` if it is neither.
pub fn levels(colours: &Grid<Vec3>) -> Option<Grid<f32>> {
    if is_grey(colours) {
        return Some(colours.map(|colour| colour.element_sum() / 3.0));
    }
    let some: Vec<_> = sample(colours).collect();
    let fits = ramps().filter_map(|ramp| Some((mean(some.iter().map(|&colour| nearest(&ramp, colour).1))?, ramp)));
    let (_, ramp) = fits.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(error, _)| *error < TOLERANCE)?;
    // Each colour of six bits a channel is looked up once.
    let mut steps = vec![None; 1 << 18];
    Some(colours.map(|colour| {
        let key = (colour * 63.0).round().as_uvec3();
        let step = steps[(key.x << 12 | key.y << 6 | key.z) as usize].get_or_insert_with(|| nearest(&ramp, colour).0);
        f32::from(*step) / 255.0
    }))
}
