//! Files from the user: dropped on the page, or picked.

use js_sys::{Array, Function, Promise};
use oriel_browser::{Listener, message, property};
use oriel_session::{
    Session, Topic,
    content::{Arrival, ModelSource},
};
use sycamore::prelude::*;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{DataTransfer, DragEvent, File, HtmlInputElement};

use crate::{
    app::App,
    platform::models,
    ui::{controls, focus},
};

const FOLDER: &str = "M3 15.5v-11h4.5l2 2H17v9z";
/// Someone who drops their whole home folder has made a mistake, and should hear so soon.
const MOST_FILES: usize = 20_000;
const LINKS: &str = "text/uri-list";

#[wasm_bindgen]
extern "C" {
    type Item;
    #[wasm_bindgen(method, js_name = webkitGetAsEntry)]
    fn entry(this: &Item) -> Option<Entry>;
    #[wasm_bindgen(method, js_name = getAsFile)]
    fn as_file(this: &Item) -> Option<File>;

    /// A dropped file or folder, or the reader of a folder.
    type Entry;
    #[wasm_bindgen(method)]
    fn file(this: &Entry, resolve: &Function, reject: &Function);
    #[wasm_bindgen(method, js_name = createReader)]
    fn reader(this: &Entry) -> Entry;
    #[wasm_bindgen(method, js_name = readEntries)]
    fn read(this: &Entry, resolve: &Function, reject: &Function);
}

pub fn dock_button(app: &'static App) -> View {
    let (input, press) = picker(app, false, || Arrival::Replacing);
    let icon = controls::icon(FOLDER);
    let about = "Open a 3D model, an exhibit, or a rig: a file that says where your screens and cameras are";
    view! {
        (input)
        button(r#type="button", class="pictured open", aria-label="Open a file", title=about, on:click=move |_| press()) {
            (icon) span { "Open" }
        }
    }
}

pub fn open_address(app: &App, url: String, arrival: Arrival) {
    app.act(|session| {
        session.forget_failures();
        session.open_models(ModelSource::Url(url), arrival);
    });
}

pub fn pickers(app: &'static App, arrival: impl Fn() -> Arrival + Copy + 'static) -> View {
    let [files, folder] = [("Open files…", false), ("Open a folder…", true)].map(|(label, folders)| {
        let (input, press) = picker(app, folders, arrival);
        View::from(vec![input, controls::button(label, press)])
    });
    view! { div(class="row wrap") { (files) (folder) } }
}

/// A hidden input, and what opens it. It names no types, since phones then refuse those that they do not know.
fn picker<A: Fn() -> Arrival + 'static>(app: &'static App, folders: bool, arrival: A) -> (View, impl Fn() + use<A>) {
    let input = create_node_ref();
    let change = move |event: web_sys::Event| {
        let input = controls::target::<HtmlInputElement>(&event);
        let files = Array::from(&input.files().into()).iter().map(File::unchecked_from_js).collect();
        // So that the same file can be picked again, once it has been edited.
        input.set_value("");
        spawn_local(open(app, files, arrival()));
    };
    let open = move || {
        let input: HtmlInputElement = input.get().unchecked_into();
        input.set_webkitdirectory(folders);
        input.click();
    };
    (view! { input(r#ref=input, r#type="file", multiple=true, hidden=true, on:change=change) }, open)
}

/// For as long as the listeners are kept. With Shift held, a model is added to the scene.
pub fn accept_drops(app: &'static App) -> [Listener; 3] {
    let welcome = |event: &DragEvent| {
        let has = |data: &DataTransfer, kind: &str| data.types().includes(&kind.into(), 0);
        let in_field = event.target().is_some_and(|target| target.has_type::<HtmlInputElement>());
        let data = event.data_transfer().filter(|data| has(data, "Files") || has(data, LINKS) && !in_field);
        data.filter(|_| !event.default_prevented()).inspect(|_| event.prevent_default())
    };
    let invite = |on: bool| _ = document().body().map(|body| body.toggle_attribute_with_force("data-dropping", on));
    let take = move |event: DragEvent| {
        invite(false);
        let Some(data) = welcome(&event) else { return };
        let arrival = if event.shift_key() { Arrival::Beside } else { Arrival::Replacing };
        // The items are gone once the event is over.
        let (mut files, mut folders) = (Vec::new(), Vec::new());
        for item in Array::from(&property(&data, "items")).iter().map(Item::unchecked_from_js) {
            match item.entry().filter(|entry| property(entry, "isDirectory").is_truthy()) {
                Some(folder) => folders.push(folder),
                None => files.extend(item.as_file()),
            }
        }
        let link = data.get_data("URL").ok().filter(|link| !link.is_empty() && files.is_empty() && folders.is_empty());
        if let Some(link) = link {
            focus::to_picture(app);
            return open_address(app, link, arrival);
        }
        spawn_local(async move {
            match walk(folders, &mut files).await {
                Ok(()) => open(app, files, arrival).await,
                Err(thrown) => app.act(|session| {
                    session.set_problem(Topic::Model, Some(format!("The folder was not opened: {}", message(&thrown))))
                }),
            }
        });
    };
    [
        Listener::new(&window(), "dragover", move |event: DragEvent| invite(welcome(&event).is_some())),
        Listener::new(&window(), "dragleave", move |_: DragEvent| invite(false)),
        Listener::new(&window(), "drop", take),
    ]
}

/// Adds all that is in the folders to `files`, with paths for names.
async fn walk(mut entries: Vec<Entry>, files: &mut Vec<File>) -> Result<(), JsValue> {
    if entries.is_empty() {
        return Ok(());
    }
    while let Some(entry) = entries.pop() {
        let path = property(&entry, "fullPath").as_string().unwrap_or_default();
        if property(&entry, "isFile").is_truthy() {
            // One that cannot be read, such as a broken link, counts as missing.
            if let Ok(file) = JsFuture::from(Promise::new(&mut |resolve, reject| entry.file(&resolve, &reject))).await {
                files.push(File::new_with_blob_sequence(&Array::of1(&file), path.trim_start_matches('/'))?);
            }
        } else if !path.ends_with("/.git") {
            let (reader, mut batch) = (entry.reader(), Array::of1(&JsValue::NULL));
            while batch.length() > 0 {
                batch = JsFuture::from(Promise::new(&mut |resolve, reject| reader.read(&resolve, &reject)))
                    .await?
                    .unchecked_into();
                entries.extend(batch.iter().map(Entry::unchecked_from_js));
            }
        }
        if files.len() + entries.len() > MOST_FILES {
            return Err(format!("it holds over {MOST_FILES} files. Drop only the model's own folder.").into());
        }
    }
    if files.is_empty() { Err("it is empty.".into()) } else { Ok(()) }
}

/// A rig among the files is opened as one, and the rest as models.
async fn open(app: &'static App, mut files: Vec<File>, arrival: Arrival) {
    if files.is_empty() {
        return;
    }
    focus::to_picture(app);
    app.act(Session::forget_failures);
    if app.open_exhibit(&files).await {
        return;
    }
    app.open_rig(&mut files).await;
    if !files.is_empty() {
        app.act(|session| session.open_models(models::files(&files), arrival));
    }
}
