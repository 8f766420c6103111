//! Compiles the site's WebAssembly modules, gives each its JavaScript glue, and makes the release's small.

use std::{
    fs,
    path::{Path, PathBuf},
    thread,
};

use anyhow::{Context, Result, anyhow};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::{WASM, parts::Parts, shell::Shell, tools};

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// For editing and testing: large, and built in seconds.
    Quick,
    /// What is published and measured.
    Release,
}

impl Profile {
    /// As in `Cargo.toml`.
    fn name(self) -> &'static str {
        match self {
            Self::Quick => "quick",
            Self::Release => "release",
        }
    }
}

pub struct Module {
    /// Of the binary, and of its files in `wasm/`.
    pub name: &'static str,
    package: &'static str,
    /// What makes it the second build of its package.
    feature: Option<&'static str>,
    /// Whether TypeScript declarations are shipped with it.
    typed: bool,
}

impl Module {
    /// The feature with which it is split into parts.
    fn split(&self, profile: Profile) -> Option<&'static str> {
        SPLIT.iter().find(|(name, _)| *name == self.name && profile == Profile::Release).map(|(_, feature)| *feature)
    }

    /// Cargo builds a crate with one set of features in a run, so the second builds need a run of their own.
    fn is_second(&self, profile: Profile) -> bool {
        self.feature.is_some() || self.name == "element" && profile == Profile::Release
    }
}

pub const MODULES: [Module; 16] = [
    Module { name: "page", package: "oriel", feature: None, typed: true },
    Module { name: "element", package: "oriel", feature: None, typed: true },
    Module { name: "painter", package: "oriel-painter", feature: None, typed: false },
    Module { name: "painter-webgl", package: "oriel-painter", feature: Some("oriel-painter/webgl"), typed: false },
    Module { name: "tracker", package: "oriel-tracker", feature: None, typed: true },
    Module { name: "tracker-relaxed", package: "oriel-tracker", feature: Some("oriel-tracker/relaxed"), typed: true },
    Module { name: "loader", package: "oriel-loader", feature: None, typed: false },
    Module { name: "loader-gltf", package: "oriel-loader", feature: None, typed: false },
    Module { name: "loader-splat", package: "oriel-loader-splat", feature: None, typed: false },
    Module { name: "loader-splat-sog", package: "oriel-loader-splat", feature: None, typed: false },
    Module { name: "loader-splat-gltf", package: "oriel-loader-splat", feature: None, typed: false },
    Module { name: "loader-photo", package: "oriel-loader-photo", feature: None, typed: false },
    Module { name: "print", package: "oriel-print", feature: None, typed: true },
    Module { name: "calibrator", package: "oriel-calibrator", feature: None, typed: true },
    Module { name: "scanner", package: "oriel-scanner", feature: None, typed: false },
    Module { name: "exhibit", package: "oriel-exhibitor", feature: None, typed: false },
];

/// Each is split where its own feature says: the linker would keep the site's parts in the element, too.
const SPLIT: [(&str, &str); 4] = [
    ("page", "oriel/split-page"),
    ("element", "oriel/split-element"),
    ("painter", "oriel-painter/split"),
    ("painter-webgl", "oriel-painter/split"),
];

/// For wasm-opt. Gzip sees only 32 kB back, and sorting by name puts each generic function's copies within that.
const PACK: [&str; 4] =
    ["--reorder-functions-by-name", "--strip-debug", "--strip-producers", "--strip-target-features"];

/// The two passes that are left out make a module shorter, but longer once it is gzipped.
const OPTIMISE: [&str; 3] = ["-Oz", "--skip-pass=inlining-optimizing", "--skip-pass=merge-similar-functions"];

/// [`OPTIMISE`] is slow and gains about 1%, so it is for what every visitor waits for. The trackers are built for speed.
const OPTIMISED: [&str; 4] = ["page", "element", "painter", "loader-gltf"];

pub fn names() -> Vec<&'static str> {
    MODULES.iter().map(|module| module.name).collect()
}

/// Builds the modules with these names, and returns the folder that holds each one's files.
pub fn build(shell: &Shell, profile: Profile, names: &[&str]) -> Result<Vec<PathBuf>> {
    let compiled = target_folder(shell)?.join(WASM).join(profile.name());
    // `web/loader.js` chooses between a loader and those that are named for it and one format.
    let is_wanted = |name: &str| {
        let format_of = name.strip_suffix("-gltf").or(name.strip_suffix("-sog"));
        names.contains(&name) || format_of.is_some_and(|loader| names.contains(&loader))
    };
    let wanted = MODULES.iter().filter(|module| is_wanted(module.name));
    let (second, first): (Vec<_>, Vec<_>) = wanted.partition(|module| module.is_second(profile));
    thread::scope(|scope| {
        let mut finishing = Vec::new();
        for run in [first, second].into_iter().filter(|run| !run.is_empty()) {
            compile(shell, profile, &run)?;
            finishing.extend(run.into_iter().map(|module| scope.spawn(|| finish(shell, profile, module, &compiled))));
        }
        finishing.into_iter().map(|job| job.join().map_err(|_| anyhow!("the build stopped unexpectedly"))?).collect()
    })
}

