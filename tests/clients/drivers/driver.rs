//! Makes the calls in cases.json, and prints each outcome as a line of JSON.
//! Usage: driver blocking|async BASE_URL, where `{}` in the URL stands for the case's position.

// An API needs only some of the helpers.
#![allow(dead_code)]

use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use api_client::{
    ApiResponse, Client, ClientCredentials, Content, Error, RequestOptions, TokenSource, Upload, blocking,
    reqwest,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

// `credential`, `call_async` and `call_blocking`, from calls.rs.gen.
include!("calls.rs");

type Outcome = Map<String, Value>;

fn get<T: DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

fn upload(body: &Value) -> Upload {
    if body == "disk" {
        return PathBuf::from("disk.txt").into();
    }
    let pieces = ["in ", "pieces"].map(Ok::<_, std::io::Error>);
    reqwest::Body::wrap_stream(futures_util::stream::iter(pieces)).into()
}

fn source(given: &Value) -> TokenSource {
    if let Some(prefix) = given["callback"].as_str().map(str::to_owned) {
        let count = AtomicU32::new(1);
        let token = move || format!("{prefix}{}", count.fetch_add(1, Ordering::Relaxed));
        return TokenSource::callback(move || std::future::ready(Ok(token())));
    }
    let grant = ClientCredentials::new(get::<String>(&given["id"]), get::<String>(&given["secret"]));
    let grant = grant.scopes(get::<Option<Vec<String>>>(&given["scopes"]).unwrap_or_default());
    if given["in_body"] == true { grant.in_body().into() } else { grant.into() }
}

fn client_for(case: &Value, url: &str) -> Client {
    let entries = |map: &Value| map.as_object().cloned().unwrap_or_default();
    let mut client = Client::new(url);
    for (name, value) in entries(&case["client"]["headers"]) {
        client = client.default_header(name, get::<String>(&value));
    }
    for (scheme, given) in entries(&case["client"]) {
        client = credential(client, &scheme, &given);
    }
    let mut options = RequestOptions::new();
    for (name, value) in entries(&case["options"]["headers"]) {
        options = options.header(name, get::<String>(&value));
    }
    if let Some(milliseconds) = case["options"]["timeout"].as_u64() {
        options = options.timeout(Duration::from_millis(milliseconds));
    }
    if let Some(count) = case["options"]["max_retries"].as_u64() {
        options = options.max_retries(count as u32);
    }
    client.with_options(options)
}

fn value<T: Serialize + Debug>(result: T) -> Outcome {
    get(&json!({"value": result, "shows": format!("{result:?}")}))
}

fn bytes(result: Vec<u8>) -> Outcome {
    get(&json!({"bytes": result}))
}

fn content<T: Serialize + Debug>(result: impl Into<Option<Content<T>>>) -> Outcome {
    match result.into() {
        Some(Content::Json(result)) => value(result),
        Some(Content::Text(result)) => value(result),
        Some(Content::Binary(result)) => bytes(result),
        None => value(()),
    }
}

fn failure<E: Debug>(error: Error<E>) -> Outcome {
    let body = |bytes: &[u8]| {
        serde_json::from_slice(bytes).ok().or(std::str::from_utf8(bytes).ok().map(Value::from))
    };
    let mut outcome: Outcome = get(&match &error {
        Error::Api(api) => json!({"error": "api", "status": api.status.as_u16(), "body": body(&api.body)}),
        Error::Decode { body: bytes, .. } => json!({"error": "decode", "body": body(bytes)}),
        Error::Timeout => json!({"error": "timeout"}),
        Error::Http(_) => json!({"error": "connection"}),
        _ => json!({"error": "request"}),
    });
    outcome.retain(|_, value| !value.is_null());
    outcome.insert("shows".into(), format!("{error:?}").into());
    outcome
}

fn answered<T, E: Debug>(
    case: &Value,
    result: Result<ApiResponse<T>, Error<E>>,
    show: fn(T) -> Outcome,
) -> Outcome {
    result.map_or_else(failure, |response| {
        let mut outcome = show(response.data);
        if case["head"] == true {
            outcome.insert("status".into(), response.status.as_u16().into());
            outcome.insert("etag".into(), response.headers["etag"].to_str().unwrap().into());
        }
        outcome
    })
}

/// Gathers the items of a stream.
struct Items {
    outcome: Outcome,
    left: u64,
    show: fn(Value) -> (&'static str, Vec<Value>),
}

impl Items {
    fn new(case: &Value, are_bytes: bool) -> Self {
        let left = case["take"].as_u64().unwrap_or(u64::MAX);
        let show = if are_bytes { |item| ("bytes", get(&item)) } else { |item| ("items", vec![item]) };
        Self { outcome: Outcome::new(), left, show }
    }

    /// Whether to go on.
    fn add<T: Serialize + Debug, E: Debug>(&mut self, item: Option<Result<T, Error<E>>>) -> bool {
        match item {
            None => return false,
            Some(Err(error)) => self.outcome.extend(failure(error)),
            Some(Ok(item)) => {
                let (key, added) = (self.show)(json!(item));
                self.outcome.entry(key).or_insert(json!([])).as_array_mut().unwrap().extend(added);
                let shown = self.outcome.get("shows").and_then(Value::as_str).unwrap_or_default();
                self.outcome.insert("shows".into(), format!("{shown}{item:?}").into());
            }
        }
        self.left -= 1;
        self.left > 0 && !self.outcome.contains_key("error")
    }

    fn finish(mut self, event: Option<&str>, id: Option<&str>) -> Outcome {
        let has_failed = self.outcome.contains_key("error");
        let labels = [("event", event), ("id", id)].into_iter().filter(|_| !has_failed);
        self.outcome.extend(labels.filter_map(|(key, label)| Some((key.to_owned(), label?.into()))));
        self.outcome
    }
}

/// It is spawned, which shows that every method's future is `Send`.
fn spawned(runtime: &tokio::runtime::Runtime, client: &Client, case: &Value) -> Outcome {
    let (client, case) = (client.clone(), case.clone());
    runtime.block_on(runtime.spawn(async move { call_async(&client, &case).await })).unwrap()
}

fn main() {
    let arguments: Vec<_> = std::env::args().collect();
    let cases: Vec<Value> = serde_json::from_slice(&std::fs::read("cases.json").unwrap()).unwrap();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    for (position, case) in cases.iter().enumerate() {
        let client = client_for(case, &arguments[2].replace("{}", &position.to_string()));
        let waiting = blocking::Client::new(client.clone()).unwrap();
        let call = |case: &Value| match arguments[1].as_str() {
            "async" => spawned(&runtime, &client, case),
            _ => call_blocking(&waiting, case),
        };
        let mut outcome = Outcome::new();
        for _ in 0..case["repeat"].as_u64().unwrap_or(1) {
            outcome = call(case);
            if case["then"].is_string() && outcome.contains_key("value") {
                outcome = call(&json!({"call": case["then"], "body": outcome["value"]}));
            }
        }
        println!("{}", Value::Object(outcome));
    }
}
