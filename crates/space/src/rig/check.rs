//! What makes a rig possible, and what to tell someone whose rig is not.

use std::ops::RangeInclusive;

use super::{Camera, CameraLens, Rig, RigError, Screen, Viewer};

pub(super) const MOST_SCREENS: usize = 256;

/// Corners taken with a tape are seldom further out of square than this.
const SQUARENESS_DEGREES: f64 = 2.0;

/// From a watch to a stadium's screen. A phone in millimetres is longer.
pub(super) const SCREEN_SIDE_METRES: RangeInclusive<f64> = 0.005..=100.0;

impl Rig {
    pub fn check(&self) -> Result<(), RigError> {
        match self.screens.len() {
            0 => return Err(RigError("screens: the list is empty. A rig needs at least one screen.".into())),
            count if count > MOST_SCREENS => {
                return Err(RigError(format!("screens: there are {count}, and the limit is {MOST_SCREENS}.")));
            }
            _ => {}
        }
        each("screen", &self.screens, |screen| &screen.name, |_, screen| self.check_screen(screen))?;
        each("camera", &self.cameras, |camera| &camera.name, |_, camera| self.check_camera(camera))?;
        self.check_trackers().map_err(RigError)?;
        each("viewer", &self.viewers, |viewer| &viewer.name, |_, viewer| check_viewer(viewer))?;
        each(
            "joint",
            &self.joints,
            |joint| &joint.name,
            |index, joint| {
                let earlier = self.joint_index(&joint.parent).filter(|&parent| parent < index);
                refers("parent", &joint.parent, earlier, "joints before it")?;
                joint.check()
            },
        )?;
        each(
            "marker",
            &self.markers,
            |marker| &marker.name,
            |index, marker| {
                refers("viewer", &marker.viewer, self.wearer_of(marker), "viewers")?;
                let carried = marker.screen.as_ref().and_then(|name| self.screen_index(name));
                refers("screen", &marker.screen, carried, "screens")?;
                let showing = marker.shown_on.as_ref().and_then(|name| self.screen_index(name));
                refers("shownOn", &marker.shown_on, showing, "screens")?;
                for earlier in &self.markers[..index] {
                    if earlier.family == marker.family && earlier.ids().any(|id| id == marker.id) {
                        return Err(format!("it has the same family and id as \"{}\".", earlier.name));
                    }
                    if carried.is_some() && earlier.screen == marker.screen {
                        return Err(format!("its screen is already carried by \"{}\".", earlier.name));
                    }
                }
                marker.check()
            },
        )
    }

    fn check_screen(&self, screen: &Screen) -> Result<(), String> {
        let (across, upward) = (screen.lower_right - screen.lower_left, screen.upper_left - screen.lower_left);
        in_metres("height (lowerLeft to upperLeft)", upward.length(), SCREEN_SIDE_METRES)?;
        in_metres("width (lowerLeft to lowerRight)", across.length(), SCREEN_SIDE_METRES)?;
        let angle = across.angle_between(upward).to_degrees();
        if (angle - 90.0).abs() > SQUARENESS_DEGREES {
            return Err(format!("its edges meet at {angle:.0}°, not 90°. Check upperLeft."));
        }
        screen.check_output()?;
        refers("joint", &screen.joint, self.joint_index(&screen.joint), "joints")?;
        if screen.viewers.len() > 2 {
            return Err("it lists more than two viewers.".into());
        }
        let mut viewers = screen.viewers.iter();
        viewers.try_for_each(|name| refers("viewer", &Some(name.clone()), self.viewer_index(name), "viewers"))
    }

