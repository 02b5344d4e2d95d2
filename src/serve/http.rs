//! As much of HTTP/1.1 as reading files takes.

use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom, Write};

use http_range_header::{RangeUnsatisfiableError, parse_range_header};
use tungstenite::http::StatusCode as Status;

/// Every server on localhost shares its cookies, so heads can be long.
const LONGEST_HEAD: u64 = 128 << 10;
const MOST_HEADERS: usize = 128;

pub(super) struct Request {
    pub method: String,
    /// Still percent-encoded.
    pub path: String,
    /// With its `?`, or empty.
    pub query: String,
    is_old: bool,
    headers: Vec<(String, String)>,
}

impl Request {
    /// `None` for bytes that are no request. The end of the stream is an error.
    pub fn read(stream: &mut impl BufRead) -> io::Result<Option<Request>> {
        let (mut head, mut limited) = (Vec::new(), stream.take(LONGEST_HEAD));
        // A TLS handshake gets its answer at once, so that the browser falls back to plain HTTP.
        if limited.fill_buf()?.first().is_some_and(|first| !first.is_ascii_uppercase()) {
            return Ok(None);
        }
        while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
            if limited.read_until(b'\n', &mut head)? == 0 {
                return if limited.limit() == 0 {
                    Ok(None)
                } else {
                    Err(io::ErrorKind::UnexpectedEof.into())
                };
            }
        }
        Ok(Self::parse(&head))
    }

    fn parse(head: &[u8]) -> Option<Request> {
        let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
        let mut parsed = httparse::Request::new(&mut headers);
        parsed.parse(head).ok().filter(httparse::Status::is_complete)?;
        let target = parsed.path.filter(|target| target.starts_with('/'))?;
        let (path, query) = target.split_at(target.find('?').unwrap_or(target.len()));
        let headers = parsed.headers.iter().map(|header| {
            (header.name.to_ascii_lowercase(), String::from_utf8_lossy(header.value).into_owned())
        });
        Some(Request {
            method: parsed.method?.to_owned(),
            path: path.to_owned(),
            query: query.to_owned(),
            is_old: parsed.version == Some(0),
            headers: headers.collect(),
        })
    }

    /// The value of a header that is there exactly once. `name` is in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut values = self.headers.iter().filter(|(known, _)| known == name);
        values.next().filter(|_| values.next().is_none()).map(|(_, value)| value.as_str())
    }

    /// Bodies are never read, so nothing can follow one.
    pub fn is_last(&self) -> bool {
        self.is_old
            || self.headers.iter().any(|(name, value)| match name.as_str() {
                "connection" => value.to_ascii_lowercase().contains("close"),
                "content-length" => value != "0",
                other => other == "transfer-encoding",
            })
    }
}

pub(super) trait Body: Read + Seek {}

impl<T: Read + Seek> Body for T {}

pub(super) struct Response {
    status: Status,
    headers: Vec<(&'static str, String)>,
    body: Box<dyn Body>,
}

impl Response {
    pub fn new(status: Status, content_type: &str, body: impl Body + 'static) -> Response {
        Response { status, headers: vec![("Content-Type", content_type.to_owned())], body: Box::new(body) }
    }

    pub fn text(status: Status, text: &str) -> Response {
        Response::new(status, "text/plain; charset=utf-8", Cursor::new(format!("{text}\n")))
    }

    /// Temporary, since the next project on this port may have another base path.
    pub fn redirect(location: String) -> Response {
        Response::text(Status::FOUND, &location).with("Location", location)
    }

    pub fn with(mut self, name: &'static str, value: impl Into<String>) -> Response {
        self.headers.push((name, value.into()));
        self
    }

    /// Without a request, it is the last on its connection.
    pub fn send(mut self, request: Option<&Request>, stream: impl Write) -> io::Result<()> {
        let size = self.body.seek(SeekFrom::End(0))?;
        let (start, length) = self.select(request, size);
        let mut out = io::BufWriter::with_capacity(64 << 10, stream);
        write!(out, "HTTP/1.1 {}\r\nContent-Length: {length}\r\nCache-Control: no-store\r\n", self.status)?;
        self.headers.extend(request.is_none_or(Request::is_last).then(|| ("Connection", "close".into())));
        self.headers.iter().try_for_each(|(name, value)| write!(out, "{name}: {value}\r\n"))?;
        out.write_all(b"\r\n")?;
        if request.is_none_or(|request| request.method != "HEAD") {
            self.body.seek(SeekFrom::Start(start))?;
            if io::copy(&mut self.body.take(length), &mut out)? < length {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        out.flush()
    }

    /// The start and length of what to send. Several ranges, or one that makes no sense, get the whole.
    fn select(&mut self, request: Option<&Request>, size: u64) -> (u64, u64) {
        if self.status != Status::OK {
            return (0, size);
        }
        self.headers.push(("Accept-Ranges", "bytes".into()));
        // No validator is ever sent, so none in `If-Range` can match.
        let asked = request.filter(|request| request.header("if-range").is_none());
        let ranges = asked.and_then(|request| request.header("range"));
        match ranges.map(|ranges| parse_range_header(ranges)?.validate(size)) {
            Some(Ok(ranges)) if ranges.len() == 1 => {
                let (first, last) = (*ranges[0].start(), *ranges[0].end());
                self.status = Status::PARTIAL_CONTENT;
                self.headers.push(("Content-Range", format!("bytes {first}-{last}/{size}")));
                (first, last - first + 1)
            }
            Some(Err(RangeUnsatisfiableError::Unsatisfiable)) => {
                self.status = Status::RANGE_NOT_SATISFIABLE;
                self.headers.push(("Content-Range", format!("bytes */{size}")));
                (0, 0)
            }
            _ => (0, size),
        }
    }
}
