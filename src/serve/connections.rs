//! The server's port, and the thread that attends to each connection.

use std::io::{self, BufReader, Read};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use tungstenite::http::StatusCode as Status;

use super::http::{Request, Response};
use super::state::SharedState;
use super::{live, site};
use crate::diagnostic::{Diagnostic, Result};

const DEFAULT_PORTS: std::ops::Range<u16> = 4300..4400;
/// How long a connection may be silent between requests.
const IDLE: Duration = Duration::from_secs(120);

/// With no `port`, takes the first free default one, or else any.
pub(super) fn listen(port: Option<u16>) -> Result<TcpListener> {
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    match port {
        Some(port) => bind(port).map_err(|error| {
            Diagnostic::io("listen on", format_args!("port {port}"), &error)
                .help("leave out --port to take a free one")
        }),
        None => DEFAULT_PORTS
            .into_iter()
            .find_map(|port| bind(port).ok())
            .map_or_else(|| bind(0), Ok)
            .map_err(|error| Diagnostic::io("listen on", "any port", &error)),
    }
}

pub(super) fn accept(listener: &TcpListener, state: &Arc<SharedState>) {
    // Whoever comes during the first build waits in the listener's queue.
    state.wait_for_first();
    for stream in listener.incoming() {
        let state = state.clone();
        let started =
            stream.and_then(|stream| thread::Builder::new().spawn(move || converse(&stream, &state)));
        if started.is_err() {
            // Out of descriptors or threads, until some connection ends.
            thread::sleep(Duration::from_millis(50));
        }
    }
}

fn converse(stream: &TcpStream, state: &SharedState) -> io::Result<()> {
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
                Some(key) => return live::attend(stream, key, state),
                None => Response::text(Status::FORBIDDEN, "This is a WebSocket for the site's own pages."),
            },
            Some(request) => site::answer(request, &state.latest()),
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
