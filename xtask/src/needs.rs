//! What must be built for each file of browser tests.

use crate::modules::{self, Profile};

/// These are about what is published: its size, its package and its offline copy.
const OF_THE_RELEASE: [&str; 3] = ["offline", "package", "release"];

pub fn profile(test: &str) -> Profile {
    if OF_THE_RELEASE.contains(&test) { Profile::Release } else { Profile::Quick }
}

/// The tests' server fails a test that asks for any other. One that is not listed here gets them all.
pub fn modules(test: &str) -> Vec<&'static str> {
    // A browser without graphics tries both painters.
    let site =
        |more: &[&'static str]| [&["page", "painter", "painter-webgl", "tracker-relaxed", "loader"], more].concat();
    match test {
        "docs" | "setup" | "structure" => Vec::new(),
        "face-clips" | "face-people" => vec!["tracker-relaxed"],
        "face-networks" => vec!["tracker", "tracker-relaxed"],
        "painter" => vec!["element", "painter", "painter-webgl"],
        "engines" | "extension" | "xr" | "xr-engines" | "xr-warp" => vec!["element", "tracker-relaxed"],
        "print" => vec!["print"],
        "camera" | "control" | "editing" | "drawing" | "face" | "looks" | "materials" | "page" | "sight" | "tabs" => {
            site(&[])
        }
        "measure-markers" | "measure-outside" | "recognise" => site(&[]),
        "models" => site(&["exhibit", "loader-photo"]),
        "hand" | "monitors" | "moving" | "tablet" | "trackers" | "window" => {
            vec!["page", "painter", "tracker-relaxed", "loader"]
        }
        "embed" => vec!["page", "element", "painter", "tracker-relaxed", "loader"],
        "measure" | "watch" => site(&["calibrator"]),
        "markers" => site(&["print"]),
        "browsers" | "viewer" => site(&["element"]),
        "exhibit" => site(&["element", "exhibit", "loader-photo"]),
        "firefox" | "photo-layout" | "webkit" => site(&["tracker"]),
        _ => modules::names(),
    }
}

/// Whether the test with this source starts `oriel-hub`.
pub fn hub(source: &str) -> bool {
    source.contains("startHub")
}
