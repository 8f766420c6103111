//! The meshes and masks of the rig in use. Each is named for its contents, so whichever copy is found is the right
//! one: this browser's, or else another window's. See `docs/reference/rig.md`.

use std::{collections::VecDeque, rc::Rc};

use oriel_link::{Blob, BlobId, Link};
use oriel_space::{output::Mesh, rig::FileKind};

use super::Room;
use crate::content::Handle;

/// In bytes, of one file.
pub const LARGEST_RIG_FILE: usize = 64 << 20;

/// A file that the store lacks may yet be put there, by another tab or by opening the rig again.
const LOOK_EVERY_MS: f64 = 1000.0;

/// A file is called missing if no window has begun to send it after this long.
const PATIENCE_MS: f64 = 4000.0;

/// The painter knows files and models by number, and models' numbers are below this.
const FIRST_NUMBER: u64 = 1 << 62;

pub enum FileEffect {
    /// Answer with [`FileEvent::Found`].
    Find(String),
    /// Answer with [`FileEvent::Opened`].
    Open(String, FileKind, Rc<Vec<u8>>),
    /// Remember it while the page is open and, with `true`, in the store.
    Keep(String, Rc<Vec<u8>>, bool),
}

pub enum FileEvent {
    Found(String, Option<Vec<u8>>),
    /// The error completes a sentence about the file.
    Opened(String, Result<Opened, String>),
}

pub struct Opened {
    pub for_painter: Handle,
    pub mesh: Option<Rc<Mesh>>,
}

enum Stage {
    /// The platform has been asked for the first time.
    Finding,
    /// Since when, and when the platform was last asked.
    Seeking(f64, f64),
    Held,
    Opening,
    Open(Opened),
    Failed(String),
}

struct File {
    name: String,
    kind: FileKind,
    blob: BlobId,
    stage: Stage,
    /// This window draws with it. The rest are held for other windows' sake.
    is_own: bool,
    /// Whether it has been kept, and whether in the store.
    kept: Option<bool>,
}

#[derive(Default)]
pub(crate) struct RigFiles {
    /// The one that `files` are of.
    room: Option<Rc<Room>>,
    files: Vec<File>,
    /// What [`Self::for_painter`] gives has changed.
    pub has_changed: bool,
    shown_problem: Option<String>,
    pub effects: VecDeque<FileEffect>,
}

/// Such as `left.SHA-256.SIZE.png`, for a `file` whose own name is `left.png` or is one of these.
pub fn content_name(file: &str, bytes: &[u8]) -> String {
    let (BlobId { hash, size }, file) = (Blob::new(bytes.into()).id(), short_name(file));
    let (stem, ending) = file.rsplit_once('.').unwrap_or((&file, "bin"));
    // It must do in a zip, on any file system and in an address.
    let [stem, ending] = [stem, ending].map(|part| {
        part.chars().take(40).map(|it| if it.is_alphanumeric() || it == '-' { it } else { '_' }).collect::<String>()
    });
    let digits: String = hash.iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{stem}.{digits}.{size}.{ending}")
}

/// For the user: a [`content_name`] as the file was called.
pub fn short_name(name: &str) -> String {
    split_name(name).map_or(name.into(), |(stem, _, ending)| format!("{stem}.{ending}"))
}

pub fn is_content_name(name: &str) -> bool {
    split_name(name).is_some()
}

fn split_name(name: &str) -> Option<(&str, BlobId, &str)> {
    let mut parts = name.split('.');
    let (stem, digits, size, ending) = (parts.next()?, parts.next()?, parts.next()?.parse().ok()?, parts.next()?);
    let mut hash = [0; 32];
    for (index, byte) in hash.iter_mut().enumerate() {
        *byte = u8::from_str_radix(digits.get(2 * index..2 * index + 2)?, 16).ok()?;
    }
    let is_whole = digits.len() == 64 && parts.next().is_none() && size as usize <= LARGEST_RIG_FILE;
    is_whole.then_some((stem, BlobId { hash, size }, ending))
}

impl RigFiles {
    /// Takes each file of the room's rig as far as it can go now. `stores` is whether they are to outlast the page.
    pub fn advance(&mut self, room: &Rc<Room>, link: &mut Link, stores: bool, now_ms: f64) {
        if !self.room.as_ref().is_some_and(|known| Rc::ptr_eq(known, room)) {
            self.follow(room, link);
        }
        for file in &mut self.files {
            let (name, bytes) = (|| file.name.clone(), link.blob(file.blob));
            let Some(bytes) = bytes else {
                if let Stage::Seeking(since_ms, asked_ms) = &mut file.stage {
                    match link.blob_progress(file.blob) {
                        None => link.fetch(file.blob, now_ms),
                        Some(share) if share > 0.0 => *since_ms = now_ms,
                        Some(_) => {}
                    }
                    if now_ms - *asked_ms >= LOOK_EVERY_MS {
                        *asked_ms = now_ms;
                        self.effects.push_back(FileEffect::Find(name()));
                    }
                }
                continue;
            };
            if file.kept < Some(stores) {
                file.kept = Some(stores);
                self.effects.push_back(FileEffect::Keep(name(), bytes.clone(), stores));
            }
            if matches!(file.stage, Stage::Finding | Stage::Seeking(..) | Stage::Held) {
                // Another screen's mesh may be adjusted from here, but its mask would only take up memory.
                let opens = file.is_own || file.kind == FileKind::Mesh;
                self.effects.extend(opens.then(|| FileEffect::Open(name(), file.kind, bytes)));
                file.stage = if opens { Stage::Opening } else { Stage::Held };
            }
        }
    }

