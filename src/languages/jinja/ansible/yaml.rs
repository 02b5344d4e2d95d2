//! YAML laid out as Ansible's `to_yaml` and `to_nice_yaml` lay it out, with long text folded.

use std::fmt::Write;
use std::sync::LazyLock;

use minijinja::Value;
use minijinja::value::ValueKind;
use regex::Regex;

use super::super::errors::invalid;
use super::super::{Outcome, data, meter, print};
use crate::limits::with_stack;

/// A longer key is written after a `?`.
const LONGEST_SIMPLE_KEY: usize = 128;

pub(super) struct Style {
    pub indent: usize,
    /// The column after which a line is folded at its next space.
    pub width: usize,
    pub sorts: bool,
    /// Whether collections are in brackets. By default, those are that hold only scalars.
    pub flows: Option<bool>,
    /// The mark of the style for all scalars.
    pub quote: Option<char>,
    pub has_start: bool,
    pub has_end: bool,
}

/// Where a node stands.
#[derive(Clone, Copy, Default)]
struct Place {
    /// That of the collection around it; `None` for the root.
    indent: Option<usize>,
    depth: usize,
    in_flow: bool,
    in_map: bool,
    is_simple_key: bool,
}

struct Writer<'a> {
    style: &'a Style,
    out: String,
    column: usize,
    /// Whether the next token needs no space before it.
    is_spaced: bool,
    /// Whether the line holds nothing but indentation and the marks of entries.
    is_indentation: bool,
}

pub(super) fn dump(value: &Value, style: &Style) -> Outcome<String> {
    let mut writer = Writer { style, out: String::new(), column: 0, is_spaced: true, is_indentation: true };
    if style.has_start {
        writer.token("---");
    }
    writer.node(value, Place::default())?;
    writer.start_line(0);
    Ok(writer.out + if style.has_end { "...\n" } else { "" })
}

fn is_collection(value: &Value) -> bool {
    matches!(value.kind(), ValueKind::Map | ValueKind::Seq | ValueKind::Iterable)
}

