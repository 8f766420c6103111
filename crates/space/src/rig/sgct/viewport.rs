//! Where an SGCT viewport's picture goes in its window: its rectangle, mirroring, mesh and masks.

use glam::{BVec2, DAffine2, DVec2, dvec2};

use super::{
    field::Field,
    note_unused,
    projection::{self, Face, span, viewport_from_fisheye},
    unused_name,
};
use crate::{
    output::Pin,
    rig::{Blend, Draft, Edges, MeshFit, Side, Warp},
};

/// A viewport among the rest of its window.
struct Layout<'a> {
    projection: Field<'a>,
    kind: &'a str,
    window_from_viewport: DAffine2,
    /// Which way the window mirrors what it shows.
    mirrors: BVec2,
    /// The viewport's width over its height, on the window and in the picture that SGCT draws before it warps it.
    aspect: Option<f64>,
    drawn_aspect: Option<f64>,
}

/// Adds the viewport's screens to the rig.
pub fn read(Draft { rig, mesh_fits }: &mut Draft, window: &Field, viewport: &Field) -> Result<(), String> {
    let (projection, user) = (viewport.get("projection"), viewport.get("user"));
    let user = user.text()?.and_then(|user| rig.viewer_index(user));
    let eye = rig.viewers.get(user.unwrap_or(0)).and_then(|viewer| viewer.resting_eye).unwrap_or_default();
    let (faces, kind) = (projection::faces(&projection, eye)?, projection.get("type"));
    let kind = kind.text()?.unwrap_or("a viewport without a projection");
    if faces.is_empty() {
        rig.notes.push(format!("Left out {kind} at {}, which Oriel cannot draw.", viewport.path));
        return Ok(());
    }
    note_unused(rig, viewport, &["overlay"]);
    note_unused(rig, &projection, &["spout", "ndi"]);
    if let Some(mapping) = projection.get("mapping").text()?.filter(|mapping| *mapping != "equidistant") {
        rig.notes.push(format!("Left out {}.mapping: the fisheye is equidistant, not {mapping}.", projection.path));
    }

    let layout = Layout::new(window, viewport, projection, kind)?;
    let path = |name| Ok::<_, String>(viewport.get(name).text()?.map(String::from));
    let (mut mesh, mut mask, mut black_mask) = (path("mesh")?, path("blendmask")?, path("blacklevelmask")?);
    if faces[0].cell.is_some() || faces[0].mesh.is_some() && mesh.is_some() {
        note_unused(rig, viewport, &["mesh", "blendmask", "blacklevelmask"]);
        (mesh, mask, black_mask) = (None, None, None);
    }
    // Its masks are all the blending that SGCT does.
    let blend = Some(Blend { edges: Some(Edges::default()), mask, black_mask, ..Blend::default() })
        .filter(|blend| blend.mask.is_some() || blend.black_mask.is_some());
    if blend.is_some() && layout.mirrors.any() {
        rig.notes.push(format!("The masks of {} are not mirrored with its window. Flip their images.", viewport.path));
    }

    let (own_name, window_name) = (viewport.get("name"), window.get("name"));
    let given = own_name.text()?.or(window_name.text()?);
    for face in faces {
        let (fit, warp, window_from_screen) = layout.place(&face, mesh.as_deref())?;
        let label = format!("{} {}", given.unwrap_or_default(), face.label);
        let label = Some(label.trim()).filter(|label| !label.is_empty());
        let mut screen = face.screen;
        screen.name = unused_name(label, "screen", rig.screens.len() + 1, &|name| rig.screen_index(name).is_some());
        screen.viewers.extend(user.map(|user| rig.viewers[user].name.clone()));
        screen.eye = match viewport.get("eye").text()? {
            Some("left") => Some(Side::Left),
            Some("right") => Some(Side::Right),
            _ => None,
        };
        let [near, far] = [DVec2::ZERO, DVec2::ONE].map(|corner| window_from_screen.transform_point2(corner));
        let ([left, bottom], [width, height]) = (short(near.min(far)).into(), short((far - near).abs()).into());
        screen.viewport = Some([left, bottom, width, height]).filter(|part| *part != [0.0, 0.0, 1.0, 1.0]);
        (screen.warp, screen.blend) = (Some(warp).filter(|warp| *warp != Warp::default()), blend.clone());
        rig.screens.push(screen);
        mesh_fits.push(fit);
    }
    Ok(())
}

