//! What is in each of the settings' tabs.

use sycamore::prelude::*;

use super::{
    camera, carrying, labels, look, machines, markers, model, moving, outside, screen, share,
    sheet::{Group, Sheet},
    stereo, surroundings, tablet,
};
use crate::ui::{context::Ui, control, controls::topic, monitors, patterns, projectors};

pub fn view(ui: Ui, sheet: Sheet, group: Group) -> View {
    let sections = match group {
        Group::Show => show(ui),
        Group::Look => look(ui),
        Group::Tracking => tracking(ui),
        Group::Screens => screens(ui),
        Group::Share => share(ui, sheet),
    };
    view! {
        (sections)
        div(class="about hint") {
            p(class="when-offline") { "Ready offline: this site now opens without a connection." }
            p {
                "Faces are found by Google's MediaPipe networks. "
                a(href="third-party.txt", target="_blank") { "Credits and licences" }
            }
        }
    }
}

fn show(ui: Ui) -> Vec<View> {
    vec![
        model::scenes(ui),
        topic("Model", "Your own object or scan, and how it stands", true, move || model::model(ui)),
        topic("Labels", "Texts pinned to a model", false, move || labels::labels(ui)),
        topic("Moving", "Turn, grab or fly, and save views", false, move || moving::panel(ui)),
    ]
}

fn look(ui: Ui) -> Vec<View> {
    vec![
        topic("Surroundings", "A model's background and light", true, move || surroundings::surroundings(ui)),
        topic("Look", "Wireframe, points and other projections", false, move || look::look(ui)),
        topic("Stereo", "3D glasses, 3D displays and phone headsets", false, move || stereo::stereo(ui)),
    ]
}

fn tracking(ui: Ui) -> Vec<View> {
    vec![
        topic("Camera", "Which one, and what it follows", true, move || {
            vec![camera::choice(ui), markers::follow(ui), camera::camera(ui)].into()
        }),
        topic("Outside trackers", "opentrack or DTrack, in place of the camera", false, move || outside::outside(ui)),
    ]
}

fn screens(ui: Ui) -> Vec<View> {
    let mut sections = vec![
        topic("Screen", "The true size of this one", true, move || screen::screen(ui)),
        topic("Layout", "Several monitors, a wall or a CAVE", false, move || layout(ui)),
        topic("Windows", "A browser window on each monitor", false, move || monitors::windows(ui)),
        topic("Machines", "Pair a tablet or another computer", false, move || machines::machines(ui)),
    ];
    // It is what a tablet's owner has come for.
    let touch = carrying::is_handheld(ui.app);
    let tablet = topic("Tablet", "Carry a screen about as a window", touch, move || tablet::tablet(ui));
    sections.insert(if touch { 0 } else { sections.len() }, tablet);
    sections
}

fn share(ui: Ui, sheet: Sheet) -> Vec<View> {
    vec![
        topic("Link", "Send this view, or put it in your own page", true, move || share::link(ui)),
        topic("Picture", "A still or a video of the view", true, move || share::pictures(ui, sheet)),
        topic("Exhibit", "Keep it all, for later or for a kiosk", false, move || share::exhibit(ui)),
    ]
}

fn layout(ui: Ui) -> View {
    let parts = vec![control::entry(ui), projectors::entry(ui), patterns::entry(ui)];
    view! {
        p(class="hint") { "Oriel keeps the sizes and places of your screens and cameras in a " dfn { "rig" } "." }
        (parts)
    }
}
