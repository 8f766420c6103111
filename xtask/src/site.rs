//! Puts the site together: its pages, `web/`, the modules, and what they fetch.

use std::{env, fs, path::Path};

use anyhow::{Context, Result};

use crate::{
    decoders, extension, files,
    modules::{self, Profile},
    networks, notices, offline,
    shell::{Shell, say},
};

/// Where `cargo xtask serve` has trunk put what it serves.
pub const SERVED: &str = "target/served-site";

/// The folder of the page with a live example of each attribute.
pub const EXAMPLES: &str = "examples";

/// The larger scripts that an element waits for. Others have comments that bundlers read.
const MINIFIED: [&str; 4] = ["web/element.js", "web/hotspots.js", "web/loader.js", "web/overlay.js"];

/// A quick build is kept out of `dist/`, where it could be published by mistake.
pub fn folder(profile: Profile) -> &'static str {
    match profile {
        Profile::Quick => "target/quick-site",
        Profile::Release => "dist",
    }
}

/// Writes the site with these modules to its [`folder`], which a failed build leaves as it was.
pub fn build(shell: &Shell, profile: Profile, modules: &[&str]) -> Result<()> {
    say(&format!("Building the site into {}/", folder(profile)));
    let site = shell.root.join(folder(profile));
    let draft = shell.root.join("target/drafts").join(site.file_name().unwrap_or_default());
    remove(&draft)?;
    assemble(shell, profile, modules, &draft)?;
    offline::write(&draft)?;
    extension::write(shell, &draft)?;
    remove(&site)?;
    // `target/` may be on another disk.
    fs::rename(&draft, &site).or_else(|_| copy(&draft, &site))
}

/// Trunk's hook. Trunk watches, serves and reloads, and its own page holds only the script for that.
pub fn stage(shell: &Shell) -> Result<()> {
    let site = env::var_os("TRUNK_STAGING_DIR").context("only trunk runs `cargo xtask stage`")?;
    let (site, page) = (Path::new(&site), Path::new(&site).join("index.html"));
    let from_trunk = fs::read_to_string(&page)?;
    let reloader = from_trunk.find("<script").zip(from_trunk.rfind("</body>")).map(|(from, to)| &from_trunk[from..to]);
    let is_quick = reloader.is_some() && env::var("TRUNK_PROFILE").is_ok_and(|profile| profile != "release");
    assemble(shell, if is_quick { Profile::Quick } else { Profile::Release }, &modules::names(), site)?;

    let Some(reloader) = reloader else { return offline::write(site) };
    fs::write(&page, fs::read_to_string(&page)?.replace("</body>", &format!("{reloader}</body>")))?;
    offline::write_none(site)
}

/// All but the service worker, which lists every file.
fn assemble(shell: &Shell, profile: Profile, modules: &[&str], site: &Path) -> Result<()> {
    for module in modules::build(shell, profile, modules)? {
        copy(&module, &site.join("wasm"))?;
    }
    for name in ["index.html", "print.html", "web"] {
        copy(&shell.root.join(name), &site.join(name))?;
    }
    if profile == Profile::Release {
        let out = format!("--outdir={}", site.join("web").display());
        shell.run(
            "npm",
            &[&["exec", "--no", "--", "esbuild", "--log-level=warning", "--minify", &out], &MINIFIED[..]].concat(),
        )?;
    }
    copy(&shell.root.join("examples/attributes"), &site.join(EXAMPLES))?;
    fs::remove_file(site.join(EXAMPLES).join("make-files.js"))?;
    extension::bundle_device(shell, site)?;
    decoders::stage(&shell.root, site)?;
    networks::stage(&shell.root, site)?;
    files::write(site)?;
    Ok(fs::write(site.join("third-party.txt"), notices::write(shell)?)?)
}

/// A file, or all that a folder holds.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to).map(drop).with_context(|| format!("cannot copy {}", from.display()));
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))
    })
}

fn remove(folder: &Path) -> Result<()> {
    if folder.symlink_metadata().is_ok() {
        fs::remove_dir_all(folder).with_context(|| format!("cannot replace {}", folder.display()))?;
    }
    Ok(())
}