impl<'a> Layout<'a> {
    fn new(window: &Field, viewport: &Field, projection: Field<'a>, kind: &'a str) -> Result<Self, String> {
        let size = viewport.get("size").pair()?.unwrap_or(DVec2::ONE);
        if size.min_element() <= 0.0 {
            return Err(viewport.get("size").problem("must be over 0"));
        }
        let aspect = |name| {
            let pixels = window.get(name).pair()?.filter(|pixels| pixels.min_element() > 0.0);
            Ok::<_, String>(pixels.map(|pixels| pixels.x * size.x / (pixels.y * size.y)))
        };
        Ok(Self {
            projection,
            kind,
            window_from_viewport: span(viewport.get("pos").pair()?.unwrap_or_default(), size),
            mirrors: BVec2::new(window.get("mirrorx").is_on(), window.get("mirrory").is_on()),
            aspect: aspect("size")?,
            drawn_aspect: aspect("res")?.or(aspect("size")?),
        })
    }

    /// Also gives the screen's part of the window. `mesh` is the viewport's own.
    fn place(&self, face: &Face, mesh: Option<&str>) -> Result<(MeshFit, Warp, DAffine2), String> {
        let flip = DVec2::select(self.mirrors, DVec2::ONE, DVec2::ZERO);
        let mirror = span(flip, 1.0 - 2.0 * flip);
        if let Some(mesh) = mesh {
            let warp = Warp { mesh: Some(mesh.into()), ..Warp::default() };
            return Ok((self.fit(mesh, mirror)?, warp, self.window_from_viewport));
        }
        let circle = self.viewport_from_picture(self.aspect)?;
        let is_cut = self.projection.get("crop").is_on() || *self.projection.get("keepaspectratio").json == false;
        let corners = Pin::SQUARE.map(|corner| short((mirror * circle).transform_point2(corner)));
        // A whole circle is kept round without any, whatever the window's shape.
        let corners = Some(corners).filter(|_| self.mirrors.any() || is_cut && self.kind == "FisheyeProjection");
        let cell = face.cell.map_or(DAffine2::IDENTITY, |cell| span(cell / dvec2(3.0, 2.0), 1.0 / dvec2(3.0, 2.0)));
        let fit = MeshFit { aspect: self.aspect, ..MeshFit::default() };
        let warp = Warp { corners, mesh: face.mesh.clone(), ..Warp::default() };
        Ok((fit, warp, mirror * self.window_from_viewport * cell))
    }

    /// SGCT draws every viewport into one picture the size of the window, and a mesh takes its points from that.
    /// Each format has its own idea of whether its numbers span the window or the viewport.
    fn fit(&self, mesh: &str, mirror: DAffine2) -> Result<MeshFit, String> {
        let (window_from_viewport, same) = (self.window_from_viewport, DAffine2::IDENTITY);
        let viewport_from_window = window_from_viewport.inverse();
        let (mut fit, mut drawn_aspect) = (MeshFit::default(), self.drawn_aspect);
        let ending = mesh.trim().rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
        let drawn_from_file;
        (fit.viewport_from_file, drawn_from_file) = match &*ending {
            "data" => {
                (fit.aspect, drawn_aspect) = (self.aspect, Some(1.0));
                (same, window_from_viewport)
            }
            "pfm" if self.kind == "TextureMappedProjection" => {
                (viewport_from_window, DAffine2::from_translation(window_from_viewport.translation))
            }
            "pfm" => {
                fit.per_eye = true;
                (same, window_from_viewport)
            }
            _ => (viewport_from_window, same),
        };
        let picture_from_viewport = self.viewport_from_picture(drawn_aspect)?.inverse();
        fit.picture_from_file = picture_from_viewport * viewport_from_window * mirror * drawn_from_file;
        Ok(fit)
    }

    fn viewport_from_picture(&self, aspect: Option<f64>) -> Result<DAffine2, String> {
        match self.kind {
            "FisheyeProjection" => viewport_from_fisheye(&self.projection, aspect),
            _ => Ok(DAffine2::IDENTITY),
        }
    }
}

/// Keeps the file readable, and moves nothing by a hundredth of a pixel.
fn short(fractions: DVec2) -> DVec2 {
    (fractions * 1e7).round() / 1e7 + 0.0
}
