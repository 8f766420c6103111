//! Finds a model and the files that it refers to: beside its address, among dropped files, or in a zip.

mod bundle;
pub mod paths;
mod unpack;
pub mod zip;

pub use unpack::unpack;

use std::cell::RefCell;
use std::rc::Rc;

use futures_util::future::join_all;

pub use bundle::{Bundle, is_bundle};
pub use paths::{decode_uri, extension, file_name, is_picture_name, uri_from_path};

use super::{Host, LARGEST_MODEL, Source, format, limits::Budget};

pub type Bytes = Rc<Vec<u8>>;

/// The path that a host gives a file that has none, as a bundle has none.
pub const UNNAMED: &str = "The model";

/// Model sites wrap the author's zip in one of their own.
const MAX_ARCHIVE_DEPTH: usize = 3;

#[derive(Clone)]
enum Content {
    /// The host has it, under this path.
    Hosted(String),
    Held(Bytes),
    /// Unpacks it. Like [`Finder`], a closure, so that a loader that opens no archive has none of their code.
    Zipped(Rc<dyn Fn() -> Result<Vec<u8>, String>>),
}

struct File {
    path: String,
    content: Content,
}

/// Finds a file among all that there are, by the model's path and a URI reference from it.
type Finder = Box<dyn Fn(&str, &str) -> Option<(String, Content)>>;

fn finder(listed: Vec<File>) -> Finder {
    Box::new(move |model, uri| {
        let file = &listed[paths::find(model, uri, listed.iter().map(|file| file.path.as_str()))?];
        Some((file.path.clone(), file.content.clone()))
    })
}

type Photos = fn(&[&str]) -> Vec<usize>;

fn is_wrapper(path: &str) -> bool {
    path == UNNAMED || extension(path) == "zip"
}

/// Pictures that come with such a file are not photos.
fn goes_with_textures(path: &str) -> bool {
    matches!(extension(path).as_str(), "mtl" | "bin") || format::is_another_format(path)
}

/// Some formats are zips themselves.
fn is_archive(path: &str, bytes: &[u8]) -> bool {
    zip::is_zip(bytes) && !format::is_another_format(path) && extension(path) != "sog"
}

pub struct Files<'a, H> {
    pub host: &'a H,
    /// `None` where the host fetches files by address.
    listed: Option<Finder>,
    model: String,
    /// Of all that were given, with archives opened. Empty where the host fetches files by address.
    paths: Vec<String>,
    choices: Vec<String>,
    used: RefCell<Vec<(String, Bytes)>>,
    budget: Budget,
}

impl<'a, H: Host> Files<'a, H> {
    fn new(host: &'a H) -> Self {
        let (listed, model, paths, choices, used, budget) = Default::default();
        Self { host, listed, model, paths, choices, used, budget }
    }

    /// Also gives the model's own bytes.
    pub async fn open(host: &'a H, source: Source<'_>) -> Result<(Self, Bytes), String> {
        Self::open_or(host, source, |paths| paths.iter().position(|path| is_picture_name(path)).into_iter().collect())
            .await
    }

    /// Where there is neither a model nor an archive among the files, `photos` gives the places of those to choose from.
    /// The host is not told of them.
    pub async fn open_or(host: &'a H, source: Source<'_>, photos: Photos) -> Result<(Self, Bytes), String> {
        let mut files = Self::new(host);
        let bytes = match source {
            Source::Address { name } => {
                let bytes = host.file("").await?;
                if !bundle::is_bundle(&bytes) && !is_archive(name, &bytes) {
                    return Self::beside(host, name, bytes);
                }
                files
                    .choose(vec![File { path: name.into(), content: Content::Held(Rc::new(bytes)) }], 0, photos)
                    .await?
            }
            Source::Folder { paths, choice } => {
                let file = |path: String| File { path: path.replace('\\', "/"), content: Content::Hosted(path) };
                files.choose(paths.into_iter().map(file).collect(), choice, photos).await?
            }
        };
        files.with_model(bytes)
    }

    /// For a model that has been fetched from its address, and is not an archive.
    pub fn beside(host: &'a H, name: &str, bytes: Vec<u8>) -> Result<(Self, Bytes), String> {
        Self { model: name.into(), ..Self::new(host) }.with_model(Rc::new(bytes))
    }

    fn with_model(mut self, bytes: Bytes) -> Result<(Self, Bytes), String> {
        self.budget.spend(bytes.len() as u64)?;
        self.used.get_mut().push((self.model.clone(), bytes.clone()));
        Ok((self, bytes))
    }

