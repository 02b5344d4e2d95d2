//! The dev server: its port, its connections, and what it makes of each build.

use std::convert::Infallible;
use std::io::{self, BufReader, Read};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, SystemTime};

use tungstenite::http::StatusCode as Status;

use super::board::{Board, Edition};
use super::http::{Request, Response};
use super::rebuild::{Audience, Rebuilder, check_is_project};
use super::slot::Slot;
use super::{News, live, site};
use crate::build::{Builder, Report};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::project::Settings;

const DEFAULT_PORTS: std::ops::Range<u16> = 4300..4400;
/// How long a connection may be silent between requests.
const IDLE: Duration = Duration::from_secs(120);
/// A broken layout can fail on every page, each time in other words.
const MOST_ERRORS_SHOWN: usize = 20;

/// Builds and serves until the process is ended. With no `port`, takes the first free default one.
pub(crate) fn serve(
    builder: Builder,
    port: Option<u16>,
    tell: impl FnMut(News),
) -> Result<Infallible, Error> {
    check_is_project(&builder)?;
    let listener = listen(port)?;
    let address = listener.local_addr().map_err(|error| Diagnostic::io("listen on", "a port", &error))?;
    let slot = Slot::claim(&builder.root)?;
    let started = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
    let server = Server {
        tell,
        origin: format!("http://{address}"),
        id: format!("{:x}-{started:x}", std::process::id()),
        reloads: 0,
        base_path: "/".to_owned(),
        board: Arc::default(),
        slot,
    };
    let board = server.board.clone();
    let accepting = thread::Builder::new().spawn(move || accept(&listener, &board));
    accepting.map_err(|error| Error::new(format!("cannot start threads: {error}")))?;
    let mut builder = builder.drafts(true).force(true);
    builder.overrides.is_preview = true;
    Rebuilder::new(builder, server).run()
}

fn listen(port: Option<u16>) -> Result<TcpListener> {
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let free = || DEFAULT_PORTS.into_iter().find_map(|port| bind(port).ok());
    let port_or_any = port.unwrap_or(0);
    port.is_none().then(free).flatten().map_or_else(|| bind(port_or_any), Ok).map_err(|error| {
        Diagnostic::io("listen on", format_args!("port {port_or_any}"), &error)
            .help("leave out --port to take a free one")
    })
}

struct Server<F> {
    tell: F,
    origin: String,
    /// Tells this process's versions from those of any other.
    id: String,
    reloads: u64,
    /// That of the build under way.
    base_path: String,
    board: Arc<Board>,
    slot: Slot,
}

impl<F: FnMut(News)> Audience for Server<F> {
    fn prepare(&mut self, builder: &mut Builder, settings: &Settings) -> Result<()> {
        if !self.slot.is_held() {
            self.slot = Slot::claim(&builder.root)?;
        }
        // The path stays as written, since templates add to it with or without a slash.
        let written = settings.site.get("base_url").unwrap_or_default().to_string();
        let path = if written.is_empty() { "/" } else { &written[settings.base_url.origin.len()..] };
        builder.overrides.base_url = Some(format!("{}{path}", self.origin));
        builder.overrides.output = Some(self.slot.site.clone());
        builder.cache_name = Some(self.slot.cache_name);
        self.base_path.clone_from(&settings.base_url.path);
        Ok(())
    }

    fn hear(&mut self, news: News) {
        let before = self.board.latest();
        if let News::Built { result, .. } = &news {
            let edition = self.edition_after(&before, result);
            self.board.post(edition);
        }
        (self.tell)(news);
        let base_path = &self.board.latest().base_path;
        if *base_path != before.base_path {
            (self.tell)(News::Serving(&format!("{}{base_path}", self.origin)));
        }
    }
}

impl<F> Server<F> {
    fn edition_after(&mut self, before: &Edition, result: &Result<Report, Error>) -> Edition {
        // A failed build leaves the files as they were, with the links that they had.
        let base_path = if result.is_ok() || before.is_blank() { &self.base_path } else { &before.base_path };
        let is_new = result.as_ref().is_ok_and(|report| {
            report.written() + report.removed() > 0
                || !before.errors.is_empty()
                || *base_path != before.base_path
        });
        self.reloads += u64::from(is_new);
        Edition {
            version: format!("{}-{}", self.id, self.reloads),
            errors: result.as_ref().err().map(shown).unwrap_or_default(),
            folder: self.slot.site.clone(),
            base_path: base_path.clone(),
        }
    }
}

fn shown(error: &Error) -> String {
    let errors = || error.diagnostics().iter().filter(|diagnostic| diagnostic.is_error());
    let mut texts: Vec<_> = errors().take(MOST_ERRORS_SHOWN).map(Diagnostic::to_string).collect();
    let more = errors().count() - texts.len();
    texts.extend((more > 0).then(|| format!("… and {more} more, which the terminal shows")));
    texts.join("\n\n")
}

fn accept(listener: &TcpListener, board: &Arc<Board>) {
    // Whoever comes during the first build waits in the listener's queue.
    board.wait_for_first();
    for stream in listener.incoming() {
        let board = board.clone();
        let started =
            stream.and_then(|stream| thread::Builder::new().spawn(move || converse(&stream, &board)));
        if started.is_err() {
            // Out of descriptors or threads, until some connection ends.
            thread::sleep(Duration::from_millis(50));
        }
    }
}

fn converse(stream: &TcpStream, board: &Board) -> io::Result<()> {
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(IDLE))?;
    let mut reader = BufReader::new(stream);
    loop {
        let request = Request::read(&mut reader)?;
        let response = match &request {
            None => Response::text(Status::BAD_REQUEST, "This is no HTTP request that gen can read."),
            Some(request) if !request.header("host").is_some_and(is_loopback) => {
                Response::text(Status::FORBIDDEN, "This server answers only to localhost and 127.0.0.1.")
            }
            Some(request) if request.path == live::SOCKET_PATH => match live::key_of(request) {
                Some(key) => return live::attend(stream, key, board),
                None => Response::text(Status::FORBIDDEN, "This is a WebSocket for the site's own pages."),
            },
            Some(request) => site::answer(request, &board.latest()),
        };
        response.send(request.as_ref(), stream)?;
        if request.is_none_or(|request| request.is_last()) {
            // Closing with bytes unread would reset the connection, and could cost the answer.
            stream.shutdown(Shutdown::Write)?;
            return io::copy(&mut reader.take(1 << 20), &mut io::sink()).map(drop);
        }
    }
}

/// Any other name could be one that a foreign site has pointed at this machine, to read the drafts.
/// The port may be any, since it may be forwarded.
fn is_loopback(host: &str) -> bool {
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
    let name = name.map_or(host, |(name, _)| name).to_ascii_lowercase();
    matches!(name.as_str(), "localhost" | "127.0.0.1" | "[::1]") || name.ends_with(".localhost")
}
