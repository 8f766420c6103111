//! Crosses on a black screen, for the user to put an eye straight in front of.

use glam::DVec2;
use oriel_session::Session;
use oriel_space::{Glass, Pose, output::Output};
use sycamore::prelude::*;

use super::hold::{self, Feed};
use crate::ui::{
    controls,
    measure::{Flow, Outcome, parts, ruler::Ruler},
};

#[derive(Clone, PartialEq)]
pub struct Cross<T> {
    /// As fractions of the page, from its top left.
    pub place: DVec2,
    pub advice: String,
    pub kind: T,
}

/// What was tracked while the eye was on a cross's line.
pub struct Sighted<T> {
    pub tracked: Pose,
    /// With the screen's axes there, so that the line is its z.
    pub room_from_cross: Pose,
    pub kind: T,
}

type Plan<T> = Box<dyn Fn(&Glass) -> Vec<Cross<T>>>;
type Finish<T> = Box<dyn Fn(&mut Session, &[Sighted<T>]) -> Outcome>;

pub struct Range<T> {
    /// The crosses, for the part of the screen that the page covers.
    pub plan: Plan<T>,
    /// How many of them may be skipped.
    pub spare: usize,
    pub unseen: &'static str,
    pub finish: Finish<T>,
}

pub fn eye_choice(right_eye: Signal<bool>) -> View {
    let eyes = [(false, "Left eye open"), (true, "Right eye open")];
    parts::choice("Which eye you sight with", &eyes, *right_eye, move |right| right_eye.set(right))
}

/// On a curved screen, as if it were flat.
fn visible_glass(session: &Session) -> Option<Glass> {
    let [top_left, bottom_right] = Ruler::read(session)?.corners;
    Some(session.unrolled_screen()?.flat.part(top_left, bottom_right))
}

/// Where a place on the page lands on a screen that is curved or warped, with the screen's axes there.
fn lit_from(session: &Session, place: DVec2) -> Option<Pose> {
    let (outputs, at) = (session.outputs()?, place.with_y(1.0 - place.y));
    let on = |output: &Output| {
        let mesh = output.mesh.as_ref().and_then(|name| session.mesh(name));
        let picture = output.picture_from_canvas(at, mesh.as_deref())?;
        Some((output.shows(at, picture), output.surface.tangent(picture).room_from_glass))
    };
    outputs.screens.iter().filter_map(on).max_by_key(|(is_shown, _)| *is_shown).map(|(_, pose)| pose)
}

/// `picture` goes beside the advice. The caller feeds what it tracks to the result.
pub fn view<T: Clone + PartialEq + 'static>(
    flow: Flow,
    running: Signal<bool>,
    range: Range<T>,
    picture: View,
) -> (View, Feed) {
    let Range { plan, spare, unseen, finish } = range;
    let visible = flow.ui.live(visible_glass);
    let crosses = create_selector(move || visible.get().map(|glass| plan(&glass)).unwrap_or_default());
    let (index, sighted, slip) = (create_signal(0), create_signal(Vec::new()), create_signal(""));
    let cross = create_selector(move || crosses.with(|crosses| crosses.get(index.get()).cloned()));
    let finish = create_signal(finish);
    let advance = move || {
        slip.set("");
        if index.get() + 1 < crosses.with(Vec::len) {
            index.set(index.get() + 1);
        } else if running.get() {
            flow.attempt(|it| finish.with(|finish| sighted.with(|sighted| finish(it, sighted))));
            hold::stop(running);
        }
    };
    let (take, feed) = hold::take_button("My eye is on it", unseen, move |reading| {
        match (reading, visible.get(), cross.get_clone()) {
            (Ok(tracked), Some(glass), Some(Cross { place, kind, .. })) => {
                let flat = Pose::new(glass.point(place), glass.room_from_glass.rotation);
                let room_from_cross = lit_from(&flow.app.session(), place).unwrap_or(flat);
                sighted.update(|all| all.push(Sighted { tracked, room_from_cross, kind }));
                advance();
            }
            (reading, ..) => slip.set(reading.err().unwrap_or_default()),
        }
    });
    let skip = controls::button("Skip", move || {
        advance();
        controls::focus(hold::TAKE);
    });
    let can_skip = move || index.get() < spare + sighted.with(Vec::len);

    let percent = move |axis: usize| {
        format!("{:.3}%", cross.with(|cross| cross.as_ref().map_or(0.0, |cross| cross.place[axis])) * 100.0)
    };
    let advice = move || {
        let advice = cross.get_clone().map(|cross| cross.advice).unwrap_or_default();
        format!("Cross {} of {}. {advice}", index.get() + 1, crosses.with(Vec::len))
    };
    let low =
        create_selector(move || crosses.with(|all| all.iter().map(|cross| cross.place.y - 0.52).sum::<f64>() > 0.0));
    let cancel = hold::cancel(running);
    let view = view! {
        div(class=if low.get() { "range low" } else { "range" }) {
            svg(class="crosses") {
                svg(x=percent(0), y=percent(1)) {
                    path(d="M-30 0h22M8 0h22M0-30v22M0 8v22")
                    circle(r="2", "role"="img", aria-label="Cross")
                }
            }
            div(class="row guide") {
                (picture)
                div(class="stack") {
                    p(role="status") { (advice()) }
                    p(class="error", role="alert") { (slip.get()) }
                    div(class="row wrap") { (take) span(hidden=!can_skip()) { (skip) } (cancel) }
                }
            }
        }
    };
    (view, feed)
}
