//! Opening and saving exhibits, for the site's panels.

use js_sys::Array;
use oriel_session::Session;
use wasm_bindgen::JsValue;
use web_sys::File;

use crate::{
    app::App,
    platform::{exhibits, models, rigs},
};

impl App {
    /// Whether the files are an exhibit. If they are, it is shown, or what is wrong with it is.
    pub async fn open_exhibit(&self, files: &[File]) -> bool {
        let owner = self.exhibit_owner();
        exhibits::open(files, &owner).await.map(|show| self.act(|session| session.open_exhibit(show))).is_some()
    }

    /// A blob of what is shown: the exhibit file alone, or a zip of it with its models and the rig.
    pub async fn save_exhibit(&self, as_zip: bool) -> Result<JsValue, String> {
        let gather = |session: &Session| {
            let bundles: Vec<_> = session.content().models().iter().map(|model| model.bundle.clone()).collect();
            (session.items_json(), bundles, as_zip.then(|| session.room().rig.clone()))
        };
        let (items, bundles, rig) = gather(&self.session());
        let blobs = Array::new();
        for bundle in &bundles {
            blobs.push(
                &models::blob_of(bundle).await.ok_or("There is not enough memory for the models' files.")?.into(),
            );
        }
        let rig_zip = match rig.clone().filter(|rig| !rig.files().is_empty()) {
            Some(rig) => (rigs::store().load().await?.export)(rig).await?,
            None => JsValue::NULL,
        };
        exhibits::save(items, blobs, rig.map(|rig| rig.to_json()), rig_zip).await
    }

    pub(crate) fn exhibit_owner(&self) -> String {
        self.session().peers().id().0.to_string()
    }
}
