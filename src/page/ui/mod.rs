//! The site's controls: plain DOM over the picture. They read the session and send it commands,
//! and keep no state of their own that matters.

mod context;
mod control;
mod controls;
mod download;
mod focus;
mod measure;
mod monitors;
mod panels;
mod patterns;
mod projectors;
mod rig_files;
mod undo;

use std::rc::Rc;

use sycamore::{prelude::*, web::render_in_scope};
use web_sys::Element;

use crate::app::App;

/// The panels, and so the app, last as long as the page.
pub fn show(app: Rc<App>, holder: &Element) {
    let app: &'static App = Box::leak(Box::new(app));
    let _ = create_root(|| {
        let ui = context::Ui::new(app);
        let listeners = (panels::accept_drops(app), undo::listen(ui));
        on_cleanup(move || drop(listeners));
        let hidden = ui.watch(|session| session.parameters().hide_panels);
        let patterns = vec![patterns::layer(ui), projectors::layer(ui)];
        render_in_scope(|| view! { (patterns) (if hidden.get() { view! {} } else { panels::layout(ui) }) }, holder);
    });
}
