//! Markers that the screens themselves show: boards for a tablet to see, and patterns to be photographed.

mod layout;
mod photo;
mod picker;

use glam::{DVec2, DVec3};
use oriel_calibrate::screen_board;
use oriel_marker::{Pattern, Target};
use oriel_session::{Session, rig::Room};
use oriel_space::Pose;
use sycamore::prelude::*;

use crate::ui::{context::Ui, controls};
pub use photo::{decode, find_boards};
pub use picker::{Pick, picker};

/// Whether this window shows markers, which nothing should then cover.
pub fn are_shown(session: &Session) -> bool {
    let room = session.room();
    !session.device().is_guest_on_screen() && (session.is_posing() || room.rig.shown_on(room.screen).next().is_some())
}

/// The part of the Layout section that is about markers.
pub fn entry(ui: Ui) -> View {
    let app = ui.app;
    let refusal = create_signal(String::new());
    let has_board = ui.watch(|session| session.room().rig.shown_on(session.room().screen).next().is_some());
    let board = controls::checkbox("Show a board on this screen, for a tablet", has_board, move |on| {
        let screen = app.session().room().screen;
        let edited = app.act(|session| {
            session.edit_rig(|rig| if on { rig.show_board_on(screen) } else { rig.hide_board_on(screen) })
        });
        refusal.set(edited.err().unwrap_or_default());
    });
    let (from_photos, print) = (layout::from_photos(ui), format!("{}print.html", app.base));
    view! {
        h3 { "From a photo" }
        (from_photos)
        h3 { "Markers" }
        p(class="hint") {
            "A " dfn { "marker" } " is a square code that a camera can place exactly. A " dfn { "board" } " is a sheet of them."
        }
        (board)
        p(class="error", role="alert") { (refusal) }
        a(href=print, target="_blank") { "Print markers and boards" }
    }
}

/// Lies over the picture. Its units are millimetres from the screen's top left, so that each
/// marker has its true size and place wherever the window is.
pub fn layer(ui: Ui) -> View {
    let state = ui.watch(|session| are_shown(session).then(|| (session.room(), session.is_posing())));
    let drawing = move |(room, posing): (std::rc::Rc<Room>, bool)| {
        let size = room.rig.screens[room.screen].lit_area().size * 1000.0;
        let area = ui.live(move |session| {
            let cover = session.display().cover().filter(|_| !session.parameters().fill_screen);
            let (from, to) = cover.map_or((DVec2::ZERO, DVec2::ONE), |cover| (cover.top_left, cover.bottom_right));
            let (corner, extent) = (from * size, (to - from) * size);
            format!("{} {} {} {}", corner.x, corner.y, extent.x, extent.y)
        });
        // The shapes hold nothing but numbers.
        let shapes: String =
            patterns(&room, posing).iter().map(|(pattern, pose)| placed(pattern, *pose, size)).collect();
        view! {
            svg(
                class=if posing { "patterns posing" } else { "patterns" },
                "role"="img",
                aria-label="Markers for a camera to see",
                viewBox=area.get_clone(),
                "preserveAspectRatio"="none",
                dangerously_set_inner_html=shapes,
            )
        }
    };
    view! { (state.get_clone().map(|state| untrack(|| drawing(state)))) }
}

/// Each with its `glass_from_pattern`.
fn patterns(Room { rig, screen, .. }: &Room, posing: bool) -> Vec<(Pattern, Pose)> {
    if posing {
        return screen_board(rig, *screen).map(|board| (board.pattern(), Pose::IDENTITY)).into_iter().collect();
    }
    let boards = rig.shown_on(*screen).filter_map(|board| Some((board.parent_from_marker()?, Target::from(board))));
    let members = boards.flat_map(|(pose, target)| target.markers.into_iter().map(move |marker| (pose, marker)));
    members
        .filter_map(|(pose, it)| Some((Pattern::marker(it.family, it.id, it.size)?, pose * it.target_from_marker)))
        .collect()
}

fn placed(pattern: &Pattern, glass_from_pattern: Pose, screen_size: DVec2) -> String {
    let on_page = |vector: DVec3| DVec2::new(vector.x, -vector.y);
    let [right, down] = [DVec3::X, DVec3::NEG_Y].map(|axis| on_page(glass_from_pattern.rotation * axis));
    let top_left = (pattern.size() * DVec2::new(-0.5, 0.5)).extend(0.0);
    let origin = on_page(glass_from_pattern * top_left) * 1000.0 + screen_size / 2.0;
    let matrix = [right, down, origin].map(|column| format!("{} {}", column.x, column.y)).join(" ");
    format!("<g transform=\"matrix({matrix})\">{}</g>", pattern.svg_shapes())
}
