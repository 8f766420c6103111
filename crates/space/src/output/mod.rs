//! Between the canvas, a screen's picture and the room, for screens that are warped, blended, curved or share a window.
//! `docs/methods/warping.md` has the method.
//!
//! Places on the canvas and in a picture are fractions from the **lower** left, as in the rig.

mod blend;
mod footprint;
mod mesh;
mod pin;
mod surface;
mod views;

use glam::{DVec2, DVec3, dvec2};
use serde::{Deserialize, Serialize};

pub use blend::{Beam, Blending, MOST_NEIGHBOURS, Overlaps};
pub use footprint::Footprint;
pub use mesh::{File, Mask, Mesh, MeshVertex};
pub use pin::{Pin, grid_offset};
pub use surface::{Shape, Surface};
pub use views::{FlatView, MOST_VIEWS};

use crate::{Glass, Rig, rig::Screen};

/// A grid's spline is drawn as this many flat pieces along each span, and at most this many along a side.
const GRID_PIECES: (usize, usize) = (24, 192);

/// Triangles reach this far past the picture, so that its edge can be smoothed.
const SKIRT: f64 = 0.02;

/// All that one window shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outputs {
    /// In the rig's order, in which they are drawn.
    pub screens: Vec<Output>,
    /// Of every screen in the rig that blends, if any of this window's does.
    pub beams: Vec<Beam>,
    /// A signal from 0 to 1 that is shown in place of the scene, as a test pattern.
    pub flat_picture: Option<f32>,
}

/// One screen in a window.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Output {
    /// Its index in the rig.
    pub screen: usize,
    pub surface: Surface,
    /// The lower left and upper right of its part of the canvas.
    pub viewport: [DVec2; 2],
    /// The same of the part of the picture that is shown: all of it, unless a window covers only part of a monitor.
    pub part: [DVec2; 2],
    pub pin: Pin,
    pub grid: Vec<Vec<DVec2>>,
    pub mesh: Option<String>,
    pub blending: Option<Blending>,
    /// In the room, in the order of their pictures. Without stereo they are the same.
    pub eyes: [DVec3; 2],
}

/// A corner of the triangles that draw an [`Output`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    pub canvas: DVec2,
    pub picture: DVec2,
    /// As clip space's `w`, it makes the picture's interpolation projective.
    pub weight: f64,
    pub intensity: f64,
}

impl Rig {
    /// The screens that a window on this one draws, itself among them.
    pub fn screens_in_window(&self, screen: usize) -> impl Iterator<Item = usize> {
        let window = &self.screens[screen].window;
        (0..self.screens.len())
            .filter(move |&it| it == screen || window.is_some() && self.screens[it].window == *window)
    }
}

impl Outputs {
    /// Of a window on `screen`, with the eyes yet to be filled in. `glass` says where a screen now stands, if anywhere.
    pub fn new(rig: &Rig, screen: usize, canvas_pixels: DVec2, glass: &dyn Fn(usize) -> Option<Glass>) -> Self {
        let placed = |index| Some(Output::new(index, &rig.screens[index], glass(index)?, canvas_pixels));
        let mut outputs =
            Self { screens: rig.screens_in_window(screen).filter_map(placed).collect(), ..Self::default() };
        if outputs.screens.iter().any(|output| rig.screens[output.screen].blend.is_some()) {
            for (index, screen) in rig.screens.iter().enumerate() {
                let Some((blend, glass)) = screen.blend.as_ref().zip(glass(index)) else { continue };
                if let Some(output) = outputs.screens.iter_mut().find(|output| output.screen == index) {
                    output.blending = Some(Blending::new(blend, outputs.beams.len()));
                }
                outputs.beams.push(Beam::new(screen, glass));
            }
        }
        outputs
    }
}

impl Output {
    /// Without its blending and its eyes. Only a fisheye needs the canvas's size, to stay round.
    pub fn new(index: usize, screen: &Screen, glass: Glass, canvas_pixels: DVec2) -> Self {
        let (surface, warp) = (screen.surface(glass), screen.warp.as_ref());
        let [left, bottom, width, height] = screen.viewport.unwrap_or([0.0, 0.0, 1.0, 1.0]);
        let (mesh, pixels) = (warp.and_then(|warp| warp.mesh.clone()), canvas_pixels * dvec2(width, height));
        let round = (matches!(surface.shape, Shape::Fisheye { .. }) && mesh.is_none())
            .then(|| Pin::SQUARE.map(|corner| (corner - 0.5) * pixels.min_element() / pixels + 0.5));
        Self {
            screen: index,
            surface,
            viewport: [dvec2(left, bottom), dvec2(left + width, bottom + height)],
            part: [DVec2::ZERO, DVec2::ONE],
            pin: warp.and_then(|warp| warp.corners).or(round).and_then(Pin::new).unwrap_or(Pin::IDENTITY),
            grid: warp.map(|warp| warp.grid.clone()).unwrap_or_default(),
            mesh,
            blending: None,
            eyes: [DVec3::ZERO; 2],
        }
    }

