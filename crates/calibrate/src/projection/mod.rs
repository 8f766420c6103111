//! Projectors' corner pins and their screens' places, from photos of their boards and the marked corners of the
//! wanted rectangles. `docs/methods/calibration.md` has the method.

mod bundle;
mod photo;
mod share;
mod walls;

use glam::{DMat3, DVec2};
use oriel_space::{Glass, Lens, Pose, output::Pin};
use serde::{Deserialize, Serialize};

use crate::{Refusal, inliers, least_squares::minimise, refuse, require, root_mean_square};
use bundle::{CORNER_NOISE, View};
use photo::Correspondence;
pub use photo::{PROJECTOR_BOARDS, WallPhoto, board_share, outermost_corners, projector_board};
use share::{Light, Rectangle, WHOLE};

/// In the order of a pin's corners and a wall's marks.
pub const CORNER_NAMES: [&str; 4] = ["lower left", "lower right", "upper right", "upper left"];

/// A homography has eight unknowns. With fewer corners than this, a stray one cannot be told from the rest.
const MIN_CORNERS: usize = 12;

/// Corners nearer to the rectangle's edge than this share of it may be on a frame, or on the next wall.
const MARGIN: f64 = 0.015;

/// In projector pixels. With a larger residual the wall is no plane, and with a larger deviation a pin is a guess.
const MAX_RESIDUAL: f64 = 4.0;
const MAX_DEVIATION: f64 = 3.0;

