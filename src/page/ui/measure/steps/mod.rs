//! The steps, in their order.

mod camera;
mod card;
mod corners;
mod desk;
mod distance;
mod finish;
mod glasses;
mod hold;
mod lens;
mod markers;
mod outside;
mod pointer;
mod rigs;
mod screen;
mod sighting;
mod tilt;
mod watched;

use oriel_session::{Session, parameters::Tracker};
use oriel_space::LensSource;
use sycamore::prelude::*;

use super::{
    Flow, Outcome,
    facts::{self, Fact},
};

pub(super) use rigs::import_button;

/// What is done, undone and forgotten as one. A step can have several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Screen,
    Distance,
    Finish,
    Lens,
    Turn,
    Camera,
    Tilt,
    Delay,
    Desk,
    Glasses,
    Pointer,
    Corners,
    Outside,
    Rigs,
}

pub struct Step {
    pub name: &'static str,
    pub title: &'static str,
    pub task: Task,
    /// The value that says whether the step is done. Without one, `aside` is shown.
    pub fact: Option<fn(&Session) -> Fact>,
    pub aside: &'static str,
}

/// How many of the steps are the guided path. The rest are behind "More".
pub const GUIDED: usize = 3;

pub const STEPS: [Step; 7] = [
    Step { name: "Screen", title: "How big is this screen?", task: Task::Screen, fact: Some(facts::screen), aside: "" },
    Step {
        name: "Distance",
        title: "How far are you from the camera?",
        task: Task::Distance,
        fact: Some(facts::distance),
        aside: "",
    },
    Step { name: "Finish", title: "Measuring is done", task: Task::Finish, fact: None, aside: "what is known" },
    Step { name: "Lens", title: "How wide does the camera see?", task: Task::Lens, fact: Some(facts::lens), aside: "" },
    Step { name: "Camera", title: "Where is the camera?", task: Task::Camera, fact: Some(facts::camera), aside: "" },
    Step {
        name: "Markers",
        title: "For markers and outside trackers",
        task: Task::Desk,
        fact: None,
        aside: "if you use them",
    },
    Step {
        name: "Your rig",
        title: "Your rig: the whole set-up",
        task: Task::Rigs,
        fact: None,
        aside: "save and share",
    },
];

impl Task {
    /// Its index in [`STEPS`].
    pub fn step(self) -> usize {
        let first = match self {
            Self::Turn => Self::Lens,
            Self::Tilt | Self::Delay => Self::Camera,
            Self::Glasses | Self::Pointer | Self::Corners | Self::Outside => Self::Desk,
            _ => self,
        };
        STEPS.iter().position(|step| step.task == first).unwrap_or_default()
    }

    pub fn title(self, session: &Session) -> &'static str {
        match self {
            Self::Delay => "How late is the camera?",
            Self::Finish if Self::wanted(session, None).is_some() => "Done, but for a guess",
            _ => STEPS[self.step()].title,
        }
    }

    /// The first step of the guided path, or the first `after` this one, that finds something not yet measured
    /// or recognised.
    pub(super) fn wanted(session: &Session, after: Option<Self>) -> Option<Self> {
        let (screen, by_face) = (session.device(), matches!(session.tracker(), None | Some(Tracker::Face)));
        match after {
            None if screen.screen().guess && screen.recognised().is_none() => Some(Self::Screen),
            None | Some(Self::Screen) if by_face && session.known_lens().is_none() => Some(Self::Distance),
            _ => None,
        }
    }

    /// What comes after it, with its name.
    pub fn next(self, session: &Session) -> Option<(&'static str, Self)> {
        match self {
            Self::Screen | Self::Distance => {
                let next = Self::wanted(session, Some(self)).unwrap_or(Self::Finish);
                Some((STEPS[next.step()].name, next))
            }
            Self::Finish => None,
            Self::Camera => Some(("Tilt", Self::Tilt)),
            Self::Pointer => Some(("Corners", Self::Corners)),
            _ => STEPS.get(self.step() + 1).map(|step| (step.name, step.task)),
        }
    }

    pub(super) fn view(self, flow: Flow) -> View {
        match self {
            Self::Screen => screen::view(flow),
            Self::Distance => distance::view(flow),
            Self::Finish => finish::view(flow),
            Self::Lens => lens::view(flow),
            Self::Turn => watched::turn(flow),
            Self::Delay => watched::delay(flow),
            Self::Camera => camera::view(flow),
            Self::Tilt => tilt::view(flow),
            Self::Desk => desk::view(flow),
            Self::Glasses => glasses::view(flow),
            Self::Pointer => pointer::view(flow),
            Self::Corners => corners::view(flow),
            Self::Outside => outside::view(flow),
            Self::Rigs => rigs::view(flow),
        }
    }

    pub fn can_forget(self, session: &Session) -> bool {
        let known = |facts: &[fn(&Session) -> Fact]| facts.iter().any(|read| !read(session).guess);
        match self {
            Self::Screen => known(&[facts::screen]) || session.device().screen().radius.is_some(),
            Self::Distance => known(&[facts::distance]) || facts::face_scale(session).is_some(),
            Self::Lens | Self::Turn => known(&[facts::lens]),
            Self::Delay => known(&[facts::delay]),
            Self::Camera => known(&[facts::camera_place]),
            Self::Tilt => known(&[facts::camera_tilt]),
            Self::Desk => known(&[facts::room]),
            Self::Glasses => facts::worn_marker(session).is_some(),
            Self::Pointer => known(&[facts::pointer]),
            Self::Corners => {
                session.room().rig.carrier_of(&session.room().rig.screens[session.room().screen]).is_some()
            }
            Self::Outside => known(&[facts::outside]),
            Self::Finish | Self::Rigs => false,
        }
    }

    /// Goes back to the guess, however long ago the value was measured.
    pub fn forget(self, session: &mut Session) -> Outcome {
        match self {
            Self::Screen => session.set_screen_size(None)?,
            Self::Distance => session.forget_distance()?,
            Self::Lens | Self::Turn => session.forget_lens(LensSource::Measured)?,
            Self::Delay => session.set_delay(None)?,
            Self::Camera => session.edit_rig(|rig| rig.camera_mut().position = None)?,
            Self::Tilt => session.edit_rig(|rig| (rig.camera_mut().forward, rig.camera_mut().up) = (None, None))?,
            Self::Desk => desk::forget(session)?,
            Self::Glasses => glasses::forget(session)?,
            Self::Pointer => session.edit_measurements(|measurements| measurements.pointer = None)?,
            Self::Corners => corners::forget(session)?,
            Self::Outside => outside::forget(session)?,
            Self::Finish | Self::Rigs => {}
        }
        Ok("Forgotten, so it is a guess again.".into())
    }
}
