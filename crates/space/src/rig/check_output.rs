//! What makes a screen's curve, warp, blend and place in a window possible.

use std::ops::RangeInclusive;

use glam::DVec2;
use serde_json::Value;

use super::{Blend, Screen, Warp, check::in_metres};
use crate::output::Pin;

/// The fields of a screen that are checked here, which the first releases kept as unknown ones.
const FIELDS: [&str; 8] = ["eye", "radius", "arc", "dome", "window", "viewport", "warp", "blend"];

/// In metres. Monitors are sold by their radius in millimetres, from about 800, and such a number is to be refused.
const LARGEST_RADIUS: f64 = 500.0;

/// Corners are rounded, so the chord of a half circle may be this much over its diameter, in metres.
const CHORD_ROUNDING: f64 = 2e-5;

const GRID_NODES: RangeInclusive<usize> = 2..=33;

/// A picture may overhang its viewport, but a place further out than this is in pixels or per cent.
const FRACTIONS: RangeInclusive<f64> = -8.0..=9.0;

impl Screen {
    /// The error completes a sentence about the screen.
    pub(super) fn check_output(&self) -> Result<(), String> {
        self.check_curve()?;
        if let Some([left, bottom, width, height]) = self.viewport {
            fractions("viewport", &[DVec2::new(left, bottom), DVec2::new(width, height)], "the canvas")?;
            if width.min(height) <= 0.0 || left.max(bottom) >= 1.0 || (left + width).min(bottom + height) <= 0.0 {
                return Err("its viewport covers none of the canvas. Give its left, bottom, width and height.".into());
            }
        }
        if self.files().any(|(_, name)| name.trim().is_empty()) {
            return Err("the name of its mesh or mask is empty.".into());
        }
        self.warp.iter().try_for_each(check_warp)?;
        self.blend.iter().try_for_each(check_blend)
    }

    fn check_curve(&self) -> Result<(), String> {
        if let Some(dome) = &self.dome {
            if self.radius.is_some() || self.arc.is_some() {
                return Err("it has a dome, whose size its corners give. Remove its radius and arc.".into());
            }
            within("dome.fov", dome.fov, 1.0..=360.0, "degrees")?;
            return within("dome.tilt", dome.tilt, -360.0..=360.0, "degrees");
        }
        let Some(radius) = self.radius else {
            return self.arc.map_or(Ok(()), |_| Err("it has an arc but no radius.".into()));
        };
        let least = self.lower_left.distance(self.lower_right) / 2.0;
        if radius < least - CHORD_ROUNDING {
            return Err(format!(
                "its radius of {radius} m is less than half the distance between its corners, {least:.4} m. \
                 A flat screen has no radius."
            ));
        }
        in_metres("radius", radius, 0.0..=LARGEST_RADIUS)?;
        within("arc", self.arc, 0.1..=360.0, "degrees")
    }
}

fn check_warp(warp: &Warp) -> Result<(), String> {
    if let Some(corners) = warp.corners {
        fractions("warp.corners", &corners, "the viewport")?;
        Pin::new(corners).ok_or(
            "its warp.corners cross, bend inward or lie in a line. \
             Give the lower left, lower right, upper right and upper left, in that order.",
        )?;
    }
    let Some(columns) = warp.grid.first().map(Vec::len) else { return Ok(()) };
    if let Some(row) = warp.grid.iter().position(|row| row.len() != columns) {
        return Err(format!(
            "its warp.grid[{row}] has {} points, but the first row has {columns}.",
            warp.grid[row].len()
        ));
    }
    let (rows, (least, most)) = (warp.grid.len(), GRID_NODES.into_inner());
    if !GRID_NODES.contains(&columns) || !GRID_NODES.contains(&rows) {
        return Err(format!("its warp.grid is {columns} × {rows}. It must have {least} to {most} points each way."));
    }
    warp.grid.iter().try_for_each(|row| fractions("warp.grid", row, "the viewport"))
}

fn check_blend(blend: &Blend) -> Result<(), String> {
    within("blend.gamma", blend.gamma, 0.5..=5.0, "(most projectors' is 2.2)")?;
    within("blend.blackLevel", blend.black_level, 0.0..=0.1, "of white")?;
    let mut edges = blend.edges.iter().flat_map(|edges| [edges.left, edges.right, edges.bottom, edges.top]);
    edges.try_for_each(|width| within("blend.edges' width", Some(width), 0.0..=1.0, "of the picture"))
}

fn fractions(field: &str, places: &[DVec2], whole: &str) -> Result<(), String> {
    match places.iter().flat_map(DVec2::to_array).find(|number| !FRACTIONS.contains(number)) {
        Some(number) => Err(format!("its {field} has the number {number}. Give fractions of {whole}, not pixels.")),
        None => Ok(()),
    }
}

fn within(field: &str, value: Option<f64>, possible: RangeInclusive<f64>, unit: &str) -> Result<(), String> {
    match value.filter(|value| !possible.contains(value)) {
        Some(value) => {
            Err(format!("its {field} is {value}. It must be from {} to {} {unit}.", possible.start(), possible.end()))
        }
        None => Ok(()),
    }
}

/// A stored rig may have a field of one of these names from before they had a meaning, such as `"warp": "left.csv"`.
/// Each that cannot have today's meaning gets an underscore before its name, and the rig a note that says so.
pub fn rename_foreign_fields(rig: &mut Value) {
    let is_possible = |screen: &Value| {
        serde_json::from_value::<Screen>(screen.clone()).is_ok_and(|screen| screen.check_output().is_ok())
    };
    let mut notes = Vec::new();
    for screen in rig.get_mut("screens").and_then(Value::as_array_mut).into_iter().flatten() {
        let Some(fields) = screen.as_object_mut() else { continue };
        // They are put back one at a time.
        for (field, value) in FIELDS.map(|field| (field, fields.remove(field))) {
            let Some(value) = value else { continue };
            screen[field] = value;
            if !is_possible(screen) {
                let mut name = format!("_{field}");
                while screen.get(&name).is_some() {
                    name.insert(0, '_');
                }
                screen[&name] = screen.as_object_mut().and_then(|fields| fields.remove(field)).into();
                let screen = screen["name"].as_str().unwrap_or_default();
                notes.push(format!(
                    "“{field}” now has a meaning, so that of the screen “{screen}” is kept as “{name}”."
                ));
            }
        }
    }
    if !notes.is_empty() {
        let earlier = rig["notes"].as_array().cloned().unwrap_or_default();
        rig["notes"] = earlier.into_iter().chain(notes.into_iter().map(Value::from)).collect();
    }
}
