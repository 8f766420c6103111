//! What the content asks of the platform, and what it is told in return.

use std::{any::Any, rc::Rc};

use oriel_link::Blob;
use oriel_scene::{DepthSettings, ModelInfo};

use super::{Catalogue, CatalogueEdit};
use crate::parameters::Parameters;

/// Something of the platform's own, which the session only holds and hands back.
pub type Handle = Rc<dyn Any>;

/// Names one load, across all that is done for it.
pub type Ticket = u64;

#[derive(Clone)]
pub enum ModelSource {
    Url(String),
    /// The addresses of a photo and of its depth map.
    Photo {
        address: String,
        map: String,
    },
    /// The address of a picture of all directions, which travels as a model does.
    Panorama(String),
    /// A model and whatever it refers to, or a zip of them.
    Files(Handle),
    /// A [`Loaded::bundle`].
    Bundle(Handle),
    /// The bytes of one, from another window.
    Bytes(Rc<Vec<u8>>),
    /// A bundle, and files that its model may have been shown without.
    Completed {
        bundle: Handle,
        files: Handle,
    },
}

pub struct Failure {
    pub problem: String,
    /// How many models came together, as far as the reader could tell.
    pub choices: usize,
}

impl From<String> for Failure {
    fn from(problem: String) -> Self {
        Self { problem, choices: 1 }
    }
}

impl ModelSource {
    /// What `model=` and `depth-map=` name.
    pub(crate) fn given(parameters: &Parameters) -> Option<Self> {
        let address = parameters.model.clone()?;
        Some(match parameters.depth_map.clone() {
            Some(map) => Self::Photo { address, map },
            None => Self::Url(address),
        })
    }

    pub fn address(&self) -> Option<&str> {
        match self {
            Self::Url(address) | Self::Panorama(address) | Self::Photo { address, .. } => Some(address),
            _ => None,
        }
    }

    pub fn depth_map(&self) -> Option<&str> {
        if let Self::Photo { map, .. } = self { Some(map) } else { None }
    }

    /// The same kind of thing, from the address of its bundle.
    pub fn at(&self, address: String) -> Self {
        if let Self::Panorama(_) = self { Self::Panorama(address) } else { Self::Url(address) }
    }
}

pub struct Loaded {
    pub info: ModelInfo,
    /// As the renderer takes it.
    pub meshes: Handle,
    /// All its files in one.
    pub bundle: Handle,
    /// The bundle is ready already.
    pub is_small: bool,
    /// The names of all the models that came together.
    pub choices: Vec<String>,
}

pub enum ContentEffect {
    /// `choice` is which to read, if there are several models among the files.
    Read {
        ticket: Ticket,
        source: ModelSource,
        choice: usize,
        depth: DepthSettings,
    },
    Cancel(Ticket),
    /// The models that are shown are other ones.
    Show,
    ReadCatalogue,
    /// Find the stored bundle of the model with this id.
    Find(Ticket, u32),
    /// In the order asked. Each bundle is stored if its model is then in the catalogue, and is not stored yet.
    Store(CatalogueEdit, Vec<(u32, Handle)>),
    /// Read and hash a model's bundle, for other windows.
    Hash(u32, Handle),
}

#[allow(clippy::large_enum_variant, reason = "there are a few for each load, and none is kept")]
pub enum ContentEvent {
    /// From 0 to 1, if that is known.
    Progress(Ticket, Option<f64>),
    Read(Ticket, Result<Loaded, Failure>),
    Catalogue(Catalogue),
    Found(Ticket, Option<Handle>),
    /// The catalogue as it now is and the bundles of the models that were deleted, or why nothing was stored.
    Stored(Result<(Catalogue, Vec<(u32, Handle)>), String>),
    Hashed(u32, Blob),
}
