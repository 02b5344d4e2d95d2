//! Names that stay distinct in every case style, in every language and as file names.

use foldhash::HashMap;
use heck::{ToSnakeCase, ToUpperCamelCase};

/// Keeps a file's name, with a number and an extension, within what file systems allow.
const LONGEST: usize = 120;

/// Lower-case ASCII words joined by `_`. `noun` leads if they would not start with a letter.
pub(super) fn words(text: &str, noun: &str) -> String {
    let text = deunicode::deunicode(text);
    let spelled: String = match text.as_bytes() {
        [b'+', next, ..] if next.is_ascii_alphanumeric() => format!("plus {}", &text[1..]),
        [b'-', next, ..] if next.is_ascii_alphanumeric() => format!("minus {}", &text[1..]),
        [.., b'+' | b'#' | b'<' | b'>'] => text.chars().map(spelled).collect(),
        bytes if !bytes.iter().any(u8::is_ascii_alphanumeric) => text.chars().map(spelled).collect(),
        _ => text,
    };
    let mut words = spelled.to_snake_case();
    words.truncate(LONGEST);
    match words.trim_end_matches('_') {
        "" => noun.to_owned(),
        words if words.starts_with(|c: char| c.is_ascii_digit()) => format!("{noun}_{words}"),
        words => words.to_owned(),
    }
}

fn spelled(c: char) -> String {
    match c {
        '+' => " plus ",
        '-' => " minus ",
        '*' => " star ",
        '/' => " slash ",
        '#' => " sharp ",
        '<' => " less ",
        '>' => " greater ",
        '=' => " equal ",
        '!' => " not ",
        '%' => " percent ",
        '.' => " dot ",
        _ => return c.to_string(),
    }
    .to_owned()
}

/// The names that are taken in one place.
pub(super) struct Scope {
    noun: &'static str,
    /// Whether names may become files, which must differ by more than letter case.
    ignores_case: bool,
    /// With the last number that each was given.
    taken: HashMap<String, usize>,
}

impl Scope {
    pub fn new(noun: &'static str) -> Self {
        Self { noun, ignores_case: false, taken: HashMap::default() }
    }

    /// Windows keeps the names of its devices, whatever extension follows them.
    pub fn of_files(noun: &'static str) -> Self {
        let ports = (1..=9).flat_map(|number| [format!("com{number}"), format!("lpt{number}")]);
        let devices = ["aux", "con", "nul", "prn"].map(String::from).into_iter().chain(ports);
        Self { noun, ignores_case: true, taken: devices.map(|name| (name, 1)).collect() }
    }

    /// PascalCase loses the most: `a_1` and `a1` are both `A1`.
    fn key(&self, words: &str) -> String {
        if self.ignores_case { words.replace('_', "") } else { words.to_upper_camel_case() }
    }

    fn take(&mut self, words: &str) -> bool {
        let key = self.key(words);
        !self.taken.contains_key(&key) && self.taken.insert(key, 1).is_none()
    }

    pub fn claim(&mut self, text: &str) -> String {
        let words = words(text, self.noun);
        if self.take(&words) {
            return words;
        }
        let key = self.key(&words);
        let mut number = self.taken[&key] + 1;
        while !self.take(&format!("{words}_{number}")) {
            number += 1;
        }
        self.taken.insert(key, number);
        format!("{words}_{number}")
    }

    /// A name for each text. A numbered name never takes another text's own, and of texts that
    /// clash, one that needs no respelling wins, so that a newcomer seldom renames anything.
    pub fn claim_all(&mut self, texts: &[impl AsRef<str>]) -> Vec<String> {
        let wanted: Vec<_> = texts.iter().map(|text| words(text.as_ref(), self.noun)).collect();
        let mut order: Vec<_> = (0..texts.len()).collect();
        order.sort_by_cached_key(|&at| {
            let text = texts[at].as_ref();
            let usual = if self.ignores_case { wanted[at].to_upper_camel_case() } else { wanted[at].clone() };
            (text != usual, !text.starts_with(char::is_alphanumeric))
        });
        let mut names = wanted.clone();
        order.retain(|&at| !self.take(&wanted[at]));
        for at in order {
            names[at] = self.claim(&wanted[at]);
        }
        names
    }
}
