//! The command line.

use std::{
    io::Write,
    net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs},
    path::PathBuf,
};

use anyhow::{Context, Result, bail, ensure};
use axum::http::Uri;
use lexopt::prelude::*;
use oriel_space::rig::Format;

const USAGE: &str = "\
oriel-hub [OPTIONS]
Serves Oriel, joins machines into a room, and relays outside trackers. It prints the room's link.

  --site FOLDER            the built site (default: ./dist, which `cargo xtask build` writes)
  --files FOLDER           your rigs and models, served under /files/ to anyone who can connect
  --listen ADDRESS         where to listen (default: 127.0.0.1:8443). 0.0.0.0 is every network
  --https                  use https on loopback too, as is always done elsewhere
  --cert FILE --key FILE   your own certificate chain and key, as PEM, in place of a local authority
  --name HOST              a name that this machine is reached by. May be repeated
  --allow-origin URL       let a copy of the site at another origin join. May be repeated
  --state FOLDER           where the secret and certificates are kept (default: your data folder)
  --new-secret             replace the room's secret, so that older links stop working
  --opentrack ADDRESS      receive opentrack here, or `off` (default: 127.0.0.1:4242)
  --dtrack ADDRESS         receive ART DTrack here, or `off` (default: 127.0.0.1:5000)
  --opentrack-out ADDRESS  send the head that a page's camera tracks there

An ADDRESS is HOST:PORT, HOST for the default port, or PORT for loopback.";

const PORT: u16 = 8443;
const OPENTRACK_PORT: u16 = 4242;
const DTRACK_PORT: u16 = 5000;

pub struct Options {
    pub site: Option<PathBuf>,
    pub files: Option<PathBuf>,
    pub listen: SocketAddr,
    pub https: bool,
    /// The chain's file and the key's.
    pub certificate: Option<(PathBuf, PathBuf)>,
    pub names: Vec<String>,
    pub origins: Vec<String>,
    pub state: Option<PathBuf>,
    pub new_secret: bool,
    pub inputs: Vec<Input>,
    pub output: Option<SocketAddr>,
}

pub struct Input {
    pub format: Format,
    pub address: SocketAddr,
    /// It was not asked for, so the hub can do without it.
    pub is_default: bool,
}

impl Options {
    /// `None` once a question such as `--help` has been answered.
    pub fn from_arguments() -> Result<Option<Self>> {
        let input = |format, port| Input { format, address: loopback(port), is_default: true };
        let mut options = Self {
            site: None,
            files: None,
            listen: loopback(PORT),
            https: false,
            certificate: None,
            names: Vec::new(),
            origins: Vec::new(),
            state: None,
            new_secret: false,
            inputs: vec![input(Format::Opentrack, OPENTRACK_PORT), input(Format::Dtrack, DTRACK_PORT)],
            output: None,
        };
        let (mut chain, mut key, mut parser) = (None, None, lexopt::Parser::from_env());
        while let Some(argument) = parser.next()? {
            match argument {
                Long("site") => options.site = Some(parser.value()?.into()),
                Long("files") => options.files = Some(parser.value()?.into()),
                Long("listen") => options.listen = address("--listen", &parser.value()?.string()?, PORT)?,
                Long("https") => options.https = true,
                Long("cert") => chain = Some(parser.value()?.into()),
                Long("key") => key = Some(parser.value()?.into()),
                Long("name") => options.names.push(name(&parser.value()?.string()?)?),
                Long("allow-origin") => options.origins.push(origin(&parser.value()?.string()?)?),
                Long("state") => options.state = Some(parser.value()?.into()),
                Long("new-secret") => options.new_secret = true,
                Long("opentrack") => options.receive(Format::Opentrack, &parser.value()?.string()?, OPENTRACK_PORT)?,
                Long("dtrack") => options.receive(Format::Dtrack, &parser.value()?.string()?, DTRACK_PORT)?,
                Long("opentrack-out") => {
                    options.output = Some(address("--opentrack-out", &parser.value()?.string()?, OPENTRACK_PORT)?);
                }
                Short('h') | Long("help") => return answer(USAGE),
                Short('V') | Long("version") => return answer(concat!("oriel-hub ", env!("CARGO_PKG_VERSION"))),
                _ => bail!("{}\n\n{USAGE}", argument.unexpected()),
            }
        }
        ensure!(chain.is_some() == key.is_some(), "--cert and --key go together. Give both, or neither");
        options.certificate = chain.zip(key);
        options.https |= options.certificate.is_some() || !options.listen.ip().is_loopback();
        options.keep_output_apart()?;
        Ok(Some(options))
    }

    fn receive(&mut self, format: Format, text: &str, port: u16) -> Result<()> {
        self.inputs.retain(|input| input.format != format);
        if text != "off" {
            let option = format!("--{}", format.title().to_lowercase());
            self.inputs.push(Input { format, address: address(&option, text, port)?, is_default: false });
        }
        Ok(())
    }

    /// The program that the output is for needs that port, and the hub must not hear itself.
    fn keep_output_apart(&mut self) -> Result<()> {
        let Some(output) = self.output else { return Ok(()) };
        let clashes = |input: &Input| {
            let host = input.address.ip();
            input.address.port() == output.port()
                && (host == output.ip() || host.is_unspecified() && output.ip().is_loopback())
        };
        self.inputs.retain(|input| !(input.is_default && clashes(input)));
        ensure!(
            !self.inputs.iter().any(clashes),
            "--opentrack-out {output} is where the hub itself listens. Change one"
        );
        Ok(())
    }
}

fn answer(text: &str) -> Result<Option<Options>> {
    // A reader such as `head` may have left.
    writeln!(std::io::stdout(), "{text}").ok();
    Ok(None)
}

fn loopback(port: u16) -> SocketAddr {
    (Ipv4Addr::LOCALHOST, port).into()
}

fn address(option: &str, text: &str, usual_port: u16) -> Result<SocketAddr> {
    let wrong = || format!("{option} {text} is not an address. Give HOST:PORT, HOST or PORT, such as {usual_port}");
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.parse().map(loopback).ok().with_context(wrong);
    }
    if let Ok(host) = text.trim_matches(['[', ']']).parse::<IpAddr>() {
        return Ok((host, usual_port).into());
    }
    let found = if text.contains(':') { text.to_socket_addrs() } else { (text, usual_port).to_socket_addrs() };
    found.ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6)).with_context(wrong)
}

fn name(text: &str) -> Result<String> {
    ensure!(
        is_host_name(text) || text.parse::<IpAddr>().is_ok(),
        "--name {text} is not a host's name, such as wall.local"
    );
    Ok(text.to_ascii_lowercase())
}

pub fn is_host_name(text: &str) -> bool {
    text.split('.')
        .all(|label| !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-'))
}

/// As browsers send it: without a path or a default port.
fn origin(text: &str) -> Result<String> {
    let uri = text.to_ascii_lowercase().parse::<Uri>().ok();
    match uri.as_ref().map(|uri| (uri.scheme_str(), uri.host(), uri.port_u16())) {
        Some((Some("http"), Some(host), None | Some(80))) => Ok(format!("http://{host}")),
        Some((Some("https"), Some(host), None | Some(443))) => Ok(format!("https://{host}")),
        Some((Some(scheme @ ("http" | "https")), Some(host), Some(port))) => Ok(format!("{scheme}://{host}:{port}")),
        _ => bail!("--allow-origin {text} is not a site's address, such as https://example.org"),
    }
}
