//! What `web/xr/` and `web/tracking.js` call. It is here so that the site's module does not carry it.
//! Numbers cross in one array each way, since these are called on every frame.

use glam::{DMat4, DVec3, dvec2};
use oriel::{Core, warped_frame};
use oriel_calibrate::size_from_diagonal;
use oriel_session::engines::{Basis, PageCamera, Placement, XrFrame, XrRequest, XrWarp, pose_numbers};
use oriel_space::Pose;
use wasm_bindgen::prelude::*;

/// A WebXR session's geometry.
#[wasm_bindgen]
#[derive(Default)]
pub struct XrGeometry {
    placement: Placement,
    shares_field: bool,
    last: Option<XrFrame>,
    numbers: Vec<f64>,
    warp: XrWarp,
    /// For the code that `warp` needs.
    has_asked: bool,
}

#[wasm_bindgen]
impl XrGeometry {
    #[wasm_bindgen(constructor)]
    pub fn new(shares_field: bool) -> Self {
        Self { shares_field, ..Self::default() }
    }

    /// `basis` is 0 to fit, 1 for life size and 2 for the room. The rest is as in [`Placement`].
    #[expect(clippy::too_many_arguments, reason = "a structure would need a reader")]
    pub fn place(&mut self, basis: u8, x: f64, y: f64, z: f64, turn: f64, doublings: f64, floor: f64) {
        let basis = [Basis::Fit, Basis::Life, Basis::Room][usize::from(basis.min(2))];
        self.placement = Placement { basis, shift: DVec3::new(x, y, z), turn, doublings, floor };
    }

    /// Fills `into` as `web/xr/numbers.js` describes, and returns whether there is anything to see. On
    /// screens that are not plain, what they are drawn with stands for `true`.
    #[wasm_bindgen(unchecked_return_type = "boolean | [Float64Array[], any[] | undefined]")]
    pub fn frame(&mut self, core: &Core, time_ms: f64, near: f64, far: f64, into: &mut [f64]) -> JsValue {
        let request = XrRequest { placement: self.placement, near, far, shares_field: self.shares_field };
        let needs_warp = core.app().session().needs_xr_warp();
        let warped = needs_warp.then(|| warped_frame(core, !std::mem::replace(&mut self.has_asked, true)));
        let found = core.app().with_picker(|picker| {
            core.app().look(|session, now| {
                session.frame(time_ms, picker, &[], now);
                match warped {
                    Some(warped) => warped?(&mut self.warp, session, &request, time_ms, now),
                    None => Some((session.xr_frame(&request, time_ms, now)?, JsValue::TRUE)),
                }
            })
        });
        let (last, report) = found.unzip();
        self.last = last;
        if let Some(frame) = &self.last {
            frame.write(&frame.views, &mut self.numbers);
            into.copy_from_slice(&self.numbers);
        }
        report.unwrap_or(JsValue::FALSE)
    }

    /// [`XrFrame::ray`], or with `on_glass` [`XrFrame::aim`], as of the last frame. Then comes the same line from
    /// `behind` metres further back.
    pub fn ray(&self, x: f64, y: f64, on_glass: bool, behind: f64, into: &mut [f64]) {
        if let Some(frame) = &self.last {
            let ray = if on_glass { frame.aim(dvec2(x, y)) } else { frame.ray(dvec2(x, y)) };
            into[..7].copy_from_slice(&pose_numbers(ray));
            into[7..].copy_from_slice(&pose_numbers(ray * Pose::from_translation(DVec3::Z * behind)));
        }
    }
}

/// [`XrGeometry::frame`] takes the place of the core's own animation frames, and this sends its events.
#[wasm_bindgen(js_name = yieldFrames)]
pub fn yield_frames(core: &Core) {
    core.app().yield_frames();
}

/// Starts the camera, unless another window has a tracker to follow.
#[wasm_bindgen(js_name = startCameraIfIdle)]
pub fn start_camera_if_idle(core: &Core) {
    if core.app().session().tracker().is_none() {
        core.start_camera(None);
    }
}

/// Keeps the size of this window's screen, from its diagonal in metres.
#[wasm_bindgen(js_name = setDiagonal, unchecked_return_type = "Promise<void>")]
pub fn set_diagonal(core: &Core, metres: f64) -> js_sys::Promise {
    let monitor = core.app().session().display().monitor();
    let pixels = monitor.oriented(dvec2(monitor.pixels[0].into(), monitor.pixels[1].into()));
    core.edit(move |extras, session| (extras.set_screen_size)(session, Some(size_from_diagonal(pixels, metres)?)))
}

/// Keeps its curve, from the likes of `1500R`.
#[wasm_bindgen(js_name = setCurve, unchecked_return_type = "Promise<void>")]
pub fn set_curve(core: &Core, typed: String) -> js_sys::Promise {
    core.edit(move |extras, session| (extras.set_screen_curve)(session, &typed))
}

/// `numbers` has a view, a projection and a target, which counts if `focus` is NaN. They become the moved camera's
/// view and projection, and its eye in the world. Where there is no view, the camera stays where it is.
#[wasm_bindgen(js_name = moveCamera)]
pub fn move_camera(core: &Core, time_ms: f64, focus: f64, side: Option<usize>, numbers: &mut [f64]) {
    let [view_from_world, clip_from_view] = [0, 16].map(|start| DMat4::from_cols_slice(&numbers[start..]));
    let camera = PageCamera { view_from_world, clip_from_view };
    let focus = if focus.is_nan() { camera.depth_of(DVec3::from_slice(&numbers[32..])) } else { focus };
    let moved = core.app().look(|session, now| session.move_camera((&camera, focus), side, time_ms, now));
    let (shown, eye) = moved.unwrap_or((camera, DVec3::ZERO));
    numbers[..16].copy_from_slice(shown.view_from_world.as_ref());
    numbers[16..32].copy_from_slice(shown.clip_from_view.as_ref());
    numbers[32..].copy_from_slice(view_from_world.inverse().transform_point3(eye).as_ref());
}
