//! Two servers on loopback that play the `wire` of each case, and note how the requests differ from it.
//!
//! An entry of `wire` says what must come: `request` (after `other ` at the second server), the headers
//! that it `has` (null for none), and `sent_json`, `sent_text` or `sent_parts`. Then it says what to
//! answer: `status`, `headers`, `type`, and `json`, `text`, `bytes` or `chunks`. `drop` answers nothing,
//! and `hold` keeps the connection open until the client closes it.

use std::collections::{BTreeMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::{Value, json};

/// For each case: the entries that are left, and what has been wrong.
type Scripts = Vec<(VecDeque<Value>, Vec<String>)>;

#[derive(Clone)]
pub struct Server {
    urls: [String; 2],
    scripts: Arc<Mutex<Scripts>>,
}

impl Server {
    pub fn start(cases: &[Value]) -> Self {
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let urls = listeners.each_ref().map(|listener| format!("http://{}", listener.local_addr().unwrap()));
        let scripts = cases.iter().map(|case| (case["wire"].as_array().unwrap().clone().into(), Vec::new()));
        let server = Self { urls, scripts: Arc::new(Mutex::new(scripts.collect())) };
        for (listener, prefix) in listeners.into_iter().zip(["", "other "]) {
            let server = server.clone();
            std::thread::spawn(move || {
                for stream in listener.incoming().flatten() {
                    let server = server.clone();
                    std::thread::spawn(move || server.serve(stream, prefix));
                }
            });
        }
        server
    }

    /// The base URL, in which `{}` stands for a case's position.
    pub fn url(&self) -> String {
        format!("{}/{{}}", self.urls[0])
    }

    pub fn mistakes(&self, case: usize) -> Vec<String> {
        let (left, wrong) = &self.scripts.lock().unwrap()[case];
        wrong
            .iter()
            .cloned()
            .chain(left.iter().map(|entry| format!("{} never came", entry["request"])))
            .collect()
    }

    fn serve(&self, mut stream: TcpStream, prefix: &str) {
        let Some(request) = Request::read(&stream) else { return };
        let (case, target) = request.target[1..].split_once('/').unwrap();
        let line = format!("{prefix}{} /{target}", request.method);
        let mut scripts = self.scripts.lock().unwrap();
        let (left, wrong) = &mut scripts[case.parse::<usize>().unwrap()];
        let entry = left.pop_front().unwrap_or(json!({"status": 418}));
        wrong.extend(request.differences(&line, &entry));
        drop(scripts);

        let [own, other] = self.urls.each_ref().map(|url| format!("{url}/{case}"));
        let entry: Value = entry.to_string().replace("$URL", &own).replace("$OTHER", &other).parse().unwrap();
        // A client may go away in the middle.
        let _ = if entry["drop"] == true { Ok(()) } else { answer(&mut stream, &entry) };
        if entry["hold"] == true {
            stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
            if stream.read(&mut [0]).is_err_and(|error| error.kind() != std::io::ErrorKind::ConnectionReset) {
                self.scripts.lock().unwrap()[case.parse::<usize>().unwrap()]
                    .1
                    .push("it waited for the end".into());
            }
        }
    }
}

fn answer(stream: &mut TcpStream, entry: &Value) -> std::io::Result<()> {
    let text = |value: &Value| value.as_str().unwrap().as_bytes().to_vec();
    let chunks: Vec<Vec<u8>> = match (entry.get("json"), entry.get("text"), entry.get("bytes")) {
        (Some(value), ..) => vec![value.to_string().into()],
        (_, Some(value), _) => vec![text(value)],
        (.., Some(bytes)) => vec![serde_json::from_value(bytes.clone()).unwrap()],
        _ => entry["chunks"].as_array().into_iter().flatten().map(text).collect(),
    };
    let status = entry["status"].as_u64().unwrap_or(200);
    let mut head = format!("HTTP/1.1 {status} X\r\nConnection: close\r\n");
    let media_type = entry["type"].as_str().or(entry.get("json").map(|_| "application/json"));
    let stated = entry["headers"].as_object().into_iter().flatten();
    let stated = stated.map(|(name, value)| (name.as_str(), value.as_str().unwrap()));
    for (name, value) in stated.chain(media_type.map(|name| ("Content-Type", name))) {
        head += &format!("{name}: {value}\r\n");
    }
    if status == 204 {
        return write!(stream, "{head}\r\n");
    }
    // Each chunk reaches a client as a piece of its own.
    stream.write_all(format!("{head}Transfer-Encoding: chunked\r\n\r\n").as_bytes())?;
    for chunk in chunks {
        stream.write_all(&[format!("{:x}\r\n", chunk.len()).as_bytes(), &chunk, b"\r\n"].concat())?;
    }
    stream.write_all(if entry["hold"] == true { b"" } else { b"0\r\n\r\n" })
}

struct Request {
    method: String,
    target: String,
    /// By lower-case name.
    headers: BTreeMap<String, String>,
    body: String,
}

impl Request {
    fn read(stream: &TcpStream) -> Option<Self> {
        let mut reader = BufReader::new(stream);
        let mut lines = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
        let first = lines.next()?;
        let header =
            |line: String| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.into()));
        let headers: BTreeMap<String, String> = lines.filter_map(header).collect();
        let mut body = String::new();
        let length = headers.get("content-length").map_or(0, |length| length.parse().unwrap());
        reader.by_ref().take(length).read_to_string(&mut body).ok()?;
        while headers.contains_key("transfer-encoding") {
            let length = u64::from_str_radix(&reader.by_ref().lines().next()?.ok()?, 16).ok()?;
            reader.by_ref().take(length).read_to_string(&mut body).ok()?;
            reader.read_exact(&mut [0; 2]).ok()?;
            if length == 0 {
                break;
            }
        }
        let mut words = first.split(' ').map(str::to_owned);
        Some(Self { method: words.next()?, target: words.next()?, headers, body })
    }

    fn differences(&self, line: &str, entry: &Value) -> Vec<String> {
        let sent = [
            ("sent_json", self.body.parse().unwrap_or_default()),
            ("sent_text", json!(self.body)),
            ("sent_parts", json!(self.parts())),
        ];
        let sent = sent.into_iter().filter_map(|(key, actual)| Some((key, entry.get(key)?, actual)));
        let headers = entry["has"].as_object().into_iter().flatten();
        let headers = headers.map(|(name, value)| (name.as_str(), value, json!(self.headers.get(name))));
        let all = [("the request", &entry["request"], json!(line))].into_iter().chain(sent).chain(headers);
        let wrong = all.filter(|(_, expected, actual)| *expected != actual);
        wrong.map(|(what, expected, actual)| format!("{what} is {actual}, not {expected}")).collect()
    }

    /// Each part as `name; filename; media type; content`.
    fn parts(&self) -> Option<Vec<String>> {
        let boundary = format!("--{}", self.headers.get("content-type")?.split_once("boundary=")?.1);
        let parts = self.body.split(&boundary).filter_map(|part| part.split_once("\r\n\r\n"));
        let parts = parts.map(|(head, content)| {
            let after = |start| head.split_once(start).and_then(|(_, rest)| rest.split(['"', '\r']).next());
            let fields =
                [" name=\"", " filename=\"", "Content-Type: "].map(|start| after(start).unwrap_or_default());
            format!("{}; {}", fields.join("; "), content.strip_suffix("\r\n").unwrap_or(content))
        });
        Some(parts.collect())
    }
}
