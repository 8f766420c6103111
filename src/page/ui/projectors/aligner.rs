//! What the parts of the dialog share.

use std::rc::Rc;

use oriel_session::{
    Session,
    projectors::{Alignment, Shoot, Stroke, Turn},
};
use oriel_space::{parse_number, rig::Screen};
use sycamore::prelude::*;
use web_sys::ImageBitmap;

use crate::ui::{context::Ui, controls};

#[derive(Clone, Copy)]
pub struct Aligner {
    pub ui: Ui,
    pub alignment: ReadSignal<Alignment>,
    /// This window is on a projector, so it shows its own screens' patterns, and not a sketch of the chosen one's.
    pub is_projector: Signal<bool>,
    pub has_panel: Signal<bool>,
    pub by_photo: Signal<bool>,
    /// Why the last edit was refused.
    pub refusal: Signal<String>,
    /// How far an arrow moves a handle, in pixels, and the run of arrows so far.
    pub step: Signal<f64>,
    pub run: Signal<Stroke>,
    pub shoot: Signal<Shoot<Rc<Picture>>>,
    /// The webcam is stepping through the turns, and what keeps it from going on.
    pub is_sweeping: Signal<bool>,
    pub hindrance: Signal<String>,
}

pub struct Picture {
    pub name: String,
    pub bitmap: ImageBitmap,
}

impl Drop for Picture {
    fn drop(&mut self) {
        self.bitmap.close();
    }
}

impl Aligner {
    pub fn new(ui: Ui, is_projector: bool, has_panel: bool) -> Self {
        let fresh = move || Shoot::new(&ui.app.session().room().rig);
        let [is_projector, has_panel, by_photo, is_sweeping] =
            [is_projector, has_panel, false, false].map(create_signal);
        let [refusal, hindrance] = [String::new(), String::new()].map(create_signal);
        let (shoot, step, run) = (create_signal(fresh()), create_signal(0.25), create_signal(Stroke::default()));
        // Photos know the screens by their order, so they last only as long as that does.
        let screens = ui.watch(|session| (names(session), Shoot::<Rc<Picture>>::candidates(&session.room().rig)));
        create_effect(on(screens, move || shoot.set(fresh())));
        let alignment = ui.watch(Session::alignment);
        Self { ui, alignment, is_projector, has_panel, by_photo, refusal, step, run, shoot, is_sweeping, hindrance }
    }

    pub fn change(self, change: impl Fn(&mut Alignment)) {
        self.refusal.set(String::new());
        self.ui.app.act(|session| session.change_alignment(&change));
    }

    pub fn show(self, turn: Option<Turn>) {
        self.change(|it| it.turn.clone_from(&turn));
    }

    /// Carries out a command, and shows its refusal.
    pub fn attempt(self, command: impl FnOnce(&mut Session) -> Result<(), String>) {
        let outcome = self.ui.app.act(command);
        self.refusal.set(outcome.err().unwrap_or_default());
    }

    /// Edits the chosen screen.
    pub fn edit(self, edit: impl Fn(&mut Screen)) {
        let infallible = |screen: &mut Screen| {
            edit(screen);
            Ok(())
        };
        self.attempt(|session| session.edit_projector(&infallible));
    }

    /// Something of the chosen screen.
    pub fn watch<T: PartialEq>(self, read: impl Fn(&Screen) -> T + 'static) -> ReadSignal<T> {
        self.ui.watch(move |session| read(&session.room().rig.screens[session.alignment().screen]))
    }

    /// A field for one of the chosen screen's numbers. With the unit "%", those are fractions.
    pub fn number(
        self,
        label: &'static str,
        unit: &'static str,
        read: impl Fn(&Screen) -> f64 + 'static,
        write: impl Fn(&mut Screen, f64) -> Result<(), String> + 'static,
    ) -> View {
        let scale = if unit == "%" { 100.0 } else { 1.0 };
        let shown = self.watch(move |screen| format!("{}{unit}", (read(screen) * scale * 1e4).round() / 1e4));
        controls::text_field(label, shown, move |typed| {
            let number = parse_number(typed.trim().trim_end_matches('%').trim_end());
            let number = number.ok_or_else(|| format!("“{typed}” is not a number."))? / scale;
            self.ui.app.act(|session| session.edit_projector(&|screen| write(screen, number)))
        })
    }

    /// What a turn is called.
    pub fn title(self, turn: &Turn) -> String {
        match turn[..] {
            [board] => names(&self.ui.app.session()).into_iter().nth(board.screen).unwrap_or_default(),
            _ => "All together".into(),
        }
    }
}

pub fn names(session: &Session) -> Vec<String> {
    session.room().rig.screens.iter().map(|screen| screen.name.clone()).collect()
}

/// A menu under its label. Its values are numbers, so that all share one copy of the code.
pub fn menu(label: &'static str, state: ReadSignal<(Vec<(usize, String)>, usize)>, choose: Box<dyn Fn(usize)>) -> View {
    controls::labelled(label, controls::menu(label, state, choose))
}

/// The choices of a [`menu`], by their places.
pub fn numbered(titles: impl IntoIterator<Item = impl Into<String>>) -> Vec<(usize, String)> {
    titles.into_iter().map(Into::into).enumerate().collect()
}

/// A button that stays down while `is_pressed`.
pub fn toggle(label: String, is_pressed: ReadSignal<bool>, press: Box<dyn Fn()>) -> View {
    view! { button(r#type="button", aria-pressed=is_pressed.get().to_string(), on:click=move |_| press()) { (label) } }
}
