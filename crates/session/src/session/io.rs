//! What the platform tells a session, and what a session asks of the platform.

use glam::DVec2;
use oriel_link::Peer;
use oriel_outside::{FromHub, ToHub};
use oriel_space::Rig;

use crate::{
    RequestId, Topic,
    content::{ContentEffect, ContentEvent},
    display::Readings,
    parameters::{Backend, Embedding, Parameters},
    peers::{ConnectionId, LinkEffect},
    poses::SensorEvent,
    rig::{FileEffect, FileEvent},
    tracking::{CameraEffect, CameraEvent, HubState},
};

#[allow(clippy::large_enum_variant, reason = "a loaded model is large only on 64 bits, and inputs are not kept")]
pub enum Input {
    /// The element is now in a document.
    Mounted(Embedding, Box<Parameters>),
    Unmounted,
    Attributes(Box<Parameters>),
    /// What the browser says of the window, and the canvas's top left and bottom right in CSS pixels.
    Window(Readings, [DVec2; 2]),
    /// One point, on the desktop and in the page.
    PointerSeen(DVec2, DVec2),
    /// Whether the page is frozen, or is being left.
    Asleep(bool),
    Hidden(bool),
    /// If no part of the element can be seen: how many windows on this rig in this page cannot.
    OutOfSight(Option<usize>),
    /// The stored settings, as they are now.
    Stored(Option<String>),
    /// The text of an [`Effect::Store`], or why it was not stored.
    Saved(Result<String, String>),
    /// Answers [`Effect::SetAside`], if that worked.
    SetAside,
    /// Answers [`Effect::FetchRig`].
    GivenRig(u64, Box<Result<Rig, String>>),
    RigFile(Box<FileEvent>),
    /// Answers [`Effect::FetchExhibit`], with the JSON of a [`Show`](crate::exhibit::Show).
    Exhibit(u64, Result<String, String>),
    Tick,
    /// No other tab was in the room when this one joined.
    FirstInRoom,
    /// From a connection, or else from a tab.
    Received(Option<ConnectionId>, Vec<u8>),
    Connected(ConnectionId, Peer),
    Disconnected(ConnectionId),
    Hub(HubNews),
    Camera(Box<CameraEvent>),
    Sensor(SensorEvent),
    Content(ContentEvent),
    Graphics(Graphics),
    /// The pointer, from −1 to 1 across the window with +y up.
    Aim(DVec2),
    /// An arrow key, by its direction.
    AimStep(DVec2),
    /// A click or a tap on the picture.
    Tap,
    /// One of the platform's own, or with `None` the end of it.
    Problem(Topic, Option<String>),
    /// Something that only the panels show has changed.
    Refresh,
}

impl Input {
    /// Whether it may lead to an edit. Another tab may just have made one, so [`Input::Stored`] is to come first.
    pub fn may_edit(&self) -> bool {
        match self {
            Self::Mounted(..) | Self::Unmounted | Self::Asleep(_) | Self::Connected(..) | Self::GivenRig(..) => true,
            Self::Hub(news) => matches!(news, HubNews::Joined { .. } | HubNews::Left(_)),
            Self::Camera(event) => match &**event {
                CameraEvent::Watched(news) => !matches!(news, oriel_calibrate::WatchNews::Going(..)),
                other => matches!(other, CameraEvent::Reply(oriel_track::Reply::Calibrated { .. })),
            },
            _ => false,
        }
    }
}

pub enum HubNews {
    State(HubState),
    /// It has let this window in.
    Joined {
        hub: String,
        secret: String,
    },
    /// The user has left it, and its secret is to be forgotten.
    Left(String),
    /// The socket for outside trackers is open.
    Opened,
    Heard(FromHub),
    Lost,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Graphics {
    Ready(Backend),
    /// The device is gone. `Ready` or `Failed` follows.
    Lost,
    /// There are no graphics: what happened, and what to do.
    Failed(String),
}

pub enum Effect {
    /// Something that changes seldom has changed.
    Changed,
    /// This window's camera has processed a frame.
    Tracked,
    Answer(RequestId, Result<(), String>),
    /// Call [`Session::give_extras`](super::Session::give_extras), and then send any input.
    FetchExtras,
    /// Send [`Input::Stored`].
    ReadStore,
    Store(String),
    /// Copy these unreadable settings to a key of their own.
    SetAside(String),
    /// A ticket, and an address.
    FetchRig(u64, String),
    FetchExhibit(u64, String),
    RigFile(FileEffect),
    /// Whether to keep the screen on, for a kiosk.
    StayAwake(bool),
    /// Set or remove a parameter of the site's address, so that a reload finds the window as it is.
    Address(&'static str, Option<String>),
    /// Show this name over the picture for a moment.
    Flash(String),
    /// `backend=` has changed.
    RestartGraphics,
    /// Whether to listen to the motion sensors, afresh, and keep the screen on.
    Sensors(bool),
    /// Follow `hub=` and `room=`.
    SeekHub,
    TellHub(ToHub),
    /// The STUN and TURN servers, as the user wrote them.
    IceServers(String),
    Link(LinkEffect),
    Camera(CameraEffect),
    Content(ContentEffect),
}