    fn check_camera(&self, camera: &Camera) -> Result<(), String> {
        if let Some(position) = camera.position {
            let distances = self.screens.iter().map(|screen| screen.lower_left.distance(position));
            in_metres("position's distance from the screens", distances.fold(f64::MAX, f64::min), 0.0..=80.0)?;
        }
        for (field, direction) in [("forward", camera.forward), ("up", camera.up)] {
            if direction.is_some_and(|direction| direction.try_normalize().is_none()) {
                return Err(format!("its {field} has no direction."));
            }
        }
        if let (Some(forward), Some(up)) = (camera.forward, camera.up)
            && forward.normalize().cross(up.normalize()).length() < 1e-3
        {
            return Err("its forward and up lie along one line. Check up.".into());
        }
        if let Some(delay) = camera.delay.filter(|delay| !Camera::DELAYS.contains(delay)) {
            return Err(format!("its delay must be in milliseconds, from 0 to 1000, but it is {delay}."));
        }
        camera.lens.as_ref().map_or(Ok(()), CameraLens::check)
    }
}

impl CameraLens {
    /// The error completes a sentence about the camera.
    pub fn check(&self) -> Result<(), String> {
        let lens = self.lens();
        let [width, height] = self.size.map(f64::from);
        if width.min(height) < 1.0 {
            return Err("its lens.size must be the picture's width and height in pixels.".into());
        }
        // From 160° across to 1°.
        if !self.focal.to_array().iter().all(|focal| (0.08..60.0).contains(&(focal / width))) {
            let (x, y) = self.focal.into();
            return Err(format!("its lens.focal of {x}, {y} cannot be right. Give it in pixels, not millimetres."));
        }
        if !(0.0..width).contains(&lens.centre.x) || !(0.0..height).contains(&lens.centre.y) {
            return Err("its lens.centre is outside the picture. Give it in pixels from the top left.".into());
        }
        if self.distortion.iter().skip(5).any(|&term| term != 0.0) {
            return Err("its lens.distortion has more than the five terms k1, k2, p1, p2, k3.".into());
        }
        Ok(())
    }
}

fn check_viewer(viewer: &Viewer) -> Result<(), String> {
    if viewer.face_scale.is_some_and(|scale| !(0.25..=4.0).contains(&scale)) {
        return Err("its faceScale must be near 1. Remove it, and measure a distance again.".into());
    }
    in_metres("restingEye's distance from the origin", viewer.resting_eye.unwrap_or_default().length(), 0.0..=1000.0)?;
    viewer.eye_spacing.map_or(Ok(()), |spacing| in_metres("eyeSpacing", spacing, 0.02..=0.2))
}

/// Checks a list's items and that their names differ, and says which item an error is about.
fn each<T>(
    kind: &str,
    items: &[T],
    name_of: impl Fn(&T) -> &String,
    check: impl Fn(usize, &T) -> Result<(), String>,
) -> Result<(), RigError> {
    let mut names = litemap::LiteMap::new_vec();
    items.iter().enumerate().try_for_each(|(index, item)| {
        let name = name_of(item);
        let result =
            if names.insert(name, ()).is_none() { check(index, item) } else { Err("its name is used twice.".into()) };
        result.map_err(|problem| RigError(format!("{kind} \"{name}\": {problem}")))
    })
}

fn refers(field: &str, name: &Option<String>, found: Option<usize>, list: &str) -> Result<(), String> {
    match (name, found) {
        (Some(name), None) => Err(format!("its {field} \"{name}\" is not among the {list}.")),
        _ => Ok(()),
    }
}

pub(super) fn in_metres(field: &str, value: f64, possible: RangeInclusive<f64>) -> Result<(), String> {
    if possible.contains(&value) {
        return Ok(());
    }
    let advice = if value > *possible.end() && [1000.0, 100.0].iter().any(|it| possible.contains(&(value / it))) {
        "That looks like millimetres or centimetres, but a rig is in metres: divide by 1000 or by 100.".into()
    } else {
        format!("It must be from {} to {} metres.", possible.start(), possible.end())
    };
    Err(format!("its {field} is {} m. {advice}", (value * 1e4).round() / 1e4))
}
