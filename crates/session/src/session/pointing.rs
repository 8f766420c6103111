//! Between points of a model and places on the canvas, as the last frame was drawn: hotspots, labels and picking.

use glam::{DAffine3, DVec2, DVec3, dvec2};
use oriel_space::navigate::Sight;

use super::Session;
use crate::{content::Label, world::Picker};

/// A point is hidden by what lies before it by more than this share of the model's diagonal.
const SURFACE_DEPTH: f64 = 0.01;

/// A surface's normal is found from points this many CSS pixels away.
const NORMAL_PIXELS: f64 = 0.25;

const MOST_LABELS: usize = 100;

/// A point of a model's surface, in the file's own coordinates.
pub struct SurfacePoint {
    pub model: u32,
    pub position: DVec3,
    pub normal: DVec3,
}

impl Session {
    /// What is seen at this fraction of the canvas, if it is a model.
    pub fn surface_at(&self, at: DVec2, picker: &dyn Picker) -> Option<SurfacePoint> {
        let Sight { eye_in_room, glass } = self.drawn().sight?;
        let point = |at| self.drawn().mapping.as_ref().map_or(Some(glass.point(at)), |mapping| mapping.point(at));
        let pick = |at| picker.pick(eye_in_room, point(at)?);
        let hit = pick(at)?;
        let (model, point) = (hit.model?, hit.point_in_room);
        // The nearer neighbour on each axis, since the other may lie past an edge.
        let tangent = |axis: DVec2| {
            let ways = [axis, -axis].map(|way| pick(at + way * NORMAL_PIXELS / self.display.canvas_size()));
            let ways = ways.into_iter().flatten().filter(|it| it.model == hit.model).map(|it| it.point_in_room - point);
            ways.min_by(|a, b| a.length().total_cmp(&b.length()))
        };
        let (to_eye, model_from_room) =
            ((eye_in_room - point).normalize_or_zero(), self.room_from_file(model, picker)?.inverse());
        let normal = tangent(DVec2::X).zip(tangent(DVec2::Y)).and_then(|(x, y)| x.cross(y).try_normalize());
        let normal = normal.map_or(to_eye, |normal| normal * normal.dot(to_eye).signum());
        Some(SurfacePoint {
            model: model as u32,
            position: model_from_room.transform_point3(point),
            normal: (model_from_room.matrix3.inverse().transpose() * normal).normalize_or_zero(),
        })
    }

    /// The fraction of the canvas at which the sight line to a point of a model meets the glass. Without `model`, it is
    /// of the newest. `None` if nothing is drawn, or the point is not before the eye.
    pub fn project(&self, model: Option<u32>, position: DVec3, picker: &dyn Picker) -> Option<DVec2> {
        let (Sight { eye_in_room, glass }, model) = (self.drawn().sight?, self.drawn_model(model)?);
        let point_in_room = self.room_from_file(model, picker)?.transform_point3(position);
        if let Some(mapping) = &self.drawn().mapping {
            return mapping.project(eye_in_room, point_in_room);
        }
        let glass_from_room = glass.room_from_glass.inverse();
        let (eye, point) = (glass_from_room * eye_in_room, glass_from_room * point_in_room);
        let on_glass = eye.lerp(point, eye.z / (eye.z - point.z)).truncate();
        (eye.z > 0.0 && point.z < eye.z).then(|| on_glass / glass.size * dvec2(1.0, -1.0) + 0.5)
    }

    /// Whether the point's `normal` faces away from the eye, or else a model lies between them.
    pub fn is_hidden(&self, model: Option<u32>, position: DVec3, normal: DVec3, picker: &dyn Picker) -> Option<bool> {
        let (eye, model) = (self.drawn().sight?.eye_in_room, self.drawn_model(model)?);
        let (room_from_model, bulk) =
            (self.room_from_file(model, picker)?, self.content.find(model as u32)?.info.extent.bulk);
        let (point, margin) = (
            room_from_model.transform_point3(position),
            SURFACE_DEPTH * bulk.size().length() * room_from_model.x_axis.length(),
        );
        let cover = || picker.pick(eye, point).filter(|hit| hit.model.is_some());
        let faces_away = normal.dot(room_from_model.inverse().transform_point3(eye) - position) < 0.0;
        Some(faces_away || cover().is_some_and(|hit| hit.point_in_room.distance(eye) < point.distance(eye) - margin))
    }

    /// Pins a text to the point of a model that is seen at this fraction of the canvas.
    pub fn add_label(&mut self, at: DVec2, text: &str, picker: &dyn Picker) -> Result<(), String> {
        let text =
            Some(text.trim().to_owned()).filter(|text| !text.is_empty()).ok_or("Type the label's text first.")?;
        let SurfacePoint { model, position, .. } = self.surface_at(at, picker).ok_or("Point at the model itself.")?;
        if self.content.find(model).is_some_and(|model| model.entry.labels.len() >= MOST_LABELS) {
            return Err(format!("A model has at most {MOST_LABELS} labels. Delete one first."));
        }
        self.adjust_model(model, |entry| entry.labels.push(Label { text, position }));
        Ok(())
    }

    /// From the file's own coordinates, as it was last drawn.
    fn room_from_file(&self, model: u64, picker: &dyn Picker) -> Option<DAffine3> {
        Some(picker.room_from_model(model)?.affine() * self.stretch(model).unwrap_or_default())
    }

    fn drawn_model(&self, model: Option<u32>) -> Option<u64> {
        self.drawn().model.as_ref()?;
        model.or(self.content.models().last().map(|model| model.entry.id)).map(u64::from)
    }
}