    /// Opens archives until there is a model to be seen.
    async fn choose(&mut self, mut listed: Vec<File>, choice: usize, photos: Photos) -> Result<Bytes, String> {
        let given = listed.iter().map(|file| file_name(&file.path)).take(5).collect::<Vec<_>>().join(", ");
        for _ in 0..=MAX_ARCHIVE_DEPTH {
            listed.retain(|file| !paths::is_clutter(&file.path));
            let all: Vec<_> = listed.iter().map(|file| file.path.as_str()).collect();
            let mut models = paths::models(&all);
            self.host.found(models.len());
            if models.is_empty() && !all.iter().any(|path| is_wrapper(path) || goes_with_textures(path)) {
                models = photos(&all);
            }
            self.choices = models.iter().map(|&model| file_name(&listed[model].path).into()).collect();
            if models.is_empty() {
                models.extend(all.iter().position(|path| all.len() == 1 || is_wrapper(path)));
            }
            let Some(&chosen) = models.get(choice).or(models.first()) else { break };
            let path = listed[chosen].path.clone();
            let named = |cause| format!("{}: {cause}", file_name(&path));
            let bytes = self.load(&listed[chosen].content).await.map_err(named)?;

            if bundle::is_bundle(&bytes) {
                let files = Bundle::read(&bytes).map_err(named)?.0;
                let bytes = files[0].1.clone();
                self.model.clone_from(&files[0].0);
                let file = |(path, bytes)| File { path, content: Content::Held(bytes) };
                // Files that come with a bundle are those that it lacked.
                listed.remove(chosen);
                listed.extend(files.into_iter().map(file));
                self.list(listed);
                return Ok(bytes);
            }
            if !is_archive(&path, &bytes) {
                self.model = path;
                self.list(listed);
                return Ok(bytes);
            }
            listed.remove(chosen);
            let entries = zip::list(&bytes).map_err(named)?.into_iter();
            listed.extend(
                entries.map(|(path, entry)| File { path, content: Content::Zipped(Rc::new(move || entry.extract())) }),
            );
        }
        Err(match listed.iter().find(|file| format::is_another_format(&file.path)) {
            Some(file) => format!("{} is in a format that cannot be read. {}", file_name(&file.path), format::ADVICE),
            None => format!("There is no model in {given}. {}", format::ADVICE),
        })
    }

    fn list(&mut self, listed: Vec<File>) {
        self.paths = listed.iter().map(|file| file.path.clone()).collect();
        self.listed = Some(finder(listed));
    }

    async fn load(&self, content: &Content) -> Result<Bytes, String> {
        match content {
            Content::Hosted(path) => self.host.file(path).await.map(Rc::new),
            Content::Held(bytes) => Ok(bytes.clone()),
            Content::Zipped(extract) => extract().map(Rc::new),
        }
    }

    pub fn name(&self) -> &str {
        file_name(&self.model)
    }

    /// The model's, among [`Self::paths`].
    pub fn path(&self) -> &str {
        &self.model
    }

    /// Of all the files that came together, the model among them. There are none beside an address.
    pub fn paths(&self) -> &[String] {
        &self.paths
    }

    /// The file at a URI reference from the model. The error is a phrase, such as "it is missing".
    pub async fn get(&self, uri: &str) -> Result<Bytes, String> {
        let known = |path: &str| self.used.borrow().iter().find(|used| used.0 == path).map(|used| used.1.clone());
        let (path, content) = match &self.listed {
            None => (paths::resolve(&self.model, uri), Content::Hosted(uri.into())),
            Some(find) => find(&self.model, uri).ok_or("it is missing. Open it together with the model")?,
        };
        if let Some(bytes) = known(&path) {
            return Ok(bytes);
        }
        self.check_size(0)?;
        let bytes = self.load(&content).await?;
        if known(&path).is_none() {
            self.check_size(bytes.len())?;
            // They arrive in any order, and the same model should give the same bundle.
            let mut used = self.used.borrow_mut();
            let place = 1 + used[1..].partition_point(|other| other.0 < path);
            used.insert(place, (path, bytes.clone()));
        }
        Ok(bytes)
    }

    /// Fetches them all at once.
    pub async fn get_all(&self, uris: impl IntoIterator<Item = &str>) -> Result<Vec<Result<Bytes, String>>, String> {
        let files = join_all(uris.into_iter().map(|uri| self.get(uri))).await;
        self.check_size(0).map(|()| files)
    }

    fn check_size(&self, more: usize) -> Result<(), String> {
        let over = |_| format!("its files together are over the limit of {} MB.", LARGEST_MODEL >> 20);
        self.budget.spend(more as u64).map_err(over)
    }

    /// The files that were used, and the names of the models that there were to choose from.
    pub fn finish(self) -> (Bundle, Vec<String>) {
        (Bundle(self.used.into_inner()), self.choices)
    }
}
