//! The one place that turns bytes into text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, X_USER_DEFINED};

use super::Options;
use super::sniff::{Utf8Evidence, Wide, is_binary};
use crate::diagnostic::{Diagnostic, Result, Source};

const MARK: char = '\u{feff}';
/// Ctrl-Z, with which DOS programs end a file.
const DOS_END: char = '\x1a';

/// The encoding that the setting `encoding` names.
pub(crate) fn encoding_named(label: &str) -> Result<&'static Encoding> {
    let squeezed = label.to_ascii_lowercase().replace(['-', '_', ' '], "");
    let number = ["cp", "windows", "win", "ms"].iter().find_map(|prefix| squeezed.strip_prefix(prefix));
    let standard = match (squeezed.as_str(), number) {
        ("shiftjis", _) | (_, Some("932")) => "shift_jis".to_owned(),
        (_, Some("936")) => "gbk".to_owned(),
        ("euckr" | "uhc", _) | (_, Some("949")) => "euc-kr".to_owned(),
        (_, Some("950")) => "big5".to_owned(),
        ("utf8sig" | "utf8bom", _) | (_, Some("65001")) => "utf-8".to_owned(),
        ("eucjp", _) => "euc-jp".to_owned(),
        ("latin9", _) => "iso-8859-15".to_owned(),
        ("macroman", _) => "macintosh".to_owned(),
        ("utf16" | "utf16le", _) => "utf-16le".to_owned(),
        ("utf16be", _) => "utf-16be".to_owned(),
        (_, Some(number)) => format!("windows-{number}"),
        _ => label.replace('_', "-"),
    };
    [label, &standard, &squeezed]
        .iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .filter(|encoding| *encoding != X_USER_DEFINED)
        .ok_or_else(|| {
            Diagnostic::error(format!("unknown encoding `{label}`"))
                .help("common ones are windows-1252, windows-1251, gbk, big5, shift_jis and euc-kr")
        })
}

/// Reads UTF-8, UTF-16 and UTF-32, else `options.encoding`, else a guess that it warns of.
/// It drops a byte-order mark and a final Ctrl-Z, and keeps line ends.
pub(crate) fn decode(
    name: &str,
    bytes: Vec<u8>,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Source> {
    let mut text = match Wide::of(&bytes) {
        Some(wide) => decode_wide(name, &bytes, wide)?,
        None => match String::from_utf8(bytes) {
            // This encoding uses only ASCII bytes.
            Ok(text) if options.encoding == Some(ISO_2022_JP) && text.is_ascii() => {
                decode_as(name, text.as_bytes(), ISO_2022_JP)?
            }
            Ok(text) => text,
            Err(error) => {
                decode_legacy(name, error.as_bytes(), error.utf8_error().valid_up_to(), options, warnings)?
            }
        },
    };
    text.truncate(text.trim_end_matches(DOS_END).len());
    text.drain(..text.len() - text.trim_start_matches(MARK).len());
    let source = Source::new(name, text);
    match memchr::memchr(0, source.text.as_bytes()) {
        None => Ok(source),
        Some(at) => Err(Diagnostic::error("this file holds a zero byte, which text does not")
            .at(&source, at..at + 1)
            .help("it may be binary, or partly UTF-16; save it as UTF-8 text")),
    }
}

fn decode_wide(name: &str, bytes: &[u8], wide: Wide) -> Result<String> {
    let mut text = String::with_capacity(bytes.len() / wide.unit);
    let failed = |text: &str, problem: &str| {
        let error = Diagnostic::error(format!("this UTF-{} file {problem}", wide.unit * 8));
        place(error, name, text, text.len()).help("it is damaged or cut short")
    };
    for c in wide.chars(bytes) {
        text.push(c.ok_or_else(|| failed(&text, "has an invalid character"))?);
    }
    if !bytes.len().is_multiple_of(wide.unit) {
        return Err(failed(&text, "ends in the middle of a character"));
    }
    Ok(text)
}

/// Reads `bytes`, of which the first that is not UTF-8 is at `first_bad`.
fn decode_legacy(
    name: &str,
    bytes: &[u8],
    first_bad: usize,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<String> {
    let at_first_bad = |diagnostic| place(diagnostic, name, &String::from_utf8_lossy(bytes), first_bad);
    if options.encoding.is_none_or(Encoding::is_ascii_compatible) && is_binary(bytes) {
        return Err(at_first_bad(Diagnostic::error("this file is binary, not text")));
    }
    let encoding = options.encoding.unwrap_or_else(|| guess(bytes));
    if encoding == UTF_8 || is_damaged_utf8(bytes, encoding, options.encoding.is_some()) {
        let message = format!("the byte 0x{:02X} is not valid in this UTF-8 file", bytes[first_bad]);
        return Err(at_first_bad(Diagnostic::error(message))
            .help("the file is damaged or mixes encodings; type the character again and save as UTF-8"));
    }
    let text = decode_as(name, bytes, encoding)?;
    if options.encoding.is_none() {
        let guess = encoding.name();
        let warning = Diagnostic::warning(
            "guessed-encoding",
            format!("this file is not UTF-8; it is read as {guess}, a guess"),
        );
        let first = text.find(|c: char| !c.is_ascii()).unwrap_or_default();
        warnings.push(place(warning, name, &text, first).hint(format!(
            "save it as UTF-8, or name its encoding in gen.toml: encoding = \"{}\"",
            guess.to_ascii_lowercase()
        )));
    }
    Ok(text)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether reading `bytes` as `encoding` would garble characters that are in UTF-8.
fn is_damaged_utf8(bytes: &[u8], encoding: &'static Encoding, is_named: bool) -> bool {
    let Utf8Evidence { invalid, valid, convincing } = Utf8Evidence::of(bytes);
    let outweighs = match (encoding.is_single_byte(), is_named) {
        (true, _) => valid > invalid || convincing * 10 >= invalid,
        (false, false) => valid > invalid * 2,
        (false, true) => valid > invalid * 4,
    };
    outweighs || bytes.starts_with(b"\xef\xbb\xbf")
}

fn decode_as(name: &str, bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    let (text, is_malformed) = encoding.decode_without_bom_handling(bytes);
    if !is_malformed {
        return Ok(text.into_owned());
    }
    let error = Diagnostic::error(format!("this file is neither valid UTF-8 nor valid {}", encoding.name()));
    Err(place(error, name, &text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or_default())
        .help("save it as UTF-8, or set `encoding` in gen.toml to the one that it has"))
}

/// Points at the character at `offset` of `text`, which may still have its byte-order mark.
fn place(diagnostic: Diagnostic, name: &str, text: &str, offset: usize) -> Diagnostic {
    let shown = text.trim_start_matches(MARK);
    let start = offset.saturating_sub(text.len() - shown.len());
    diagnostic.at(&Source::new(name, shown), start..shown.ceil_char_boundary(start + 1))
}
