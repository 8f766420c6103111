//! Adjusting the pin and the grid by hand.

use std::rc::Rc;

use glam::DVec2;
use oriel_session::{
    Session,
    projectors::{Alignment, Handle, Raster, Stroke, TestPattern, grid_size, reset_warp, resize_grid},
};
use sycamore::prelude::*;

use super::{
    aligner::{Aligner, menu, names, numbered},
    blend, drawing,
    surface::{self, Act},
};
use crate::ui::controls;

/// In pixels.
const STEPS: [(f64, &str); 5] = [(0.05, "0.05 px"), (0.1, "0.1 px"), (0.25, "0.25 px"), (1.0, "1 px"), (5.0, "5 px")];

/// The nodes of each are among those of the next, so a finer grid keeps the shape.
const GRIDS: [[usize; 2]; 5] = [[0, 0], [3, 3], [5, 5], [9, 9], [17, 17]];

/// Round a sketch, as a share of the raster, so that its handles are whole.
const MARGIN: f64 = 0.05;

const UP: DVec2 = DVec2::new(1.0, -1.0);

/// The rasters on the stage, and the size of the canvas that they are parts of.
fn shown(aligner: Aligner, session: &Session) -> (Vec<Raster>, DVec2) {
    if aligner.is_projector.get() {
        return (session.own_rasters(), session.own_canvas());
    }
    let Alignment { screen, turn, .. } = session.alignment();
    let posing = turn.and_then(|turn| Some(turn.first()?.screen)).filter(|it| *it < session.room().rig.screens.len());
    let mut raster = session.raster(posing.unwrap_or(screen));
    raster.origin = DVec2::ZERO;
    let pixels = raster.pixels;
    (vec![raster], pixels)
}

pub fn stage(aligner: Aligner) -> View {
    let Aligner { ui, alignment, is_projector, .. } = aligner;
    // A window's size changes without a word from the session.
    let own_canvas = ui.live(Session::own_canvas);
    let state = ui.watch(move |session| (own_canvas.get(), shown(aligner, session), session.room()));
    let area = create_selector(move || {
        let (size, margin) = (state.with(|it| it.1.1), if is_projector.get() { 0.0 } else { MARGIN });
        [-size * margin, size * (1.0 + 2.0 * margin)]
    });
    let shapes = create_selector(move || {
        alignment.track();
        state.with(|(_, (rasters, size), _)| drawing::rasters(&ui.app.session(), rasters, size.y))
    });

    // Where the handle was, its raster's pixels to each of the stage's, and the drag so far.
    let grip = create_signal((DVec2::ZERO, DVec2::ONE, Stroke::default()));
    let act = move |act: Act| match act {
        _ if alignment.with(|it| it.turn.is_some()) => {}
        Act::Press(at, reach) => {
            let (rasters, size) = state.with(|it| it.1.clone());
            grip.set(ui.app.act(|session| {
                session.pick_handle(&rasters, at.with_y(size.y - at.y), reach);
                let Alignment { screen, handle, .. } = session.alignment();
                let raster = session.raster(screen);
                let on_stage = rasters.iter().find(|it| it.screen() == screen).unwrap_or(&raster);
                (raster.place(handle), raster.pixels / on_stage.pixels, Stroke::default())
            }));
        }
        Act::Drag(by) => {
            let (from, scale, mut stroke) = grip.get();
            aligner.attempt(|session| session.put_handle(&mut stroke, from + by * UP * scale));
            grip.set((from, scale, stroke));
        }
        Act::Nudge(by) => nudge(aligner, by),
        Act::Cycle(steps) => {
            let rasters = state.with(|it| it.1.0.clone());
            ui.app.act(|session| session.cycle_handle(&rasters, steps));
        }
    };
    let label = "The picture's handles. The arrow keys move the chosen one, Space chooses the next, \
                 T changes the pattern, and Enter shows or hides the controls.";
    surface::surface(label, area, shapes, view! {}, *aligner.step, Rc::new(act))
}

/// `by` has y down.
fn nudge(aligner: Aligner, by: DVec2) {
    let mut run = aligner.run.get();
    aligner.attempt(|session| session.nudge_handle(&mut run, by * UP));
    aligner.run.set(run);
}

