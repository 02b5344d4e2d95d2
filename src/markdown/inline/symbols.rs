//! Emoji codes, and Material's icons and keys.

use std::ops::Range;
use std::sync::LazyLock;

use emojis::Emoji;
use foldhash::HashMap;

use super::Pass;
use crate::markdown::Settings;
use crate::markdown::attributes::Attributes;
use crate::markdown::escape::escape_text;
use crate::markdown::event::Event;
use crate::markdown::text::head;

const ICON_SETS: [&str; 5] = ["material", "fontawesome", "octicons", "simple", "lucide"];

/// gen has no icon sets. An icon whose name has one of these parts carries meaning, and gets a character.
const ICON_CHARACTERS: [(&str, &str); 17] = [
    ("-checkbox-blank-", "☐"),
    ("-checkbox-", "☑"),
    ("-check-", "✓"),
    ("-close-", "✗"),
    ("-xmark-", "✗"),
    ("octicons-x-", "✗"),
    ("-arrow-right-", "→"),
    ("-arrow-left-", "←"),
    ("-arrow-up-", "↑"),
    ("-arrow-down-", "↓"),
    ("-chevron-right-", "›"),
    ("-link-external-", "↗"),
    ("-alert-", "⚠"),
    ("-heart-", "♥"),
    ("-star-", "★"),
    ("-plus-", "+"),
    ("-minus-", "−"),
];

const KEY_NAMES: [(&str, &str); 31] = [
    ("bar", "|"),
    ("brace-left", "{"),
    ("brace-right", "}"),
    ("bracket-left", "["),
    ("bracket-right", "]"),
    ("colon", ":"),
    ("semicolon", ";"),
    ("tilde", "~"),
    ("backslash", "\\"),
    ("control", "Ctrl"),
    ("command", "Cmd"),
    ("windows", "Win"),
    ("escape", "Esc"),
    ("delete", "Del"),
    ("opt", "Option"),
    ("pg-up", "Page Up"),
    ("pg-dn", "Page Down"),
    ("arrow-up", "↑"),
    ("arrow-down", "↓"),
    ("arrow-left", "←"),
    ("arrow-right", "→"),
    ("plus", "+"),
    ("minus", "-"),
    ("equal", "="),
    ("comma", ","),
    ("period", "."),
    ("slash", "/"),
    ("backslash", "\\"),
    ("semicolon", ";"),
    ("question", "?"),
    ("grave", "`"),
];

/// The name between the colon at `at` and the next, unless a word or a path runs into them.
pub(super) fn code_at(text: &str, at: usize) -> Option<&str> {
    let is_part = |byte: &u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"_+-".contains(byte);
    let length = text[at + 1..].bytes().take(80).take_while(is_part).count();
    let after = text[at + 1 + length..].strip_prefix(':')?;
    let is_joined = text[..at].ends_with(|c: char| c.is_ascii_alphanumeric() || c == '/')
        || after.starts_with(|c: char| c.is_ascii_alphanumeric());
    (length > 0 && !is_joined).then(|| &text[at + 1..=at + length])
}

/// The common codes that MkDocs has and GitHub lacks.
const OTHER_CODES: &str = "hugging 🤗 slight_smile 🙂 slight_frown 🙁 upside_down 🙃 nerd 🤓 rolling_eyes 🙄 cowboy 🤠 \
    zipper_mouth 🤐 money_mouth 🤑 clown 🤡 face_palm 🤦 fingers_crossed 🤞 robot_face 🤖 tools 🛠️ map 🗺️ timer ⏲️ \
    desktop 🖥️ beach 🏖️ fox 🦊 medal 🏅 first_place 🥇 second_place 🥈 third_place 🥉 scales ⚖️ flame 🔥 atom ⚛️";

