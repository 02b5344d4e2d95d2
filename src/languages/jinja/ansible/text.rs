//! Ansible's filters for text, paths, URLs and hashes.

use data_encoding::{BASE64, BASE64_NOPAD, HEXLOWER, HEXLOWER_PERMISSIVE};
use jiff::tz::TimeZone;
use minijinja::{State, Value};
use sha2::Digest;

use super::super::arguments::{self, bind, is_given, items, size_or, string, string_or};
use super::super::containers::{dict, tuple};
use super::super::errors::invalid;
use super::super::filters::Filter;
use super::super::{Outcome, meter, print, session, strings};
use crate::value::Date;

pub(super) const ALL: &[(&str, Filter)] = &[
    ("comment", comment),
    ("split", |state, value, arguments| strings::call_method(state, value, "split", arguments)),
    ("quote", |_, value, _| {
        let text = if value.is_none() { "".into() } else { print::text(value)? };
        let is_plain =
            !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_@%+=:,./-".contains(c));
        Ok(if is_plain { (*text).into() } else { format!("'{}'", text.replace('\'', r#"'"'"'"#)).into() })
    }),
    ("b64encode", |_, value, arguments| {
        let text = print::text(value)?;
        let wide = || text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        Ok(BASE64.encode(&if is_utf16(arguments)? { wide() } else { text.as_bytes().to_vec() }).into())
    }),
    ("b64decode", |_, value, arguments| {
        let digits: Vec<_> =
            string(value)?.bytes().filter(|byte| !byte.is_ascii_whitespace() && *byte != b'=').collect();
        let bytes = BASE64_NOPAD.decode(&digits).map_err(|_| invalid("this is no valid Base64"))?;
        let encoding = if is_utf16(arguments)? { encoding_rs::UTF_16LE } else { encoding_rs::UTF_8 };
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        Ok((*text.ok_or_else(|| invalid("this Base64 holds no text"))?).into())
    }),
    ("hash", |_, value, arguments| hash(value, string_or(&bind(arguments, ["hashtype"])?[0], "sha1")?)),
    ("checksum", |_, value, _| hash(value, "sha1")),
    ("sha1", |_, value, _| hash(value, "sha1")),
    ("md5", |_, value, _| hash(value, "md5")),
    ("to_uuid", uuid),
    ("strftime", |_, value, arguments| {
        let (pattern, [second, is_utc]) = (string(value)?, bind(arguments, ["second", "utc"])?);
        let second = is_given(&second)
            .then(|| {
                print::text(&second)?.parse::<f64>().map_err(|_| arguments::expected("seconds", &second))
            })
            .transpose()?;
        let text = session::with_vm(|vm, _| match (second, is_utc.is_true() && vm.settings.zone.is_some()) {
            (None, false) => Ok(vm.host.now(Some(pattern))?.to_string()),
            (None, true) => {
                Date::from_epoch(vm.host.now(Some("%s"))?.to_string().parse().unwrap_or(0), &TimeZone::UTC)?
                    .format(pattern)
            }
            (Some(second), false) => vm.settings.date_from_epoch(second as i64)?.format(pattern),
            (Some(second), true) => Date::from_epoch(second as i64, &TimeZone::UTC)?.format(pattern),
        });
        text.map(Value::from)
    }),
    ("basename", |_, value, _| Ok(string(value)?.rsplit('/').next().unwrap_or_default().into())),
    ("dirname", |_, value, _| {
        let path = string(value)?;
        let folder = &path[..path.rfind('/').map_or(0, |at| at + 1)];
        Ok(Some(folder.trim_end_matches('/')).filter(|trimmed| !trimmed.is_empty()).unwrap_or(folder).into())
    }),
    ("splitext", |_, value, _| {
        let path = string(value)?;
        let name = path.rsplit('/').next().unwrap_or_default().trim_start_matches('.');
        let (stem, extension) = path.split_at(path.len() - name.rfind('.').map_or(0, |at| name.len() - at));
        Ok(tuple([stem, extension]))
    }),
    ("path_join", path_join),
    ("normpath", |_, value, _| {
        let path = string(value)?;
        let joined =
            format!("{}{}", if path.starts_with('/') { "/" } else { "" }, path_parts(path).join("/"));
        Ok(if joined.is_empty() { ".".into() } else { joined.into() })
    }),
    ("relpath", relative_path),
    ("urlsplit", split_url),
    ("urldecode", |_, value, _| {
        Ok((*percent_encoding::percent_decode_str(&string(value)?.replace('+', " ")).decode_utf8_lossy())
            .into())
    }),
];

/// Each style of comment with its first line, the start of its other lines, and its last line.
const COMMENT_STYLES: [(&str, [&str; 3]); 5] = [
    ("plain", ["", "# ", ""]),
    ("erlang", ["", "% ", ""]),
    ("c", ["", "// ", ""]),
    ("cblock", ["/*", " * ", " */"]),
    ("xml", ["<!--", " - ", "-->"]),
];

pub(super) fn is_comment_style(name: &str) -> bool {
    COMMENT_STYLES.iter().any(|(known, _)| *known == name)
}

fn comment(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let names = [
        "style",
        "decoration",
        "beginning",
        "end",
        "prefix",
        "postfix",
        "prefix_count",
        "postfix_count",
        "newline",
    ];
    let [style, decoration, beginning, end, prefix, postfix, prefixes, postfixes, newline] =
        bind(arguments, names)?;
    let style = string_or(&style, "plain")?;
    let found = COMMENT_STYLES.iter().find(|(known, _)| *known == style);
    let (_, defaults) = found.ok_or_else(|| invalid(format!("there is no comment style `{style}`")))?;
    let (decoration, newline) = (string_or(&decoration, defaults[1])?, string_or(&newline, "\n")?);
    let (text, bare) = (print::text(value)?, decoration.trim_end());
    let (prefix, postfix) = (string_or(&prefix, bare)?, string_or(&postfix, bare)?);
    let (prefixes, postfixes) = (size_or(&prefixes, 1)?, size_or(&postfixes, 1)?);
    let body: Vec<_> = text.split(newline).collect();
    let widest = newline.len() + decoration.len().max(prefix.len()).max(postfix.len());
    meter::check_size((body.len() + prefixes + postfixes).saturating_mul(widest))?;

    let filled = |line: &&str| !line.is_empty();
    let mut lines =
        Vec::from_iter(Some(string_or(&beginning, defaults[0])?).filter(filled).map(String::from));
    lines.extend(
        std::iter::repeat_n(prefix, prefixes)
            .filter(filled)
            .map(|line| if line == newline { String::new() } else { line.to_owned() }),
    );
    for (position, line) in body.iter().enumerate() {
        let start = if line.is_empty() && position + 1 < body.len() { bare } else { decoration };
        lines.push([start, line].concat());
    }
    lines.extend(std::iter::repeat_n(postfix.to_owned(), postfixes));
    lines.extend(Some(string_or(&end, defaults[2])?).filter(filled).map(String::from));
    Ok(lines.join(newline).into())
}

fn is_utf16(arguments: &[Value]) -> Outcome<bool> {
    match string_or(&bind(arguments, ["encoding"])?[0], "utf-8")?
        .to_ascii_lowercase()
        .replace(['-', '_'], "")
        .as_str()
    {
        "utf8" | "ascii" => Ok(false),
        "utf16le" => Ok(true),
        _ => Err(invalid("the encoding must be utf-8 or utf-16-le")),
    }
}

fn hash(value: &Value, algorithm: &str) -> Outcome {
    let text = print::text(value)?;
    let digest = match algorithm {
        "md5" => md5::Md5::digest(&*text).to_vec(),
        "sha1" => sha1::Sha1::digest(&*text).to_vec(),
        "sha224" => sha2::Sha224::digest(&*text).to_vec(),
        "sha256" => sha2::Sha256::digest(&*text).to_vec(),
        "sha384" => sha2::Sha384::digest(&*text).to_vec(),
        "sha512" => sha2::Sha512::digest(&*text).to_vec(),
        _ => return Err(invalid("the hash must be md5, sha1, sha224, sha256, sha384 or sha512")),
    };
    meter::charge(text.len() / 256).map(|()| HEXLOWER.encode(&digest).into())
}

/// A UUID of version 5, by default in Ansible's namespace.
fn uuid(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [namespace] = bind(arguments, ["namespace"])?;
    let namespace = string_or(&namespace, "361E6D51-FAEC-444A-9079-341386DA8E2E")?.replace('-', "");
    let namespace = HEXLOWER_PERMISSIVE.decode(namespace.as_bytes()).ok().filter(|bytes| bytes.len() == 16);
    let namespace = namespace.ok_or_else(|| invalid("the namespace must be a UUID"))?;
    let mut bytes = sha1::Sha1::digest([&namespace, print::text(value)?.as_bytes()].concat()).to_vec();
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | 0x50, bytes[8] & 0x3f | 0x80);
    Ok([0..4, 4..6, 6..8, 8..10, 10..16].map(|group| HEXLOWER.encode(&bytes[group])).join("-").into())
}

fn path_join(state: &mut State, value: &Value, _: &[Value]) -> Outcome {
    if value.as_str().is_some() {
        return Ok(value.clone());
    }
    let mut path = String::new();
    for part in items(state, value)? {
        let part = string(&part)?;
        if part.starts_with('/') {
            path.clear();
        } else if !path.is_empty() && !path.ends_with('/') {
            path.push('/');
        }
        path.push_str(part);
    }
    Ok(path.into())
}

/// The names in a path, with `.` and `..` resolved as far as they can be.
fn path_parts(path: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    for part in path.split('/').filter(|part| !matches!(*part, "" | ".")) {
        match (part, parts.last()) {
            ("..", None) if path.starts_with('/') => {}
            ("..", Some(&last)) if last != ".." => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts
}

fn relative_path(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let [start] = bind(arguments, ["start"])?;
    let (path, start) = (string(value)?, string_or(&start, ".")?);
    let (to, from) = (path_parts(path), path_parts(start));
    let shared = to.iter().zip(&from).take_while(|(a, b)| a == b).count();
    if path.starts_with('/') != start.starts_with('/') || from[shared..].contains(&"..") {
        return Err(invalid("this relative path would depend on the current folder"));
    }
    let parts = [&vec![".."; from.len() - shared][..], &to[shared..]].concat();
    Ok(if parts.is_empty() { ".".into() } else { parts.join("/").into() })
}

fn split_url(_: &mut State, value: &Value, arguments: &[Value]) -> Outcome {
    let (url, [wanted]) = (string(value)?, bind(arguments, ["query"])?);
    let is_scheme = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let (scheme, rest) = url.split_once(':').filter(|(name, _)| is_scheme(name)).unwrap_or(("", url));
    let (rest, fragment) = rest.split_once('#').unwrap_or((rest, ""));
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (netloc, path) = rest
        .strip_prefix("//")
        .map_or(("", rest), |rest| rest.split_at(rest.find('/').unwrap_or(rest.len())));
    let (user, address) =
        netloc.rsplit_once('@').map_or((None, netloc), |(user, address)| (Some(user), address));
    let (host, port) = match address.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((host, rest)) => (host, rest.trim_start_matches(':')),
        None => address.split_once(':').unwrap_or((address, "")),
    };
    let port =
        (!port.is_empty()).then(|| port.parse::<u16>().map_err(|_| invalid(format!("`{port}` is no port"))));
    let parts = dict(
        [
            ("fragment", Value::from(fragment)),
            ("hostname", (!host.is_empty()).then(|| host.to_lowercase()).into()),
            ("netloc", netloc.into()),
            ("password", user.and_then(|user| Some(user.split_once(':')?.1)).into()),
            ("path", path.into()),
            ("port", port.transpose()?.into()),
            ("query", query.into()),
            ("scheme", scheme.to_lowercase().into()),
            ("username", user.and_then(|user| user.split(':').next()).into()),
        ]
        .map(|(name, part)| (name.into(), part)),
    );
    if !is_given(&wanted) || wanted.as_str() == Some("") {
        return Ok(parts);
    }
    Some(parts.get_item(&wanted)?)
        .filter(|part| !part.is_undefined())
        .ok_or_else(|| arguments::expected("the name of a URL's part", &wanted))
}