pub fn panel(aligner: Aligner) -> View {
    let Aligner { ui, alignment, .. } = aligner;
    let screens = ui.watch(|session| (numbered(names(session)), session.alignment().screen));
    let patterns =
        create_selector(move || (numbered(TestPattern::ALL.map(|it| it.1)), alignment.with(|it| it.pattern as usize)));
    let menus = vec![
        menu("Screen", screens, Box::new(move |screen| aligner.change(|it| it.screen = screen))),
        menu("Pattern", patterns, Box::new(move |at| aligner.change(|it| it.pattern = TestPattern::ALL[at].0))),
    ];
    let is_unseen = ui.watch(|session| session.reported_canvas(session.alignment().screen).is_none());
    let sections = vec![
        controls::section("Corners and grid", true, move || warp(aligner)),
        controls::section("Blend", false, move || blend::blend(aligner)),
        controls::section("Window and eye", false, move || blend::window(aligner)),
    ];
    view! {
        div(class="pair") { (menus) }
        p(class="hint caution", hidden=!is_unseen.get()) {
            "No window shows this screen. Open one on its projector. Until then, it is taken to have 1920 × 1080 pixels."
        }
        (sections)
    }
}

fn warp(aligner: Aligner) -> View {
    let Aligner { ui, step, .. } = aligner;
    // The corners, and then the grid's nodes.
    let all = |session: &Session| {
        let raster = session.raster(session.alignment().screen);
        let nodes = raster.handles(Handle::Node(0)).into_iter().filter(|it| matches!(it, Handle::Node(_)));
        (0..4).map(Handle::Corner).chain(nodes).map(|it| (it, raster.name(it))).collect::<Vec<_>>()
    };
    let handles = ui.watch(move |session| {
        let (all, chosen) = (all(session), session.alignment().handle);
        (numbered(all.iter().map(|it| &it.1)), all.iter().position(|it| it.0 == chosen).unwrap_or(0))
    });
    let choose = move |at: usize| {
        let handle = all(&ui.app.session()).get(at).map(|it| it.0).unwrap_or_default();
        aligner.change(|it| it.handle = handle);
    };
    let grids = aligner.watch(|screen| {
        let (own, mut titles) = (grid_size(screen), Vec::from(GRIDS));
        titles.extend(Some(own).filter(|own| !GRIDS.contains(own)));
        let title =
            |&[columns, rows]: &[usize; 2]| if rows == 0 { "None".into() } else { format!("{columns} × {rows}") };
        (numbered(titles.iter().map(title)), titles.iter().position(|it| *it == own).unwrap_or(0))
    });
    let resize = move |at: usize| {
        let Some(&size @ [columns, rows]) = GRIDS.get(at) else { return };
        aligner.edit(|screen| resize_grid(screen, size));
        if aligner.refusal.with(String::is_empty) {
            aligner.change(|it| it.handle = Handle::Node(columns * rows / 2));
        }
    };
    let steps = create_selector(move || {
        (numbered(STEPS.map(|it| it.1)), STEPS.iter().position(|it| it.0 == step.get()).unwrap_or(0))
    });
    let place = ui.watch(|session| {
        let Alignment { screen, handle, .. } = session.alignment();
        let raster = session.raster(screen);
        let DVec2 { x, y } = raster.place(handle);
        format!("The {} is {:.2} px from the left, and {:.2} from the bottom.", raster.name(handle), x + 0.0, y + 0.0)
    });
    let menus = vec![menu("Handle", handles, Box::new(choose)), menu("Finer grid", grids, Box::new(resize))];
    let stepping = vec![
        surface::arrows(Rc::new(move |way| nudge(aligner, way * step.get()))),
        menu("Step", steps, Box::new(move |at| step.set(STEPS[at].0))),
    ];
    let reset = controls::button("Reset corners and grid", move || aligner.edit(reset_warp));
    view! {
        div(class="pair") { (menus) }
        div(class="row stepping") { (stepping) }
        p(class="hint place", role="status") { (place.get_clone()) }
        p(class="hint") {
            "Drag a handle. "
            span(class="keys") {
                "With the picture in focus, the arrow keys move it a step, or 10 px with Shift. "
                "Space chooses the next, T changes the pattern, and Enter hides these controls."
            }
        }
        (reset)
    }
}
