//! A webcam that is pointed at the wall, and takes the photos by itself.

use std::rc::Rc;

use oriel_browser::sleep;
use oriel_session::projectors::{Shoot, Sweep};
use sycamore::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{HtmlVideoElement, ImageBitmap};

use super::{
    aligner::{Aligner, Picture, menu, numbered},
    photo,
};
use crate::{
    platform::{
        camera::{Device, Source, cameras},
        js::{call, object},
    },
    ui::controls,
};

/// More pixels than tracking asks for, since the frame rate does not matter here.
const IDEAL_SIZE: [u32; 2] = [2560, 1440];

/// Between frames that are looked at. A camera takes about as long to settle its exposure.
const PAUSE_MS: f64 = 300.0;

pub fn webcam(aligner: Aligner) -> View {
    let Aligner { is_sweeping, hindrance, .. } = aligner;
    let (device, listed) = (create_signal(None::<Device>), create_signal(Vec::<(String, String)>::new()));
    let video = create_node_ref();
    let element = move || video.get().unchecked_into::<HtmlVideoElement>();
    let open = move |id: Option<String>| {
        device.set(None);
        hindrance.set(String::new());
        spawn_local(async move {
            let opened = Device::open(Source::Device(id)).await;
            if let Ok(opened) = &opened {
                let wanted = object(&[("width", &IDEAL_SIZE[0].into()), ("height", &IDEAL_SIZE[1].into())]);
                call(&opened.track, "applyConstraints", &wanted).await.ok();
            }
            let all = cameras().await;
            match opened {
                _ if !device.is_alive() => {}
                // Unlike the tracker's, this camera does not start by itself.
                Err((_, problem)) => hindrance.set(problem.replace("it starts by itself", "try again")),
                Ok(opened) => {
                    element().set_muted(true);
                    element().set_src_object(Some(&opened.stream));
                    listed.set(all);
                    device.set(Some(opened));
                }
            }
        });
    };
    let choices = create_selector(move || {
        let id = device.with(|it| it.as_ref().map(Device::id));
        listed.with(|all| {
            (numbered(all.iter().map(|it| &it.1)), all.iter().position(|it| Some(&it.0) == id.as_ref()).unwrap_or(0))
        })
    });
    let choice = menu("Camera", choices, Box::new(move |at| open(listed.with(|all| Some(all.get(at)?.0.clone())))));
    let start = move |_| {
        if !is_sweeping.replace(true) {
            spawn_local(async move {
                let is_done = sweep(aligner, element(), &|| device.is_alive() && device.with(Option::is_some)).await;
                if is_sweeping.is_alive() {
                    is_sweeping.set(false);
                    aligner.show(None);
                }
                if is_done && device.is_alive() {
                    device.set(None);
                }
            });
        }
    };
    let (use_it, close) = (
        controls::button("Use a webcam", move || open(None)),
        controls::button("Close the webcam", move || device.set(None)),
    );
    let is_open = create_selector(move || device.with(Option::is_some));
    view! {
        div(class="field", hidden=is_open.get()) { (use_it) }
        div(class="webcam", hidden=!is_open.get()) {
            video(r#ref=video, autoplay=true, playsinline=true, aria-label="What the webcam sees")
            div(hidden=listed.with(|all| all.len() < 2) || is_sweeping.get()) { (choice) }
            p(class="hint") { "Stand it where it sees all of the light, and do not touch it again." }
            div(class="pair") {
                button(r#type="button", class="primary", disabled=is_sweeping.get(), on:click=start) { "Take the photos" }
                (close)
            }
        }
        p(class="error", role="alert") { (hindrance) }
    }
}

/// Shows each turn until the camera has seen it. It ends early, with `false`, once the camera is closed or any
/// window has put the pattern away.
async fn sweep(aligner: Aligner, video: HtmlVideoElement, is_open: &dyn Fn() -> bool) -> bool {
    let Aligner { ui, shoot, hindrance, .. } = aligner;
    let mut sweep = Sweep::new(shoot.with(Shoot::turns));
    while let Some(turn) = sweep.turn().cloned() {
        aligner.show(Some(turn.clone()));
        let goes_on = || is_open() && ui.app.session().alignment().turn.as_ref() == Some(&turn);
        loop {
            sleep(PAUSE_MS).await;
            let bitmap = frame(&video).await;
            let picture = bitmap.filter(|_| goes_on()).map(|bitmap| Picture { name: "The webcam".into(), bitmap });
            let found = match &picture {
                Some(picture) => Some(photo::read(aligner, &picture.bitmap).await),
                None => None,
            };
            if !goes_on() {
                if hindrance.is_alive() {
                    hindrance.set(String::new());
                }
                return false;
            }
            match found.zip(picture) {
                None => hindrance.set("The webcam gives no picture yet.".into()),
                Some((Err(problem), _)) => {
                    hindrance.set(format!("The webcam's picture {problem}"));
                    return false;
                }
                Some((Ok(photo), picture)) if sweep.see(&photo) => {
                    hindrance.set(String::new());
                    shoot.update(|it| {
                        it.add(photo, Rc::new(picture));
                        it.camera_stood_still |= sweep.turn().is_none_or(|next| next.len() > 1);
                    });
                    break;
                }
                Some(_) if !sweep.is_stuck() => hindrance.set(String::new()),
                Some(_) if turn.len() > 1 => hindrance.set(
                    "The patterns cannot be read all together. Esc leaves that check out, and keeps the rest.".into(),
                ),
                Some(_) => hindrance.set(format!(
                    "The webcam does not see the pattern of “{}”, alone and steady. Check that a window shows that \
                     screen on its projector, and darken the room. Esc stops.",
                    aligner.title(&turn)
                )),
            }
        }
    }
    true
}

async fn frame(video: &HtmlVideoElement) -> Option<ImageBitmap> {
    Some(JsFuture::from(window().create_image_bitmap_with_html_video_element(video).ok()?).await.ok()?.unchecked_into())
}