/// By GitHub's code, by MkDocs's, or else by Unicode's name, as in `:man_raising_hand:`.
fn emoji(code: &str) -> Option<&'static Emoji> {
    static BY_NAME: LazyLock<HashMap<String, &Emoji>> = LazyLock::new(|| {
        emojis::iter().map(|emoji| (heck::AsSnakeCase(emoji.name()).to_string(), emoji)).collect()
    });
    let other = || emojis::get(OTHER_CODES.split(' ').skip_while(|known| *known != code).nth(1)?);
    emojis::get_by_shortcode(code)
        .or_else(other)
        .or_else(|| code.contains('_').then(|| BY_NAME.get(code).copied())?)
}

/// The HTML and the text of an emoji or an icon.
pub(super) fn of_code(code: &str, settings: &Settings) -> Option<(String, &'static str)> {
    if let Some(emoji) = settings.emoji.then(|| emoji(code)).flatten() {
        return Some((emoji.as_str().to_owned(), emoji.as_str()));
    }
    code.split_once('-').filter(|(set, _)| settings.icons && ICON_SETS.contains(set))?;
    let name = format!("{code}-");
    let character =
        ICON_CHARACTERS.iter().find(|(part, _)| name.contains(part)).map_or("", |(_, character)| character);
    Some((format!("<span class=\"icon\" data-icon=\"{code}\">{character}</span>"), ""))
}

/// Raw HTML with the codes in its `texts` replaced, as Jekyll's plugin does.
pub(super) fn with_emoji(html: &str, texts: &[Range<usize>]) -> String {
    let (mut out, mut copied) = (String::new(), 0);
    for at in texts.iter().cloned().flatten().filter(|&at| html.as_bytes()[at] == b':') {
        if let Some((code, emoji)) =
            code_at(html, at).filter(|_| at >= copied).and_then(|code| Some((code, emoji(code)?)))
        {
            out.extend([&html[copied..at], emoji.as_str()]);
            copied = at + code.len() + 2;
        }
    }
    out + &html[copied..]
}

impl Pass<'_, '_> {
    pub(super) fn code(&mut self, run: &Range<usize>, at: usize) -> bool {
        let text = self.text;
        // As in `std::x::y`, unless the first colon ends another code.
        let code = code_at(text, at).filter(|_| at == run.start || !text[..at].ends_with(':'));
        let Some((code, (mut html, shown))) =
            code.and_then(|code| Some((code, of_code(code, self.options.settings)?)))
        else {
            return false;
        };
        let range = at..at + code.len() + 2;
        if !html.starts_with('<') && Attributes::parse_start(&text[range.end..]).is_some() {
            html = format!("<span>{html}</span>");
        }
        self.replace(run, range.clone(), [Event::symbol(&text[range], html, shown)])
    }

    /// `++ctrl+alt+del++`, or `++"My key"++`.
    pub(super) fn keys(&mut self, run: &Range<usize>, at: usize) -> bool {
        let text = self.text;
        let Some((inner, _)) = head(&text[at + 2..], 128).split_once("++") else { return false };
        let names = inner.split('+').map(key_name).collect::<Option<Vec<_>>>();
        let Some(names) = names.filter(|_| !text[..at].ends_with(|c: char| c.is_ascii_alphanumeric())) else {
            return false;
        };
        let mut html = String::from("<span class=\"keys\">");
        for (position, name) in names.iter().enumerate() {
            html.push_str(if position == 0 { "<kbd>" } else { "+<kbd>" });
            escape_text(&mut html, name);
            html.push_str("</kbd>");
        }
        let shown = names.join("+");
        self.replace(run, at..at + inner.len() + 4, [Event::symbol(&shown, html + "</span>", &shown)])
    }
}

fn key_name(written: &str) -> Option<String> {
    if let Some(name) =
        ['"', '\''].into_iter().find_map(|quote| written.strip_prefix(quote)?.strip_suffix(quote))
    {
        return Some(htmlize::unescape(name).into_owned());
    }
    if written.is_empty()
        || !written.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    {
        return None;
    }
    let known = KEY_NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(written));
    Some(known.map_or_else(|| heck::AsTitleCase(written).to_string(), |(_, shown)| (*shown).to_owned()))
}
