//! Reads the JSON configurations of SGCT, the Simple Graphics Cluster Toolkit (`docs/reference/sgct.md`).
//!
//! Its room has the same axes and unit as ours. Each viewport becomes a screen, in file order, or a cube's several.

mod field;
mod projection;
mod viewport;

use serde_json::Value;

use super::{Draft, Rig, Viewer, check::MOST_SCREENS};
use field::Field;

pub fn is_sgct(json: &Value) -> bool {
    json.get("nodes").is_some() && json.get("screens").is_none()
}

/// Whatever cannot be carried over is named in the rig's notes.
pub fn read(json: &Value) -> Result<Draft, String> {
    let (mut rig, root) = (Rig::new(Vec::new()), Field { json, path: String::new() });
    for user in root.get("users").items()? {
        rig.viewers.push(Viewer {
            name: user.get("name").text()?.unwrap_or("default").into(),
            eye_spacing: user.get("eyeseparation").number()?.filter(|&spacing| spacing != 0.0),
            resting_eye: user.get("pos").point()?,
            ..Viewer::default()
        });
        note_unused(&mut rig, &user, &["orientation", "matrix", "tracking"]);
    }
    // A viewport without a user has the default one, and a screen without a viewer has the first.
    if let Some(default) = rig.viewers.iter().position(|viewer| viewer.name == "default") {
        let default = rig.viewers.remove(default);
        rig.viewers.insert(0, default);
    }
    note_unused(&mut rig, &root, &["trackers", "scene", "capture"]);

    let mut draft = Draft { rig, mesh_fits: Vec::new() };
    for node in root.get("nodes").items()? {
        node.get("windows").items()?.iter().try_for_each(|window| read_window(&mut draft, window))?;
    }
    if draft.rig.screens.is_empty() {
        return Err(format!("it has no viewport that can be drawn. {}", draft.rig.notes.join(" ")));
    }
    draft.rig.notes.push("SGCT's addresses and window places are not used: open each of its windows yourself.".into());
    Ok(draft)
}

fn read_window(draft: &mut Draft, window: &Field) -> Result<(), String> {
    let first = draft.rig.screens.len();
    for viewport in window.get("viewports").items()? {
        viewport::read(draft, window, &viewport)?;
        if draft.rig.screens.len() > MOST_SCREENS {
            return Err(format!("it has more screens than the limit of {MOST_SCREENS}."));
        }
    }
    let rig = &mut draft.rig;
    note_unused(rig, window, &["scalablemesh", "mpcdi", "spout", "ndi", "openxr"]);
    let Some(name) = rig.screens.get(first).map(|screen| screen.name.clone()) else { return Ok(()) };
    if rig.screens.len() > first + 1 {
        let is_taken = |name: &str| rig.screens.iter().any(|screen| screen.window.as_deref() == Some(name));
        let shared = unused_name(window.get("name").text()?, "window", 1, &is_taken);
        rig.screens[first..].iter_mut().for_each(|screen| screen.window = Some(shared.clone()));
    }
    if let Some(mode) = window.get("stereo").text()?.filter(|mode| !["none", "no_stereo"].contains(mode)) {
        // In stereo, SGCT draws both eyes in every viewport.
        rig.screens[first..].iter_mut().for_each(|screen| screen.eye = None);
        rig.notes.push(stereo_note(&name, mode));
    }
    Ok(())
}

fn stereo_note(screen: &str, mode: &str) -> String {
    let choice = match mode.trim_end_matches("_inverted") {
        "side_by_side" => "“Side by side”",
        "top_bottom" => "“Top and bottom”",
        "vertical_interlaced" => "“Alternate rows”",
        "anaglyph_red_cyan" | "anaglyph_wimmer" => "“Red and cyan glasses”",
        _ => "another mode, since there is none like it here,",
    };
    let swap = if mode.ends_with("_inverted") { ", and “Swap the eyes”" } else { "" };
    format!("“{screen}” was in stereo ({mode}). In its window, choose {choice} under Stereo in Settings{swap}.")
}

/// The `given` name, or else that or `kind` with the first free number from `number` on.
fn unused_name(given: Option<&str>, kind: &str, number: usize, is_taken: &dyn Fn(&str) -> bool) -> String {
    let numbered = (number..).map(|number| format!("{} {number}", given.unwrap_or(kind)));
    given.map(String::from).into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

fn note_unused(rig: &mut Rig, object: &Field, names: &[&str]) {
    let present = names.iter().map(|name| object.get(name)).filter(Field::is_on);
    rig.notes.extend(present.map(|field| format!("Left out {}, which a rig cannot hold.", field.path)));
}
