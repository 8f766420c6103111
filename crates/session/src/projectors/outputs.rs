//! Edits of how screens are put out: their blends, and which part of which window each fills.

use oriel_space::{Rig, rig::Screen};

const DESKTOP: &str = "desktop";

/// Has every fixed screen blend, with the gamma and black level of one. Their own masks and ramps stay.
pub fn copy_blend(rig: &mut Rig, from: usize) {
    let model = rig.screens.get(from).and_then(|screen| screen.blend.clone()).unwrap_or_default();
    for index in fixed_screens(rig) {
        let blend = rig.screens[index].blend.get_or_insert_default();
        (blend.gamma, blend.black_level) = (model.gamma, model.black_level);
    }
}

/// Puts every fixed screen in one window, in equal columns in the rig's order.
pub fn share_one_window(rig: &mut Rig) {
    let fixed = fixed_screens(rig);
    let count = fixed.len() as f64;
    for (column, index) in fixed.into_iter().enumerate() {
        let screen = &mut rig.screens[index];
        (screen.window, screen.viewport) = (Some(DESKTOP.into()), Some([column as f64 / count, 0.0, 1.0 / count, 1.0]));
    }
}

pub fn unshare_windows(rig: &mut Rig) {
    rig.screens.iter_mut().for_each(|screen| (screen.window, screen.viewport) = (None, None));
}

/// Sets one of the viewport's left, bottom, width and height. The other on its axis gives way, to stay in the window,
/// so that they can be typed in any order.
pub fn set_viewport(screen: &mut Screen, field: usize, fraction: f64) -> Result<(), String> {
    const WHOLE: [f64; 4] = [0.0, 0.0, 1.0, 1.0];
    match field {
        0 | 1 if !(0.0..=0.99).contains(&fraction) => return Err("Type from 0 to 99%.".into()),
        2 | 3 if !(0.01..=1.0).contains(&fraction) => return Err("Type from 1 to 100%.".into()),
        _ => {}
    }
    let (mut viewport, other) = (screen.viewport.unwrap_or(WHOLE), (field + 2) % 4);
    (viewport[field], viewport[other]) = (fraction, viewport[other].min(1.0 - fraction));
    screen.viewport = Some(viewport).filter(|viewport| *viewport != WHOLE);
    Ok(())
}

pub(super) fn fixed_screens(rig: &Rig) -> Vec<usize> {
    (0..rig.screens.len()).filter(|&it| rig.carrier_frame(&rig.screens[it]).is_none()).collect()
}
