//! Where a rig's screens stand, from photos in which each shows a chessboard of its own.
//!
//! The screens' sizes give the scale. The photos' lenses are unknown, and are solved for too.

mod bundle;
mod photo;

use oriel_space::{Frame, Glass, Graph, Pose, Rig};

use crate::{Refusal, refuse, require, root_mean_square};
pub use photo::{LayoutPhoto, screen_board, screen_boards};

/// More than this, in metres on the glass, and the screens are not the flat rectangles that the rig says.
const MAX_RESIDUAL: f64 = 0.0012;

/// Photos disagree when together they fit this many times worse than one by one, and by this many metres.
const DISAGREEMENT: (f64, f64) = (4.0, 0.0003);

/// A layout less certain than this, in metres, is worse than one made with a tape.
const MAX_SIGMA: f64 = 0.01;

#[derive(Clone, Debug, PartialEq)]
pub struct LayoutFit {
    /// The screen that stays where it was: of those seen, the nearest to the tracking camera.
    pub anchor: usize,
    /// For each of the rig's screens, `room_from_glass`, unless no photo shows it.
    pub poses: Vec<Option<Pose>>,
    /// The root mean square distance of the boards' corners from where the layout puts them: in pixels,
    pub residual_pixels: f64,
    /// and in metres on the glass.
    pub residual: f64,
    /// The standard deviation of the least certain screen's corners, in metres, given the sizes.
    pub deviation: f64,
}

/// `time_ms` is the animation time, which sets the joints' angles.
pub fn solve_layout(rig: &Rig, photos: &[LayoutPhoto], time_ms: f64) -> Result<LayoutFit, Refusal> {
    let graph = Graph::new(rig);
    // A screen that a marker carries has no place of its own.
    let glasses: Vec<_> = (0..rig.screens.len()).map(|screen| graph.glass(rig, screen, time_ms)).collect();
    let is_seen = |screen: usize| photos.iter().any(|photo| photo.screens().any(|seen| seen == screen));
    let seen: Vec<_> = glasses.iter().enumerate().filter_map(|(i, it)| Some((i, it.filter(|_| is_seen(i))?))).collect();
    let camera = graph.room_from(Frame::Camera(0), time_ms).unwrap_or_default().translation;
    let distance = |glass: &Glass| glass.room_from_glass.translation.distance(camera);
    let nearest = seen.iter().min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1)));
    let Some(&(anchor, anchor_glass)) = nearest.filter(|_| seen.len() > 1) else {
        return refuse("Fewer than two screens were found. Show the pattern on each, and photograph them together.");
    };

    if let Some(curved) = seen.iter().map(|(screen, _)| &rig.screens[*screen]).find(|screen| screen.is_curved()) {
        return refuse(format!("“{}” is curved, and only flat screens can be measured this way.", curved.name));
    }

    let sizes: Vec<_> = glasses.iter().map(|glass| glass.map(|glass| glass.size)).collect();
    let bundle = bundle::solve(photos, &sizes, anchor);
    if let Some((apart, _)) = seen.iter().find(|(screen, _)| bundle.anchor_from_screen[*screen].is_none()) {
        let [apart, anchor] = [*apart, anchor].map(|screen| &rig.screens[screen].name);
        return refuse(format!("Nothing links “{apart}” to “{anchor}”. Add a photo that shows it with its neighbour."));
    }
    let alone = |photo: &LayoutPhoto| {
        let first = photo.screens().find(|&screen| sizes.get(screen).is_some_and(Option::is_some))?;
        Some(bundle::solve(std::slice::from_ref(photo), &sizes, first).residual)
    };
    let agreeing = || DISAGREEMENT.0 * root_mean_square(photos.iter().filter_map(alone));
    require(
        bundle.residual <= DISAGREEMENT.1 || bundle.residual <= agreeing().min(MAX_RESIDUAL),
        format!(
            "The patterns are {:.1} mm from fitting together. Check each screen's width and height, \
             and that nothing moved between the photos. Curved screens cannot be measured this way.",
            bundle.residual * 1000.0
        ),
    )?;
    require(
        bundle.deviation <= MAX_SIGMA,
        "These photos do not fix the screens' places well enough. Add one from nearer, or from off to one side.",
    )?;
    Ok(LayoutFit {
        anchor,
        poses: bundle.anchor_from_screen.iter().map(|pose| Some(anchor_glass.room_from_glass * (*pose)?)).collect(),
        residual_pixels: bundle.residual_pixels,
        residual: bundle.residual,
        deviation: bundle.deviation,
    })
}

impl LayoutFit {
    /// Moves the screens of the rig that was solved. Their sizes and joints stay as they are.
    pub fn apply(&self, rig: &mut Rig, time_ms: f64) {
        let graph = Graph::new(rig);
        for (index, pose) in self.poses.iter().enumerate().filter(|&(index, _)| index != self.anchor) {
            let (Some(pose), Some(now)) = (pose, graph.glass(rig, index, time_ms)) else { continue };
            // A rig holds corners as they are with every joint at 0°.
            let stored = rig.screens[index].glass();
            let room_from_glass = stored.room_from_glass * now.room_from_glass.inverse() * *pose;
            rig.screens[index].place(Glass { room_from_glass, ..stored });
        }
        // Editing the chain that they were laid out from would put them back.
        rig.chain.take_if(|chain| !chain.jointed);
    }
}
