//! The camera, and the worker that tracks what it sees.

mod calibrator;
mod device;
mod file;
mod pump;

use std::{
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use js_sys::{Array, Uint8Array};
use oriel_browser::{Listener, now, property, start_worker};
use oriel_calibrate::{Quantity, WatchNews};
use oriel_session::{
    Input,
    tracking::{CameraEvent, Fault},
};
use oriel_track::{Reply, Request};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::spawn_local;
use web_sys::{Event, MediaStream, MessageEvent, Worker};

use calibrator::Calibrator;
pub use device::{Device, Source, cameras};
use device::{Failure, REFUSED, media_devices, permission};
pub use file::read_camera_file;
use pump::Pump;

use super::{Inbox, extras, js::object};
use crate::lazy::lazy;

const UNPLUGGED: &str = "The camera stopped: it was unplugged, or another program took it. \
                         It starts by itself when it is back.";
const ENDED: &str = "The MediaStream's video track has ended. Give another.";
const NO_WORKER: &str = "The tracker could not be downloaded, or has crashed. Check the connection.";
const MISMATCHED: &str = "The page and its tracker are of different versions. Reload the page.";

/// Dropping it stops the worker and a stream that it opened, at any time, even from inside its own callback.
pub struct Camera(Rc<Shared>);

struct Shared {
    inbox: Inbox,
    running: RefCell<Option<Running>>,
    /// Requests made before there was a worker.
    waiting: RefCell<Vec<Request>>,
    /// For cameras being plugged in and permission changing, which matter most after a failure.
    watchers: RefCell<Vec<Listener>>,
    is_closed: Cell<bool>,
}

struct Running {
    device: Device,
    worker: Worker,
    calibrator: Option<Calibrator>,
    _pump: Pump,
    _listeners: [Listener; 3],
}

impl Camera {
    /// Nothing is reported before this returns.
    pub fn start(source: Source, inbox: Inbox) -> Self {
        let (running, waiting, watchers, is_closed) = Default::default();
        let shared = Rc::new(Shared { inbox, running, waiting, watchers, is_closed });
        let weak = Rc::downgrade(&shared);
        spawn_local(async move {
            let open = lazy!("split-element", extras, fn(Source, Weak<Shared>), Camera::open);
            match extras::code().load().await.and(open.load().await) {
                Ok(open) if weak.strong_count() > 0 => open(source, weak),
                Ok(_) => {}
                Err(problem) => _ = weak.upgrade().map(|it| it.report(CameraEvent::Reply(Reply::Failed(problem)))),
            }
        });
        Self(shared)
    }

    fn open(source: Source, weak: Weak<Shared>) {
        let is_borrowed = matches!(source, Source::Stream(_));
        if !is_borrowed {
            spawn_local(watch_devices(weak.clone()));
        }
        spawn_local(async move {
            let opened = Device::open(source).await;
            let id = opened.as_ref().map(Device::id).unwrap_or_default();
            let label = opened.as_ref().map(|device| device.track.label()).unwrap_or_default();
            let Some(shared) = weak.upgrade() else { return };
            if let Err((fault, problem)) = opened.and_then(|device| shared.run(device, is_borrowed)) {
                shared.report(CameraEvent::Failed(fault, problem));
                // Another may be free.
                return list(weak).await;
            }
            shared.report(CameraEvent::Labelled(label));
            drop(shared);
            let listed = cameras().await;
            weak.upgrade().inspect(|shared| shared.report(CameraEvent::Opened(id, listed)));
        });
    }

    pub fn send(&self, request: Request) {
        self.0.send(request);
    }

    /// Starts measuring `quantity` from the pictures, or with `None` stops.
    pub fn watch(&self, quantity: Option<Quantity>) -> Result<(), WatchNews> {
        let mut running = self.0.running.borrow_mut();
        let calibrator = running
            .as_ref()
            .zip(quantity)
            .and_then(|(it, quantity)| Calibrator::start(&it.device, quantity, &self.0.inbox));
        let has_failed = quantity.is_some() && calibrator.is_none();
        running.as_mut().map(|running| std::mem::replace(&mut running.calibrator, calibrator));
        if has_failed { Err(WatchNews::Refused(calibrator::NO_WORKER.into())) } else { Ok(()) }
    }

    pub fn light(&self, shown_ms: f64, light: f64) {
        self.0.running.borrow().iter().flat_map(|running| &running.calibrator).for_each(|it| it.show(shown_ms, light));
    }

    pub fn stream(&self) -> Option<MediaStream> {
        // A stream's own `clone` is JavaScript's, whose new tracks would keep the camera on after it is stopped.
        self.0.running.borrow().as_ref().map(|running| Clone::clone(&running.device.stream))
    }
}

impl Drop for Camera {
    fn drop(&mut self) {
        self.0.is_closed.set(true);
        self.0.stop();
    }
}

impl Shared {
    fn run(self: &Rc<Self>, device: Device, is_borrowed: bool) -> Result<(), Failure> {
        let worker = start_worker("web/tracker.js").map_err(|_| (Fault::Tracker, NO_WORKER.into()))?;
        let time_origin = property(&property(&js_sys::global(), "performance"), "timeOrigin");
        post(&worker, &[("timeOrigin", &time_origin), ("epochMs", &(js_sys::Date::now() - now()).into())], None);

        let weak = Rc::downgrade(self);
        let fails = |(fault, problem): (Fault, &'static str)| {
            with(&weak, move |shared, _: Event| shared.report(CameraEvent::Failed(fault, problem.into())))
        };
        let ended = if is_borrowed { (Fault::Lasting, ENDED) } else { (Fault::Device, UNPLUGGED) };
        let listeners = [
            Listener::new(&worker, "message", with(&weak, |shared, event: MessageEvent| shared.hear(&event.data()))),
            Listener::new(&worker, "error", fails((Fault::Tracker, NO_WORKER))),
            Listener::new(&device.track, "ended", fails(ended)),
        ];
        let pump = Pump::start(&device, &worker);
        self.running.replace(Some(Running { device, worker, calibrator: None, _pump: pump, _listeners: listeners }));
        self.waiting.take().into_iter().for_each(|request| self.send(request));
        Ok(())
    }

    fn send(&self, request: Request) {
        match (&*self.running.borrow(), postcard::to_stdvec(&request)) {
            (Some(running), Ok(bytes)) => post(&running.worker, &[("request", &Uint8Array::from(&bytes[..]))], None),
            _ => self.waiting.borrow_mut().push(request),
        }
    }

    fn hear(&self, message: &JsValue) {
        // The worker's script speaks in plain text of what its module cannot report: its own failure.
        let decode = || postcard::from_bytes(&message.dyn_ref::<Uint8Array>()?.to_vec()).ok();
        let reply = message.as_string().map(Reply::Failed).or_else(decode);
        self.report(CameraEvent::Reply(reply.unwrap_or_else(|| Reply::Failed(MISMATCHED.into()))));
    }

    fn stop(&self) {
        self.running.take().inspect(|running| running.worker.terminate());
    }

    fn report(&self, event: CameraEvent) {
        if matches!(event, CameraEvent::Failed(..) | CameraEvent::Reply(Reply::Failed(_))) {
            self.stop();
        }
        if !self.is_closed.get() {
            (self.inbox)(Input::Camera(Box::new(event)));
        }
    }
}

async fn list(weak: Weak<Shared>) {
    let listed = cameras().await;
    weak.upgrade().inspect(|shared| shared.report(CameraEvent::Listed(listed)));
}

async fn watch_devices(weak: Weak<Shared>) {
    let keep = |listener: Option<Listener>| _ = weak.upgrade().map(|it| it.watchers.borrow_mut().extend(listener));
    let listing = weak.clone();
    let changed = move |_: Event| spawn_local(list(listing.clone()));
    keep(media_devices().map(|devices| Listener::new(&devices, "devicechange", changed)));
    let changed = with(&weak, |shared, event: Event| {
        shared.report(match property(&event.target().into(), "state") == "granted" {
            true => CameraEvent::Allowed,
            false => CameraEvent::Failed(Fault::Refused, REFUSED.into()),
        })
    });
    keep(permission().await.map(|status| Listener::new(&status, "change", changed)));
}

/// A handler that does not keep the camera alive.
fn with<E, F: Fn(&Shared, E)>(weak: &Weak<Shared>, handle: F) -> impl Fn(E) + use<E, F> {
    let weak = weak.clone();
    move |event| {
        if let Some(shared) = weak.upgrade() {
            handle(&shared, event);
        }
    }
}

fn post(worker: &Worker, fields: &[(&str, &JsValue)], transfer: Option<&JsValue>) {
    worker.post_message_with_transfer(&object(fields), &transfer.into_iter().collect::<Array>()).ok();
}
