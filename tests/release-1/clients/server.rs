//! A server on loopback for the API in tests/clients/api.yaml. It notes each request.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, channel};

use serde_json::json;

pub struct Request {
    /// The method and the target.
    pub line: String,
    /// By lower-case name.
    pub headers: BTreeMap<String, String>,
    pub body: Vec<u8>,
}

impl Request {
    fn read(stream: &TcpStream) -> Request {
        let mut reader = BufReader::new(stream);
        let mut lines = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
        let line = lines.next().unwrap().replace(" HTTP/1.1", "");
        let header =
            |line: String| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.into()));
        let headers: BTreeMap<String, String> = lines.filter_map(header).collect();
        let mut body = vec![0; headers.get("content-length").map_or(0, |length| length.parse().unwrap())];
        reader.read_exact(&mut body).unwrap();
        Request { line, headers, body }
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    fn answer(&self) -> (u16, Vec<u8>) {
        let target = self.line.split_once(' ').unwrap().1;
        match target.strip_prefix("/status/").map(|code| code.parse().unwrap()) {
            Some(204) => (204, Vec::new()),
            Some(code) => (code, json!({"message": "status", "code": code}).to_string().into()),
            None if target.starts_with("/mirror/") => (200, self.body.clone()),
            None => (
                200,
                json!({"target": target, "headers": self.headers, "body": self.text()}).to_string().into(),
            ),
        }
    }
}

/// Its URL, and the requests that it has answered.
pub fn start() -> (String, Receiver<Request>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (url, (sender, requests)) = (format!("http://{}", listener.local_addr().unwrap()), channel());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let request = Request::read(&stream);
            let (status, body) = request.answer();
            sender.send(request).unwrap();
            let head =
                format!("HTTP/1.1 {status} X\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len());
            stream.write_all(&[head.as_bytes(), &body].concat()).unwrap();
        }
    });
    (url, requests)
}
