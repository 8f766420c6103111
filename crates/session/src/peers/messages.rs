//! What windows say to each other over the link, which carries both kinds as JSON.

use std::marker::PhantomData;

use oriel_link::BlobId;
use serde::{Deserialize, Serialize};

use crate::{RequestId, parameters::Tracker};

/// Sent once, to the windows that are there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Note {
    /// Let go of your tracker, and follow.
    Follow,
    /// Choose this tracker.
    Start(Option<Tracker>),
    /// The eyes are this many metres from your camera. It is repeated until it is answered.
    Measure(RequestId, f64),
    Measured(RequestId, Result<(), String>),
    /// Show your screen's name, if it is this one or none is named.
    Flash(Option<String>),
    /// Be this screen.
    Assign(String),
    /// Who has the files of the model with this id?
    Want(u32),
    Offer(u32, BlobId),
    /// This browser's stored models have changed.
    Stored,
}

/// Names a value that every window holds, and of which the one written last wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Key {
    Rig,
    Content,
    /// `room_from_world`.
    World,
    /// A viewer's own `room_from_world`, if they have one.
    ViewersWorld(usize),
    /// Where a model has been moved to, if it has.
    Model(u64),
    /// The aim of the pointer that stands in for a head.
    Pointer,
    /// Whether the screens show the patterns of a layout photo.
    Posing,
    /// Whether projectors are being aligned, and if so with which test pattern and handle.
    Aligning,
    Alignment,
    /// Meanwhile, the size in pixels of the canvas that shows this screen.
    Canvas(usize),
    /// The turntable's angle.
    Spin,
    /// Which of an exhibit's items is shown.
    Item,
}

/// A key, and the type of its value.
pub struct Slot<T>(pub(super) Key, PhantomData<T>);

impl<T> Slot<T> {
    pub const fn new(key: Key) -> Self {
        Self(key, PhantomData)
    }
}

/// What the list of windows says of one.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Profile {
    pub screen: String,
    pub hidden: bool,
    /// It shows a thing of its own, as an element in another page does.
    pub apart: bool,
}
