//! A WebXR frame on screens that are warped, blended, curved or share a window (`docs/methods/webxr.md`).
//!
//! The page draws flat views, in one pass or several, and `web/xr/warp.js` draws each screen's [`Sheet`] with them.

mod fields;
mod sheet;

use std::rc::Rc;

use glam::{DMat4, DVec2, DVec3, dvec2};
use oriel_space::{
    Pose,
    output::{File, Mask, Mesh, Output, Outputs, Overlaps},
};

pub use sheet::Sheet;

use super::{XrFrame, XrRequest, XrView, xr::projection};
use crate::{Now, Session};

/// What is kept from frame to frame.
#[derive(Default)]
pub struct XrWarp {
    /// One for each of the window's screens.
    pub sheets: Vec<Sheet>,
    /// They have been made anew since the caller last cleared this.
    pub is_fresh: bool,
    /// Of the last frame. There is one, unless the screens go too far round, or show different people's views.
    pub passes: Vec<XrPass>,
    /// With the numbers of the meshes and masks that had come.
    made_for: Option<(Outputs, Vec<u64>)>,
    is_split: bool,
}

/// One drawing of the scene by the page.
pub struct XrPass {
    pub views: Vec<XrView>,
    /// For each sheet that it has a part in, and each eye in the order of their pictures: the map from the surface's own
    /// frame to that eye's clip space, and the eye in that frame.
    pub sights: Vec<Option<[(DMat4, DVec3); 2]>>,
}

impl XrWarp {
    /// As [`Session::xr_frame`], for a session that [`needs_xr_warp`](Session::needs_xr_warp).
    pub fn frame(&mut self, session: &mut Session, request: &XrRequest, time_ms: f64, now: Now) -> Option<XrFrame> {
        let (moment, cover, pane) = session.look_for_page(time_ms, now).filter(|_| !session.awaits_rig_files())?;
        let (outputs, mut frame) =
            (session.outputs_at(&moment, &cover)?, session.xr_poses(request, &moment, &cover, pane));
        let meshes: Vec<_> = outputs.screens.iter().map(|output| session.mesh(output.mesh.as_ref()?)).collect();

        self.plan(
            &frame,
            request,
            &outputs,
            &meshes,
            session.rig_files_for_painter().map(|(number, _)| number).collect(),
        );
        frame.views.clone_from(&self.passes.first()?.views);
        frame.lit_from = Some(Rc::new(move |at| lit_from(&outputs, &meshes, at)));
        Some(frame)
    }

    fn plan(
        &mut self,
        frame: &XrFrame,
        request: &XrRequest,
        outputs: &Outputs,
        meshes: &[Option<Rc<Mesh>>],
        files: Vec<u64>,
    ) {
        let mut still = outputs.clone();
        for output in &mut still.screens {
            (output.eyes, output.surface.glass.room_from_glass) = Default::default();
        }
        let wanted = Some((still, files));
        if self.made_for != wanted {
            let overlaps = Overlaps::new(&outputs.beams);
            let screens = outputs.screens.iter().zip(meshes);
            self.sheets =
                screens.map(|(output, mesh)| Sheet::new(output, mesh.as_deref(), outputs, &overlaps)).collect();
            (self.made_for, self.is_fresh) = (wanted, true);
        }

        let was_split = std::mem::take(&mut self.is_split);
        self.passes.clear();
        for (index, Output { eyes, .. }) in outputs.screens.iter().enumerate() {
            if outputs.screens[..index].iter().any(|earlier| earlier.eyes == *eyes) {
                continue;
            }
            let alike = outputs.screens.iter().zip(&self.sheets).filter(|(output, _)| output.eyes == *eyes);
            let screens: Vec<_> = alike.map(|(output, sheet)| (&output.surface, &sheet.lattice[..])).collect();
            let fields = fields::fields(&screens, *eyes, was_split);
            self.is_split |= fields.len() > 1;
            for field in fields {
                let drawn = request.drawn(field.tangents);
                let poses = eyes.map(|eye| Pose::new(eye, field.room_from_view));
                let sight = |output: &Output| {
                    let room_from_surface = output.surface.room_from_surface();
                    [0, 1].map(|slot| {
                        let view_from_surface = poses[slot].inverse() * room_from_surface;
                        (
                            projection(drawn[slot], 1.0, 2.0) * view_from_surface.matrix(),
                            view_from_surface.inverse().translation,
                        )
                    })
                };
                self.passes.push(XrPass {
                    views: frame.views_of(request, poses, drawn, field.tangents),
                    sights: outputs
                        .screens
                        .iter()
                        .map(|output| (output.eyes == *eyes).then(|| sight(output)))
                        .collect(),
                });
            }
        }
    }

    /// The frame with that pass's views, as `web/xr/numbers.js` describes, and then what it has for each sheet.
    pub fn numbers(frame: &XrFrame, pass: &XrPass) -> Vec<f64> {
        let mut numbers = Vec::new();
        frame.write(&pass.views, &mut numbers);
        for sight in &pass.sights {
            let [first, second] = sight.unwrap_or_default();
            numbers.push(sight.is_some().into());
            numbers.extend([first.0, second.0].iter().flat_map(DMat4::to_cols_array));
            numbers.extend([first.1, second.1].iter().flat_map(DVec3::to_array));
        }
        numbers
    }

    /// From a file as the painter is given it.
    pub fn mask(file: &[u8]) -> Option<Mask> {
        if let Ok(File::Mask(mask)) = postcard::from_bytes(file) { Some(mask) } else { None }
    }
}

/// The point that a place on the canvas lights, and the eyes that it is drawn for. Off every picture, the first that
/// can be is carried on past its edge.
fn lit_from(outputs: &Outputs, meshes: &[Option<Rc<Mesh>>], at: DVec2) -> Option<(DVec3, [DVec3; 2])> {
    let at = dvec2(at.x, 1.0 - at.y);
    let places = outputs.screens.iter().zip(meshes);
    let mut places =
        places.filter_map(|(output, mesh)| Some((output, output.picture_from_canvas(at, mesh.as_deref())?)));
    let (output, picture) =
        places.clone().rfind(|(output, picture)| output.shows(at, *picture)).or_else(|| places.next())?;
    Some((output.surface.point(picture), output.eyes))
}
