//! A glTF file with both splats and meshes is read by two modules. The first leaves its splats in the request's
//! `carried`, which `web/loader.js` gives to both.

use js_sys::{Array, Reflect, Uint8Array, Uint32Array};
use oriel_browser::property;
use oriel_scene::read::Model;
use wasm_bindgen::prelude::*;

pub fn carry_splats(Model { info, packed, .. }: Model, request: &JsValue) {
    let description =
        postcard::to_stdvec(&(packed.scene.splats, info.extent)).expect("plain data can always be encoded");
    let blocks: Array = packed.blocks.into_iter().map(|block| Uint32Array::from(&block[..])).collect();
    let splats = crate::object(&[("description", &Uint8Array::from(&description[..])), ("blocks", &blocks)]);
    Reflect::set(&property(request, "carried"), &"splats".into(), &splats).ok();
}

pub fn with_carried_splats(mut model: Model, request: &JsValue) -> Model {
    let carried = property(&property(request, "carried"), "splats");
    if carried.is_object()
        && let description = property(&carried, "description").unchecked_into::<Uint8Array>().to_vec()
        && let Ok((Some(splats), extent)) = postcard::from_bytes(&description)
    {
        let blocks = property(&carried, "blocks").unchecked_into::<Array>();
        model.add_splats(splats, blocks.iter().map(|it| it.unchecked_into::<Uint32Array>().to_vec()).collect(), extent);
    }
    model
}
