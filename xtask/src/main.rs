//! `cargo xtask`: every task installs what it needs first.

mod decoders;
mod files;
mod networks;
mod notices;
mod offline;
mod setup;
mod shell;
mod weights;

use std::{env, fs, path::PathBuf, process::ExitCode, thread};

use anyhow::{Context, Result, anyhow, bail, ensure};

use shell::{Shell, say};

const USAGE: &str = "\
cargo xtask serve [TRUNK OPTIONS]   build the site and serve it on http://127.0.0.1:8080
cargo xtask build                   write the site to dist/
cargo xtask hub [OPTIONS]           build the site and start oriel-hub with it; --help lists the options
cargo xtask test [PART]             everything, or: lint, native, browser, or one file such as page
cargo xtask bench [NAME]            every benchmark in bench/, or one
cargo xtask setup                   only install the tools";

const WASM: &str = "wasm32-unknown-unknown";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("\nerror: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[&str]) -> Result<()> {
    let shell = &mut Shell::new()?;
    match arguments {
        ["serve", options @ ..] => {
            setup::for_building(shell)?;
            say("Building the site. It will be at the address that trunk prints; the first build takes some minutes");
            shell.run("trunk", &[&["serve", "--skip-version-check"], options].concat())
        }
        ["build"] => setup::for_building(shell).and_then(|()| build(shell)),
        ["prepare"] if is_installing_here(shell) => Ok(()),
        ["prepare"] => setup::for_building(shell).and_then(|()| build(shell)),
        ["hub", options @ ..] => hub(shell, options),
        ["test"] => test(shell, None),
        ["test", part] => test(shell, Some(part)),
        ["bench"] => bench(shell, None),
        ["bench", name] => bench(shell, Some(name)),
        ["setup"] => setup::for_testing(shell),
        ["networks"] => networks::extract(&shell.root),
        ["stage"] => stage(shell),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no task `{}`. These are the tasks:\n\n{USAGE}", arguments.join(" ")),
    }
}

fn build(shell: &Shell) -> Result<()> {
    say("Building the site into dist/");
    shell.run("trunk", &["build", "--skip-version-check"])
}

/// npm runs `prepare` to pack the package and to install it from git, which both need `dist/`, but
/// also after fetching this folder's own packages, which does not.
fn is_installing_here(shell: &Shell) -> bool {
    let started_in = env::var_os("INIT_CWD").and_then(|folder| fs::canonicalize(folder).ok());
    env::var("npm_command").is_ok_and(|command| command == "install" || command == "ci")
        && started_in == fs::canonicalize(&shell.root).ok()
}

fn hub(shell: &mut Shell, options: &[&str]) -> Result<()> {
    if !options.iter().any(|option| matches!(*option, "--help" | "-h") || option.starts_with("--site")) {
        setup::for_building(shell)?;
        build(shell)?;
    }
    say("Building and starting the hub");
    shell.run("cargo", &[&["run", "--quiet", "--package", "oriel-hub", "--"], options].concat())
}

/// Trunk calls this after each build, to add what is not compiled.
fn stage(shell: &Shell) -> Result<()> {
    let site = PathBuf::from(env::var_os("TRUNK_STAGING_DIR").context("only trunk runs `cargo xtask stage`")?);
    decoders::stage(&shell.root, &site)?;
    networks::stage(&shell.root, &site)?;
    files::write(&site)?;
    fs::write(site.join("third-party.txt"), notices::write(shell)?)?;
    // Last, since it lists every file.
    offline::write(&site)
}

fn test(shell: &mut Shell, part: Option<&str>) -> Result<()> {
    let wanted = |name: &str| part.is_none_or(|part| part == name);
    let browser_tests = match part {
        Some("lint" | "native") => Vec::new(),
        _ => scripts(shell, "tests", ".test.js", part.filter(|&part| part != "browser"))?,
    };
    setup::for_testing(shell)?;

    // The site's modules are linked one at a time and on one core, which leaves the others free.
    let (built, checked) = thread::scope(|scope| {
        let building = scope.spawn(|| if part == Some("native") { Ok(()) } else { build(shell) });
        let checked = check_sources(shell, wanted);
        (building.join(), checked)
    });
    checked?;
    built.map_err(|_| anyhow!("the build stopped unexpectedly"))??;
    if wanted("lint") {
        say("Checking the shipped JavaScript's types, against those of the built modules");
        shell.run("npm", &["exec", "--no", "--", "tsc"])?;
    }
    if !browser_tests.is_empty() {
        say("Building the hub, as the native tests do, for the browser tests that start it");
        shell.run("cargo", &["test", "--workspace", "--exclude", "xtask", "--test", "hub", "--no-run"])?;
        say("Running the browser tests");
        // One browser that draws in software already keeps two cores busy.
        let mut arguments = vec!["--test", "--test-concurrency=1", "--test-reporter=spec", "--test-timeout=1200000"];
        arguments.extend(browser_tests.iter().map(String::as_str));
        shell.run("node", &arguments)?;
    }
    Ok(())
}

fn check_sources(shell: &Shell, wanted: impl Fn(&str) -> bool) -> Result<()> {
    if wanted("lint") {
        say("Checking formatting and lints");
        shell.run("cargo", &["fmt", "--all", "--check"])?;
        shell.run("npm", &["exec", "--no", "--", "eslint", "--max-warnings", "0"])?;
        let clippy = ["clippy", "--workspace", "--all-targets", "--all-features"];
        for target in [&[][..], &["--target", WASM, "--exclude", "xtask", "--exclude", "oriel-hub"]] {
            shell.run("cargo", &[&clippy[..], target, &["--", "-D", "warnings"]].concat())?;
        }
    }
    if wanted("native") {
        say("Running the native tests");
        shell.run("cargo", &["test", "--workspace", "--exclude", "xtask"])?;
    }
    Ok(())
}

fn bench(shell: &mut Shell, name: Option<&str>) -> Result<()> {
    let benchmarks = scripts(shell, "bench", ".bench.js", name)?;
    setup::for_testing(shell)?;
    build(shell)?;
    benchmarks.iter().try_for_each(|script| {
        say(&format!("Running {script}"));
        shell.run("node", &[script])
    })
}

/// The files in `folder` with this ending, or the one called `name`.
fn scripts(shell: &Shell, folder: &str, ending: &str, name: Option<&str>) -> Result<Vec<String>> {
    let files = fs::read_dir(shell.root.join(folder))?.flatten();
    let mut names: Vec<String> =
        files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(ending)?.to_owned())).collect();
    names.sort();
    if let Some(name) = name {
        ensure!(names.iter().any(|found| found == name), "there is no `{name}` in {folder}/: {}", names.join(", "));
        names = vec![name.into()];
    }
    Ok(names.iter().map(|name| format!("{folder}/{name}{ending}")).collect())
}