impl Writer<'_> {
    fn put(&mut self, text: &str) {
        self.out.push_str(text);
        self.column += text.chars().count();
        (self.is_spaced, self.is_indentation) = (false, false);
    }

    fn token(&mut self, text: &str) {
        self.put(if self.is_spaced { "" } else { " " });
        self.put(text);
    }

    /// The mark of an entry in block style, after which a nested entry may follow on the same line.
    fn entry_mark(&mut self, mark: &str, indent: usize) {
        self.start_line(indent);
        self.token(mark);
        self.is_indentation = true;
    }

    fn line_break(&mut self) {
        self.out.push('\n');
        (self.column, self.is_spaced, self.is_indentation) = (0, true, true);
    }

    fn start_line(&mut self, indent: usize) {
        if !self.is_indentation || self.column > indent || self.column == indent && !self.is_spaced {
            self.line_break();
        }
        self.out.extend(std::iter::repeat_n(' ', indent - self.column));
        (self.column, self.is_spaced) = (indent, true);
    }

    fn node(&mut self, value: &Value, place: Place) -> Outcome<()> {
        meter::check_nesting(place.depth).and_then(|()| meter::check_size(self.out.len()))?;
        if value.is_undefined() || data::is_callable(value) {
            return Err(invalid(format!("cannot write {} as YAML", print::noun(value))));
        }
        if !is_collection(value) {
            return self.scalar(value, place);
        }
        let entries = print::entries(value, self.style.sorts)?.collect::<Outcome<Vec<_>>>()?;
        meter::charge(entries.len())?;
        let is_flat = || self.style.quote.is_none() && !entries.iter().any(|(_, item)| is_collection(item));
        let in_map = value.kind() == ValueKind::Map;
        let in_flow = place.in_flow || entries.is_empty() || self.style.flows.unwrap_or_else(is_flat);
        let indent = match place.indent {
            None if !in_flow => 0,
            // A list under a key is not indented.
            Some(indent) if !in_flow && !in_map && place.in_map && !self.is_indentation => indent,
            outer => outer.unwrap_or(0) + self.style.indent,
        };
        let inner =
            Place { indent: Some(indent), depth: place.depth + 1, in_flow, in_map, is_simple_key: false };
        if in_flow {
            self.token(if in_map { "{" } else { "[" });
            self.is_spaced = true;
        }
        for (position, (key, item)) in entries.iter().enumerate() {
            self.start_entry(position, key.as_ref(), inner)?;
            with_stack(|| self.node(item, inner))?;
        }
        if in_flow {
            self.put(if in_map { "}" } else { "]" });
        }
        Ok(())
    }

    /// Writes all of an entry but its value.
    fn start_entry(&mut self, position: usize, key: Option<&Value>, place: Place) -> Outcome<()> {
        let indent = place.indent.unwrap_or(0);
        if place.in_flow && position > 0 {
            self.put(",");
        }
        if !place.in_flow || self.column > self.style.width {
            self.start_line(indent);
        }
        let Some(key) = key else {
            if !place.in_flow {
                self.entry_mark("-", indent);
            }
            return Ok(());
        };
        let text = print::text(key)?;
        let is_simple_key =
            !is_collection(key) && text.len() <= LONGEST_SIMPLE_KEY && !text.contains(is_break);
        let mark = |writer: &mut Self, mark| {
            if place.in_flow { writer.token(mark) } else { writer.entry_mark(mark, indent) }
        };
        if !is_simple_key {
            mark(self, "?");
        }
        self.node(key, Place { is_simple_key, ..place })?;
        if is_simple_key {
            self.put(":")
        } else {
            mark(self, ":")
        }
        Ok(())
    }

    fn scalar(&mut self, value: &Value, place: Place) -> Outcome<()> {
        let text = scalar_text(value)?;
        let indent = place.indent.unwrap_or(0) + self.style.indent;
        let is_string = value.as_str().is_some();
        let needs_escapes = text.contains(|c| !is_printable(c)) || text.contains(" \n");
        let quote = match self.style.quote {
            None if !is_string || !needs_escapes && can_be_plain(&text, place.in_flow) => None,
            None | Some('\'') if !needs_escapes && !text.contains("\n ") => Some('\''),
            Some('|')
                if !needs_escapes
                    && !text.is_empty()
                    && !text.ends_with(' ')
                    && !place.in_flow
                    && !place.is_simple_key =>
            {
                Some('|')
            }
            _ => Some('"'),
        };
        if quote.is_some() && !is_string {
            self.token("!");
        }
        match quote {
            Some('|') => self.literal(&text, indent),
            _ => self.folded(&text, quote, indent, !place.is_simple_key),
        }
        Ok(())
    }

    /// Writes a plain or quoted scalar, going on to the next line at a lone space past the width.
    fn folded(&mut self, text: &str, quote: Option<char>, indent: usize, may_fold: bool) {
        let mark = quote.map(String::from).unwrap_or_default();
        self.token(&mark);
        for (at, c) in text.char_indices() {
            let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
            let folds = may_fold
                && self.column > self.style.width
                && !before.is_empty()
                && !after.is_empty()
                && !before.ends_with(' ');
            match (c, quote) {
                (' ', Some('"')) if folds => {
                    self.start_line(indent);
                    self.put(if after.starts_with(' ') { "\\" } else { "" });
                }
                (' ', _) if folds && !after.starts_with(' ') => self.start_line(indent),
                (_, Some('"')) => self.put(&escaped(c)),
                ('\n', _) => {
                    // A reader folds the first line break of a run into a space.
                    (0..if before.ends_with('\n') { 1 } else { 2 }).for_each(|_| self.line_break());
                    if !after.starts_with('\n') {
                        self.start_line(indent);
                    }
                }
                ('\'', Some('\'')) => self.put("''"),
                _ => self.put(c.encode_utf8(&mut [0; 4])),
            }
        }
        self.put(&mark);
    }

    fn literal(&mut self, text: &str, indent: usize) {
        let width = if text.starts_with([' ', '\n']) { self.style.indent.to_string() } else { String::new() };
        let chomping = match text.strip_suffix('\n') {
            None => "-",
            Some(rest) if rest.is_empty() || rest.ends_with('\n') => "+",
            Some(_) => "",
        };
        self.token(&format!("|{width}{chomping}"));
        for line in text.split('\n') {
            self.line_break();
            if !line.is_empty() {
                self.start_line(indent);
                self.put(line);
            }
        }
    }
}