fn target_folder(shell: &Shell) -> Result<PathBuf> {
    let metadata: Value =
        serde_json::from_str(&shell.read("cargo", &["metadata", "--format-version=1", "--no-deps"])?)?;
    Ok(metadata["target_directory"].as_str().context("cargo did not name its target folder")?.into())
}

/// Every package and feature is named whichever modules are wanted, since that choice decides their
/// dependencies' features, and another choice would compile those again.
fn compile(shell: &Shell, profile: Profile, run: &[&Module]) -> Result<()> {
    let mut arguments = vec!["build", "--target", WASM, "--profile", profile.name()];
    arguments.extend(MODULES.iter().flat_map(|module| ["--package", module.package]));
    let alike = MODULES.iter().filter(|module| module.is_second(profile) == run[0].is_second(profile));
    let features = alike.flat_map(|module| [module.feature, module.split(profile)]).flatten();
    arguments.extend(features.flat_map(|name| ["--features", name]));
    arguments.extend(run.iter().flat_map(|module| ["--bin", module.name]));
    shell.run("cargo", &arguments).map_err(|_| anyhow!("the site's modules did not compile"))
}

/// Runs the tools that follow the compiler, unless they have already been run on the same bytes.
fn finish(shell: &Shell, profile: Profile, module: &Module, compiled: &Path) -> Result<PathBuf> {
    let input = compiled.join(format!("{}.wasm", module.name));
    let folder = compiled.join("finished").join(module.name);

    let recipe = [include_str!("modules.rs"), include_str!("parts.rs"), tools::WASM_BINDGEN.version];
    let mut hash = Sha256::new().chain_update(recipe.concat());
    for file in [&shell.root.join("package.json"), &shell.root.join("web/parts.js"), &input] {
        hash.update(fs::read(file)?);
    }
    let hash = format!("{:x}", hash.finalize());
    let stamp = folder.with_extension("sha256");
    if folder.exists() && fs::read_to_string(&stamp).is_ok_and(|done| done == hash) {
        return Ok(folder);
    }
    // Emptied first, so that an interrupted run is not taken for a finished one.
    fs::create_dir_all(&folder)?;
    fs::write(&stamp, "")?;
    fs::remove_dir_all(&folder)?;
    fs::create_dir(&folder)?;

    let parts = module.split(profile).map(|_| Parts::split(shell, module.name, &input, &hash, &folder)).transpose()?;
    let (code, out) = (parts.as_ref().map_or(&input, |parts| &parts.main).to_string_lossy(), folder.to_string_lossy());
    let mut arguments = vec!["--target=web", "--out-dir", &out, &code];
    arguments.push(if module.typed { "--typescript" } else { "--no-typescript" });
    arguments.extend(parts.is_some().then_some("--keep-lld-exports"));
    shell.run("wasm-bindgen", &arguments)?;
    if profile == Profile::Release {
        shrink(shell, module.name, parts.as_ref(), &folder)?;
    }
    fs::write(stamp, hash)?;
    Ok(folder)
}

fn shrink(shell: &Shell, name: &str, parts: Option<&Parts>, folder: &Path) -> Result<()> {
    let path = |file: &str| folder.join(file).display().to_string();
    let wasm_opt = |file: &str, passes: &[&str]| {
        let code = path(file);
        shell.run("node", &[&["node_modules/binaryen/bin/wasm-opt", &code, "-o", &code], passes, &PACK].concat())
    };
    wasm_opt(&format!("{name}_bg.wasm"), if OPTIMISED.contains(&name) { &OPTIMISE } else { &[] })?;
    parts.iter().flat_map(|parts| parts.files()).try_for_each(|file| wasm_opt(file, &[]))?;

    let links = parts.map(|parts| parts.write_links(shell, name, folder)).transpose()?;
    let glue = path(&format!("{name}.js"));
    let esbuild = ["exec", "--no", "--", "esbuild", "--log-level=warning", "--minify", "--allow-overwrite"];
    // wasm-bindgen repeats the key of the links for each import.
    let bundle = ["--bundle", "--format=esm", "--log-override:duplicate-object-key=silent"];
    let bundle = if links.is_some() { &bundle[..] } else { &[] };
    shell.run("npm", &[&esbuild[..], bundle, &[&format!("--outfile={glue}"), &glue]].concat())?;
    Ok(links.map_or(Ok(()), fs::remove_file)?)
}
