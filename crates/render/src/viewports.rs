//! How one eye or two share the canvas.

use glam::{DVec2, DVec3};
use oriel_scene::{Eyepiece, Eyes, Order, Projection, Stereo};
use oriel_space::{Frustum, Glass, View};

use crate::fullscreen::{Filter, Lenses};

/// The fixed perspective's eye is this many of the stage's diagonals in front of it: a 45° lens.
const FIXED_DISTANCE: f64 = 1.2;

/// One eye, and the part of its picture that it fills.
pub struct Viewport {
    pub eye: usize,
    pub view: Option<View>,
    /// Left and top, then right and bottom, as fractions of the picture.
    pub corners: [DVec2; 2],
}

pub struct Viewports {
    pub viewports: Vec<Viewport>,
    pub projection: Projection,
    /// What turns the pictures into the canvas. Without one, the viewports are drawn straight onto it.
    pub filter: Option<Filter>,
    /// How many pictures there are: one, or one for each eye.
    pub pictures: usize,
    pub lenses: Option<Lenses>,
}

impl Viewports {
    pub fn new(order: &Order) -> Self {
        let whole = [[DVec2::ZERO, DVec2::ONE]; 2];
        let halves = |step: DVec2| [[DVec2::ZERO, DVec2::ONE - step], [step, DVec2::ONE]];
        let (mut projection, mut lenses) = (order.look.projection, None);
        let (mut views, (corners, filter, pictures)) = match order.shot.eyes {
            Eyes::One(view) => (vec![view], (whole, None, 1)),
            Eyes::Two(stereo, views) => {
                let sharing = match stereo {
                    Stereo::SideBySide => (halves(DVec2::X / 2.0), None, 1),
                    Stereo::TopBottom => (halves(DVec2::Y / 2.0), None, 1),
                    Stereo::Anaglyph => (whole, Some(Filter::Anaglyph), 2),
                    Stereo::Rows => (whole, Some(Filter::Rows), 2),
                    Stereo::Headset(eyepieces) => {
                        // A screen that is strapped to the head has no ordinary picture to compare with.
                        (projection, lenses) =
                            (Projection::Window, Some([0, 1].map(|eye| lens(eyepieces[eye], views[eye]))));
                        (halves(DVec2::X / 2.0), Some(Filter::Headset), 1)
                    }
                };
                (views.to_vec(), sharing)
            }
        };
        if projection == Projection::Fixed {
            fix_viewpoint(&mut views, order.shot.stage);
        }
        let viewports =
            views.into_iter().zip(corners).enumerate().map(|(eye, (view, corners))| Viewport { eye, view, corners });
        Self { viewports: viewports.collect(), projection, filter, pictures, lenses }
    }
}

/// `Lens` in `fullscreen.wgsl`.
fn lens(Eyepiece { corners: [from, to], distortion: [k1, k2] }: Eyepiece, view: Option<View>) -> [[f32; 4]; 3] {
    let field = view.map(|view| view.frustum(1.0));
    let field =
        field.map_or([-1.0, 1.0, 1.0, -1.0], |Frustum { left, right, bottom, top, .. }| [left, top, right, bottom]);
    [[from.x, from.y, to.x, to.y], field, [k1, k2, 0.0, 0.0]].map(|row| row.map(|value| value as f32))
}

/// Where the fixed perspective is seen from.
pub fn fixed_head(stage: Glass) -> DVec3 {
    stage.room_from_glass * (DVec3::Z * FIXED_DISTANCE * stage.size.length())
}

/// Moves the head to a fixed place before the stage. A pair of eyes keeps its spacing.
fn fix_viewpoint(views: &mut [Option<View>], stage: Glass) {
    let eyes: Vec<DVec3> = views.iter().flatten().map(View::eye_in_room).collect();
    let head = eyes.iter().sum::<DVec3>() / eyes.len() as f64;
    for view in views {
        *view = view.and_then(|view| view.glass().view_from(fixed_head(stage) + view.eye_in_room() - head));
    }
}
