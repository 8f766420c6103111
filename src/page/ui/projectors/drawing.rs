//! Test patterns, handles and boards as SVG, in a canvas's pixels.

use std::fmt::Write;

use glam::DVec2;
use oriel_calibrate::{board_share, projector_board};
use oriel_session::{
    Session,
    projectors::{Alignment, Board, Raster, TestPattern},
};

/// Neighbours differ, and their light adds up to white where their lines meet.
const COLOURS: [&str; 2] = ["#0f0", "#f0f"];

/// A handle's radius, as a share of its raster's longer side.
const HANDLE: f64 = 0.014;

/// `height` is that of the canvas that the rasters are parts of.
pub fn rasters(session: &Session, rasters: &[Raster], height: f64) -> String {
    let (alignment, mut svg) = (session.alignment(), String::new());
    for raster in rasters {
        let (DVec2 { x: wide, y: high }, top) = (raster.pixels, height - raster.origin.y - raster.pixels.y);
        let inside = match &alignment.turn {
            Some(turn) => {
                turn.iter().filter(|it| it.screen == raster.screen()).map(|it| board(*it, raster.pixels)).collect()
            }
            None => pattern(session, &alignment, raster),
        };
        let (left, level) = (raster.origin.x, alignment.pattern.level().filter(|_| alignment.turn.is_none()));
        write!(
            svg,
            "<svg x='{left}' y='{top}' width='{wide}' height='{high}'>\
             <rect class='raster' width='{wide}' height='{high}' fill='hsl(0 0% {}%)'/>{inside}</svg>",
            level.unwrap_or(0.0) * 100.0
        )
        .ok();
    }
    svg
}

/// A ring round a point. The chosen one is larger, and has a cross that leaves the point itself clear.
pub fn ring(DVec2 { x, y }: DVec2, radius: f64, is_chosen: bool) -> String {
    let (class, radius) = if is_chosen { ("chosen", 1.7 * radius) } else { ("other", radius) };
    let mut shape = format!("<circle cx='{x}' cy='{y}' r='{radius}'/>");
    for way in [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].into_iter().filter(|_| is_chosen) {
        shape += &path(&[vec![DVec2::new(x, y) + way * radius * 0.25, DVec2::new(x, y) + way * radius * 1.6]]);
    }
    format!("<g class='halo'>{shape}</g><g class='{class}'>{shape}</g>")
}

pub fn path(lines: &[Vec<DVec2>]) -> String {
    let mut steps = String::new();
    for line in lines {
        steps.push('M');
        for at in line {
            write!(steps, "{:.2} {:.2} ", at.x, at.y).ok();
        }
    }
    format!("<path d='{steps}'/>")
}

pub fn label(DVec2 { x, y }: DVec2, size: f64, text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x='{x}' y='{y}' font-size='{size}'>{text}</text>")
}

fn pattern(session: &Session, alignment: &Alignment, raster: &Raster) -> String {
    let (room, flipped) = (session.room(), |at: DVec2| at.with_y(raster.pixels.y - at.y));
    let mesh = room.rig.screens[raster.screen()].warp.as_ref().and_then(|warp| session.mesh(warp.mesh.as_ref()?));
    let mut lines = raster.lines(&room.rig, alignment.pattern, mesh.as_deref());
    lines.iter_mut().flatten().for_each(|at| *at = flipped(*at));
    let (colour, radius) = (COLOURS[raster.screen() % 2], HANDLE * raster.pixels.max_element());
    let mut svg = format!("<g class='lines' stroke='{colour}'>{}</g>", path(&lines));
    if matches!(alignment.pattern, TestPattern::Grid | TestPattern::Crosshairs) {
        svg += &label(raster.pixels * DVec2::new(0.5, 0.3), 2.0 * radius, &room.rig.screens[raster.screen()].name);
    }
    let handles = raster.handles(alignment.handle);
    let radius = radius.min(raster.pixels.min_element() / (handles.len() as f64).sqrt() / 5.0);
    for handle in handles {
        let is_chosen = (raster.screen(), handle) == (alignment.screen, alignment.handle);
        if is_chosen || !alignment.pattern.is_even() {
            svg += &ring(flipped(raster.shown_place(handle)), radius, is_chosen);
        }
    }
    svg
}

/// Stretched over the raster.
fn board(Board { screen, rank, count }: Board, pixels: DVec2) -> String {
    let pattern = projector_board(screen).pattern();
    let (shapes, millimetres) = (pattern.svg_shapes(), pattern.size() * 1000.0);
    let block = |[low, high]: [DVec2; 2]| {
        let (corner, size) = (DVec2::new(low.x, 1.0 - high.y), high - low);
        let [[x, y], [width, height]] = [corner, size].map(|it| (it * pixels).to_array());
        let [[left, top], [wide, high]] = [corner, size].map(|it| (it * millimetres).to_array());
        format!(
            "<svg class='board' x='{x}' y='{y}' width='{width}' height='{height}' \
             viewBox='{left} {top} {wide} {high}' preserveAspectRatio='none'>{shapes}</svg>"
        )
    };
    if count > 1 { board_share(rank % count, count).map(block).concat() } else { block([DVec2::ZERO, DVec2::ONE]) }
}