    pub fn handle(&mut self, event: FileEvent, link: &mut Link, now_ms: f64) {
        match event {
            FileEvent::Found(name, bytes) => {
                let is_sought = |file: &&mut File| matches!(file.stage, Stage::Finding | Stage::Seeking(..));
                let Some(file) = self.files.iter_mut().filter(is_sought).find(|file| file.name == name) else { return };
                // A copy that has been damaged in the store is as good as none.
                let found = bytes.map(|bytes| link.offer(Blob::new(bytes)));
                found.into_iter().filter(|blob| *blob != file.blob).for_each(|blob| link.forget_blob(blob));
                if matches!(file.stage, Stage::Finding) {
                    file.stage = Stage::Seeking(now_ms, now_ms);
                }
            }
            FileEvent::Opened(name, opened) => {
                let is_it = |file: &&mut File| file.name == name && matches!(file.stage, Stage::Opening);
                if let Some(file) = self.files.iter_mut().find(is_it) {
                    (file.stage, self.has_changed) = (opened.map_or_else(Stage::Failed, Stage::Open), true);
                }
            }
        }
    }

    /// The standing problem, but only when that has changed, so that it can be dismissed.
    pub fn new_problem(&mut self, now_ms: f64) -> Option<Option<String>> {
        let problem = self.files.iter().filter(|file| file.is_own).find_map(|file| {
            let cause = match &file.stage {
                Stage::Failed(cause) => cause,
                Stage::Seeking(since_ms, _) if now_ms - since_ms >= PATIENCE_MS => {
                    "neither this browser nor another window has it. Open the rig again with its files, or its zip."
                }
                _ => return None,
            };
            Some(format!("This screen is drawn without {}: {cause}", short_name(&file.name)))
        });
        (std::mem::replace(&mut self.shown_problem, problem.clone()) != problem).then_some(problem)
    }

    /// Whether one of this window's own is about to be ready.
    pub fn is_busy(&self) -> bool {
        self.files.iter().any(|file| file.is_own && matches!(file.stage, Stage::Finding | Stage::Opening))
    }

    pub fn mesh(&self, name: &str) -> Option<Rc<Mesh>> {
        self.files.iter().filter(|file| file.name == name).find_map(|file| file.opened()?.mesh.clone())
    }

    pub fn for_painter(&self) -> impl Iterator<Item = (u64, &Handle)> {
        let own = self.files.iter().filter(|file| file.is_own);
        own.filter_map(|file| Some((file.number(), &file.opened()?.for_painter)))
    }

    fn follow(&mut self, room: &Rc<Room>, link: &mut Link) {
        let (mut old, rig) = (std::mem::take(&mut self.files), &room.rig);
        for (kind, name) in rig.files() {
            // Any other name is the path of a file that was missing when the rig was opened, which its notes say.
            let Some((_, blob, _)) = split_name(name) else { continue };
            let mut file = match old.iter().position(|file| file.name == *name && file.kind == kind) {
                Some(place) => old.remove(place),
                None => {
                    self.effects.push_back(FileEffect::Find(name.clone()));
                    File { name: name.clone(), kind, blob, stage: Stage::Finding, is_own: false, kept: None }
                }
            };
            let uses = |screen: usize| rig.screens[screen].files().any(|used| used == (kind, name));
            let is_own = rig.screens_in_window(room.screen).any(uses);
            self.has_changed |= std::mem::replace(&mut file.is_own, is_own) != is_own;
            self.files.push(file);
        }
        self.has_changed |= !old.is_empty();
        old.retain(|gone| self.files.iter().all(|file| file.blob != gone.blob));
        old.into_iter().for_each(|gone| link.forget_blob(gone.blob));
        self.room = Some(room.clone());
    }
}

impl File {
    fn opened(&self) -> Option<&Opened> {
        if let Stage::Open(opened) = &self.stage { Some(opened) } else { None }
    }

    /// From the whole name, since two names may have the same contents.
    fn number(&self) -> u64 {
        FIRST_NUMBER
            | self.name.bytes().fold(0, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
    }
}