/// A rectangle may reach this many projector pixels past the light: marks are no more exact.
const OVERHANG: f64 = 1.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Projector {
    /// Its place in the rig, and its name there.
    pub screen: usize,
    pub name: String,
    /// Its canvas's width and height.
    pub pixels: DVec2,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wall {
    pub projectors: Vec<Projector>,
    /// Each fills the whole rectangle. Otherwise they share it.
    pub stacked: bool,
    /// The wanted rectangle's width and height,
    pub size: DVec2,
    /// and the pixels of its corners in [`Survey::reference`], in the order of [`CORNER_NAMES`].
    pub marks: [DVec2; 4],
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    pub walls: Vec<Wall>,
    pub photos: Vec<WallPhoto>,
    /// The user says that the camera did not move. Photos that share no corner cannot show that.
    pub camera_stood_still: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProjectorFit {
    pub screen: usize,
    /// As a rig's `warp.corners`.
    pub corners: [DVec2; 4],
    /// Its screen, in the frame of the first wall's rectangle.
    pub glass: Glass,
    /// In projector pixels: the root mean square and the largest distance of its board's corners from where the fit
    /// puts them, and the standard deviation of the pin's least certain coordinate, given the marks and the lens.
    pub residual: f64,
    pub worst: f64,
    pub deviation: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProjectionFit {
    pub projectors: Vec<ProjectorFit>,
    /// Each wall's rectangle, in the frame of the first.
    pub walls: Vec<Pose>,
    /// The most by which the camera's lens moves a mark, in the photo's pixels.
    pub distortion: f64,
}

/// A projector's board in the photos from the reference's place, and in each of the others.
struct Views {
    reference: View,
    moved: Vec<View>,
}

impl ProjectorFit {
    /// As rear projection is, or any picture through a camera that flips it.
    pub fn is_mirrored(&self) -> bool {
        Pin::new(self.corners).is_some_and(|pin| pin.0.determinant() < 0.0)
    }
}

impl Survey {
    /// The photos that the marks are made on, by their places in the list: the last that shows every projector, or
    /// else all of them, from a camera that stood still.
    pub fn reference(&self) -> Result<Vec<usize>, Refusal> {
        let projectors = || self.walls.iter().flat_map(|wall| &wall.projectors);
        require(projectors().next().is_some(), "Choose a wall for at least one projector.")?;
        let is_seen = |it: &&Projector| self.photos.iter().any(|photo| photo.shows(it.screen));
        if let Some(Projector { name, .. }) = projectors().find(|it| !is_seen(it)) {
            return refuse(format!("No photo shows the pattern of “{name}” yet."));
        }
        if let Some(index) = self.photos.iter().rposition(|photo| projectors().all(|it| photo.shows(it.screen))) {
            return Ok(vec![index]);
        }
        require(
            self.camera_stood_still,
            "Nothing ties these photos to each other. Add one of all the patterns together, \
             or say that the camera stood on a tripod.",
        )?;
        require(
            self.photos.iter().all(|photo| photo.size == self.photos[0].size),
            "The photos differ in size, so they are not from one camera that stood still. \
             Add one of all the patterns together.",
        )?;
        let disagree = |a: &WallPhoto, b: &WallPhoto| a.screens().any(|it| b.shows(it)) && !a.agrees_with(b);
        require(
            !self.photos.iter().any(|a| self.photos.iter().any(|b| disagree(a, b))),
            "The camera or a projector moved between the photos. Add one of all the patterns together.",
        )?;
        Ok((0..self.photos.len()).collect())
    }
}

pub fn solve_projection(survey: &Survey) -> Result<ProjectionFit, Refusal> {
    let reference = survey.reference()?;
    let size = survey.photos[reference[0]].size;
    let mut marks: Vec<_> = survey.walls.iter().map(|wall| wall.marks).collect();
    let seams = walls::join(&mut marks, size[0].max(size[1]).into());
    for (index, wall) in survey.walls.iter().enumerate() {
        let number = index + 1;
        require(wall.size.is_finite() && wall.size.min_element() > 0.0, format!("Type the size of wall {number}."))?;
        require(
            // A photo's y runs down.
            Pin::new(marks[index]).is_some_and(|pin| pin.0.determinant() < 0.0),
            format!("The marks of wall {number} cross, or are out of order. Put each on the corner that it names."),
        )?;
    }

    // Which corners are inside the rectangles depends on the lens, so they are chosen again once that is known.
    let (mut lens, mut views) = (Lens::guess(size), Vec::new());
    for _ in 0..2 {
        views = gather(survey, &reference, &marks, &lens)?;
        let all = views.iter_mut().flatten().flat_map(|it| [&mut it.reference].into_iter().chain(&mut it.moved));
        let mut all: Vec<_> = all.collect();
        for _ in 0..2 {
            bundle::adjust(&mut lens, &mut all);
            for view in &mut all {
                view.corners = inliers(&view.corners, 3.0 * CORNER_NOISE, |corner| view.error(&lens, corner));
            }
        }
        bundle::adjust(&mut lens, &mut all);
    }

    let (poses, mut projectors) = (walls::place(&lens, &survey.walls, &marks, &seams)?, Vec::new());
    for (index, (wall, views)) in survey.walls.iter().zip(&views).enumerate() {
        let wall_from_ideal = wall_from_ideal(&lens, marks[index])?;
        let maps: Vec<_> = views.iter().map(|it| wall_from_ideal * it.reference.ideal_from_canvas).collect();
        let shares = shares(wall, index + 1, &maps, views)?;
        for (((projector, views), map), share) in wall.projectors.iter().zip(views).zip(maps).zip(shares) {
            let whole = Glass { room_from_glass: poses[index], size: wall.size };
            projectors.push(pin(projector, views, &lens, map, share, whole)?);
        }
    }
    let moved_by = |&mark: &DVec2| (lens.ray(mark).truncate() * lens.focal + lens.centre).distance(mark);
    Ok(ProjectionFit { projectors, walls: poses, distortion: marks.iter().flatten().map(moved_by).fold(0.0, f64::max) })
}

/// A homography that is fitted has no sign, so unlike [`Pin::apply`] this knows no horizon.
fn apply(homography: &DMat3, point: DVec2) -> DVec2 {
    let mapped = *homography * point.extend(1.0);
    mapped.truncate() / mapped.z
}

/// To fractions of the rectangle, from its lower left.
fn wall_from_ideal(lens: &Lens, marks: [DVec2; 4]) -> Result<DMat3, Refusal> {
    match Pin::new(marks.map(|mark| lens.ray(mark).truncate())) {
        Some(Pin(ideal_from_wall)) => Ok(ideal_from_wall.inverse()),
        None => refuse("The marks are too close together. Move them apart."),
    }
}

/// For each wall, and each of its projectors, the corners that fall inside the rectangle.
fn gather(survey: &Survey, reference: &[usize], marks: &[[DVec2; 4]], lens: &Lens) -> Result<Vec<Vec<Views>>, Refusal> {
    let (mut still, mut moved) = (Vec::new(), Vec::new());
    for (index, photo) in survey.photos.iter().enumerate().filter(|(_, photo)| photo.size == lens.size) {
        let is_still = reference.contains(&index) || photo.agrees_with(&survey.photos[reference[0]]);
        if is_still { &mut still } else { &mut moved }.push(photo);
    }
    let is_inside = |point: DVec2| (point - 0.5).abs().max_element() < 0.5 - MARGIN;
    let of_wall = |(index, wall): (usize, &Wall)| {
        let wall_from_ideal = wall_from_ideal(lens, marks[index])?;
        let of_projector = |Projector { screen, name, .. }: &Projector| {
            let seen = still.iter().flat_map(|photo| photo.corners(*screen)).copied();
            let inside: Vec<_> =
                seen.filter(|it| is_inside(apply(&wall_from_ideal, lens.ray(it.1).truncate()))).collect();
            let view = |corners: Vec<_>| View::new(lens, corners).filter(|it| it.corners.len() >= MIN_CORNERS);
            let Some(reference) = view(inside) else {
                return refuse(format!(
                    "Too little of the pattern of “{name}” is seen inside the rectangle of wall {}. \
                     Check the marks, and which wall that projector is on.",
                    index + 1
                ));
            };
            let wall_from_canvas = wall_from_ideal * reference.ideal_from_canvas;
            let is_on_wall = |corner: &Correspondence| is_inside(apply(&wall_from_canvas, corner.0));
            let on_wall =
                |photo: &&WallPhoto| view(photo.corners(*screen).iter().copied().filter(is_on_wall).collect());
            Ok(Views { moved: moved.iter().filter_map(on_wall).collect(), reference })
        };
        wall.projectors.iter().map(of_projector).collect()
    };
    survey.walls.iter().enumerate().map(of_wall).collect()
}

/// The part of the rectangle that each of a wall's projectors is to show. `maps` are their `wall_from_canvas`.
fn shares(wall: &Wall, number: usize, maps: &[DMat3], views: &[Views]) -> Result<Vec<Rectangle>, Refusal> {
    const ADVICE: &str =
        "Aim or zoom the projector so that its light goes past the marks, or mark a smaller rectangle.";
    if wall.stacked || maps.len() == 1 {
        for (Projector { name, pixels, .. }, map) in wall.projectors.iter().zip(maps) {
            let corners = Pin::SQUARE.map(|corner| apply(&map.inverse(), corner));
            let outside = corners.map(|at| ((at - at.clamp(DVec2::ZERO, DVec2::ONE)) * pixels).length());
            let worst = (0..4).max_by(|&a, &b| outside[a].total_cmp(&outside[b])).unwrap_or_default();
            let (corner, by) = (CORNER_NAMES[worst], outside[worst]);
            require(
                by <= OVERHANG,
                format!(
                    "The {corner} corner of wall {number} is {by:.0} pixels outside the light of “{name}”. {ADVICE}"
                ),
            )?;
        }
        return Ok(vec![WHOLE; maps.len()]);
    }
    let light = |(map, views): (&DMat3, &Views)| Light::new(*map, views.reference.corners[0].0);
    let shares = share::side_by_side(&maps.iter().zip(views).map(light).collect::<Vec<_>>()).or_else(|dark| {
        let third = |at: f64| ((at * 3.0) as usize).min(2);
        let place = [
            ["lower left", "lower edge", "lower right"],
            ["left edge", "middle", "right edge"],
            ["upper left", "upper edge", "upper right"],
        ][third(dark.y)][third(dark.x)];
        refuse(format!(
            "The {place} of wall {number} is outside the projectors' light. Neighbours must overlap. {ADVICE}"
        ))
    })?;
    let needed = |(share, Projector { name, .. }): (Option<Rectangle>, &Projector)| {
        share.ok_or_else(|| Refusal(format!("The light of “{name}” covers too little of wall {number}. {ADVICE}")))
    };
    shares.into_iter().zip(&wall.projectors).map(needed).collect()
}

/// `whole` is the wall's rectangle.
fn pin(
    projector: &Projector,
    views: &Views,
    lens: &Lens,
    wall_from_canvas: DMat3,
    [low, high]: Rectangle,
    whole: Glass,
) -> Result<ProjectorFit, Refusal> {
    let Projector { screen, name, pixels } = projector;
    let corners = Pin::SQUARE.map(|corner| apply(&wall_from_canvas.inverse(), low + corner * (high - low)));
    let mut misses = Vec::new();
    for view in views.moved.iter().chain([&views.reference]) {
        let canvas_from_ideal = view.ideal_from_canvas.inverse();
        let seen_at = |pixel: DVec2| apply(&canvas_from_ideal, lens.ray(pixel).truncate());
        misses.extend(view.corners.iter().map(|&(point, pixel)| ((seen_at(pixel) - point) * pixels).length()));
    }
    let (residual, worst) = (root_mean_square(misses.iter().copied()), misses.iter().copied().fold(0.0, f64::max));
    require(
        residual <= MAX_RESIDUAL,
        format!(
            "The pattern of “{name}” is {residual:.1} pixels from lying on a flat wall. Check the marks, and turn off \
             the projector's own keystone correction. A curved wall is aligned by hand, with the grid."
        ),
    )?;
    let deviation = leverage(corners, *pixels, &views.reference.corners) * residual / 2f64.sqrt();
    require(
        deviation <= MAX_DEVIATION,
        format!(
            "Too little of the pattern of “{name}” is seen clearly to fix its corners. \
             Fill the photo with the wall, darken the room, and put the camera on a tripod."
        ),
    )?;
    let glass = whole.part(DVec2::new(low.x, 1.0 - high.y), DVec2::new(high.x, 1.0 - low.y));
    Ok(ProjectorFit { screen: *screen, corners, glass, residual, worst, deviation })
}

/// The standard deviation of a pin's least certain coordinate, if each coordinate of `seen` had one of a pixel.
fn leverage(pin: [DVec2; 4], pixels: DVec2, seen: &[Correspondence]) -> f64 {
    let map_to = |corners| Pin::new(corners).map_or(DMat3::ZERO, |pin| pin.0);
    let picture_from_canvas = map_to(pin).inverse();
    let solution = minimise(&pin.map(|corner| (corner * pixels).to_array()).concat(), &|values, out| {
        let map = map_to([0, 2, 4, 6].map(|at| DVec2::from_slice(&values[at..])));
        let miss = |&(point, _): &Correspondence| apply(&map, apply(&picture_from_canvas, point)) - point * pixels;
        out.extend(seen.iter().flat_map(|corner| miss(corner).to_array()));
    });
    solution.deviations.into_iter().fold(0.0, f64::max)
}