fn scalar_text(value: &Value) -> Outcome<String> {
    let text = print::text(value)?;
    Ok(match (value.kind(), &*text) {
        (ValueKind::None, _) => "null".to_owned(),
        (ValueKind::Bool, _) => text.to_lowercase(),
        (ValueKind::Number, "inf" | "-inf" | "nan") => text.replace("inf", ".inf").replace("nan", ".nan"),
        (ValueKind::Number, _) if !text.contains('.') => text.replace('e', ".0e"),
        _ => text.into_owned(),
    })
}

fn is_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn is_printable(c: char) -> bool {
    c == '\n' || matches!(c, ' '..='~' | '\u{a0}'..='\u{fffd}') && c != '\u{feff}' && !is_break(c)
}

fn escaped(c: char) -> String {
    const SHORT: [(char, char); 14] = [
        ('\0', '0'),
        ('\x07', 'a'),
        ('\x08', 'b'),
        ('\t', 't'),
        ('\n', 'n'),
        ('\x0b', 'v'),
        ('\x0c', 'f'),
        ('\r', 'r'),
        ('\x1b', 'e'),
        ('"', '"'),
        ('\\', '\\'),
        ('\u{85}', 'N'),
        ('\u{2028}', 'L'),
        ('\u{2029}', 'P'),
    ];
    let (mut out, code) = (String::new(), u32::from(c));
    _ = match SHORT.iter().find(|(known, _)| *known == c) {
        Some((_, letter)) => write!(out, "\\{letter}"),
        None if is_printable(c) => out.write_char(c),
        None if code <= 0xff => write!(out, "\\x{code:02X}"),
        None if code <= 0xffff => write!(out, "\\u{code:04X}"),
        None => write!(out, "\\U{code:08X}"),
    };
    out
}

/// Whether YAML 1.1 reads `text` without quotes as that same string.
fn can_be_plain(text: &str, in_flow: bool) -> bool {
    static OTHER_TYPE: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let words = "yes|Yes|YES|no|No|NO|true|True|TRUE|false|False|FALSE|on|On|ON|off|Off|OFF|~|null|Null|NULL|<<|=|";
        let integer = "[-+]?(0b[01_]+|0[0-7_]*|0x[0-9a-fA-F_]+|[1-9][0-9_]*(:[0-5]?[0-9])*)";
        let float = r"([-+]?[0-9][0-9_]*\.[0-9_]*|\.[0-9][0-9_]*)([eE][-+][0-9]+)?|[-+]?[0-9][0-9_]*(:[0-5]?[0-9])+\.[0-9_]*";
        let special = r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)";
        let time =
            r"([Tt]|[ \t]+)[0-9]{1,2}:[0-9]{2}:[0-9]{2}(\.[0-9]*)?([ \t]*(Z|[-+][0-9]{1,2}(:[0-9]{2})?))?";
        let date = format!("[0-9]{{4}}(-[0-9]{{2}}){{2}}|[0-9]{{4}}(-[0-9]{{1,2}}){{2}}{time}");
        Regex::new(&format!("^({words}|{integer}|{float}|{special}|{date})$")).ok()
    });
    let is_mark =
        |mark: &str| text.strip_prefix(mark).is_some_and(|rest| rest.is_empty() || rest.starts_with(' '));
    let has_syntax = text.starts_with(|c| "#,[]{}&*!|>'\"%@` ".contains(c))
        || text.ends_with([' ', ':'])
        || ["-", "?"].into_iter().any(is_mark)
        || ["---", "..."].iter().any(|mark| text.starts_with(mark))
        || [": ", " #", "\n"].iter().any(|mark| text.contains(mark))
        || in_flow && text.contains([',', '?', '[', ']', '{', '}', ':']);
    !has_syntax && !OTHER_TYPE.as_ref().is_some_and(|other| other.is_match(text))
}