    /// `mesh` is the one that it names, if that is at hand. The place may be outside the viewport. `None` where the
    /// mesh leaves the picture out, or beyond the pin's horizon.
    pub fn canvas_from_picture(&self, picture: DVec2, mesh: Option<&Mesh>) -> Option<DVec2> {
        let place = within(self.part, picture);
        self.warp(mesh.map_or(Some(place), |mesh| mesh.canvas_from_picture(place))?)
    }

    /// The inverse. The place may be outside the picture: [`Self::shows`] says.
    pub fn picture_from_canvas(&self, canvas: DVec2, mesh: Option<&Mesh>) -> Option<DVec2> {
        let place = self.unwarp(canvas)?;
        Some(across(self.part, mesh.map_or(Some(place), |mesh| mesh.picture_from_canvas(place))?))
    }

    /// Whether two places that belong together are within the viewport and the picture.
    pub fn shows(&self, canvas: DVec2, picture: DVec2) -> bool {
        (within(self.viewport, canvas) - 0.5).abs().max_element() <= 0.5
            && self.surface.contains(within(self.part, picture))
    }

    /// What draws it: vertices, and three indices for each triangle. They reach a little past the picture, and may
    /// reach past the viewport.
    pub fn triangles(&self, mesh: Option<&Mesh>) -> (Vec<Vertex>, Vec<[u32; 3]>) {
        let vertex = |place: DVec2, picture: DVec2, intensity: f64| {
            let (canvas, picture) = (self.warp(place).unwrap_or(DVec2::NAN), across(self.part, picture));
            Vertex { canvas, picture, weight: self.pin.weight(place), intensity }
        };
        let (vertices, mut triangles): (Vec<_>, Vec<_>) = match mesh {
            Some(mesh) => {
                let given = |it: &MeshVertex| vertex(it.canvas.as_dvec2(), it.picture.as_dvec2(), it.intensity.into());
                (mesh.vertices.iter().map(given).collect(), mesh.triangles.clone())
            }
            None => {
                let (columns, rows) = (self.stops(self.grid.first().map_or(0, Vec::len)), self.stops(self.grid.len()));
                let places = rows.iter().flat_map(|&y| columns.iter().map(move |&x| dvec2(x, y)));
                let (wide, high) = (columns.len() as u32, rows.len() as u32);
                let cells = (0..wide * (high - 1)).filter(|at| at % wide + 1 < wide);
                let halves = cells.flat_map(|at| [[at, at + 1, at + wide], [at + 1, at + wide + 1, at + wide]]);
                (places.map(|place| vertex(place, place, 1.0)).collect(), halves.collect())
            }
        };
        let is_sound =
            |&index: &u32| vertices.get(index as usize).is_some_and(|it| (it.canvas + it.picture).is_finite());
        triangles.retain(|triangle| triangle.iter().all(is_sound));
        (vertices, triangles)
    }

    /// Where the picture is cut into triangles along a side on which the grid has this many nodes.
    fn stops(&self, nodes: usize) -> Vec<f64> {
        let weights = Pin::SQUARE.map(|corner| self.pin.weight(corner));
        let (least, most) = weights.iter().fold((f64::MAX, 0.0), |(least, most), &it| (it.min(least), it.max(most)));
        // The skirt stays short of the horizon.
        let (skirt, spans) = (SKIRT.min(least / most / 4.0), nodes.saturating_sub(1));
        let pieces = (spans * GRID_PIECES.0.min(GRID_PIECES.1.div_ceil(spans.max(1)))).max(1);
        [-skirt].into_iter().chain((0..=pieces).map(|step| step as f64 / pieces as f64)).chain([1.0 + skirt]).collect()
    }

    /// Through the pin and the grid, to the canvas.
    fn warp(&self, place: DVec2) -> Option<DVec2> {
        Some(across(self.viewport, self.pin.apply(place)? + grid_offset(&self.grid, place)))
    }

    /// Newton's method, from where the pin alone would put it.
    fn unwarp(&self, canvas: DVec2) -> Option<DVec2> {
        const STEP: f64 = 1e-6;
        let mut place = self.pin.inverse().apply(within(self.viewport, canvas))?;
        for _ in 0..24 {
            let here = self.warp(place)?;
            let miss = canvas - here;
            if miss.length() < 1e-9 {
                return Some(place);
            }
            let (x, y) = (self.warp(place + DVec2::X * STEP)? - here, self.warp(place + DVec2::Y * STEP)? - here);
            place += (dvec2(miss.perp_dot(y), x.perp_dot(miss)) * STEP / x.perp_dot(y)).clamp_length_max(0.25);
        }
        None
    }
}

/// The place at these fractions of a rectangle.
pub fn across([low, high]: [DVec2; 2], fraction: DVec2) -> DVec2 {
    low + (high - low) * fraction
}

/// The fractions of a rectangle at which a place is.
pub fn within([low, high]: [DVec2; 2], place: DVec2) -> DVec2 {
    (place - low) / (high - low)
}
