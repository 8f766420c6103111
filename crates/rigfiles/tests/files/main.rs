mod folders;
mod meshes;

use futures_util::FutureExt;
use oriel_rigfiles::{Folder, Gathered, Picked};
use serde_json::{Value, json};

/// Over the whole window, with the picture mirrored.
const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 1 0\nvt 0 0\nvt 0 1\nvt 1 1\nf 1/1 2/2 3/3 4/4\n";

struct Held(String, Vec<u8>);

impl Picked for Held {
    fn path(&self) -> String {
        self.0.clone()
    }

    fn size(&self) -> u64 {
        self.1.len() as u64
    }

    async fn read(&self, start: u64) -> Result<Vec<u8>, String> {
        Ok(self.1[start as usize..].into())
    }
}

fn folder(files: &[(&str, &[u8])]) -> Folder<Held> {
    Folder::open(files.iter().map(|(path, bytes)| Held((*path).into(), (*bytes).into())).collect())
        .now_or_never()
        .unwrap()
}

fn open(files: &[(&str, &[u8])]) -> Result<Gathered, String> {
    folder(files).into_rig().now_or_never().unwrap()
}

/// Of one window of 1600 × 900. A viewport's projection is flat unless it has one.
fn configuration(mut viewport: Value) -> Vec<u8> {
    if viewport["projection"].is_null() {
        viewport["projection"] = json!({ "type": "PlanarProjection", "fov": { "hfov": 80, "vfov": 50 } });
    }
    let window = json!({ "size": { "x": 1600, "y": 900 }, "viewports": [viewport] });
    json!({ "version": 1, "nodes": [{ "windows": [window] }] }).to_string().into_bytes()
}
