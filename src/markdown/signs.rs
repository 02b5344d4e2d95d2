//! Quick tests for the syntax beyond GitHub's, so that a text without it skips the passes for it.

use std::sync::LazyLock;

use memchr::memmem::Finder;
use memchr::{memchr, memchr2, memchr3, memchr3_iter};

use super::text::{head, lines};
use super::{Settings, blocks, expand, inline, math};

/// Signs whose first byte is too common to stop at.
static WORDS: LazyLock<[Finder; 2]> = LazyLock::new(|| [" markdown", "admonish"].map(Finder::new));

/// What a text may hold. Each may be true in error, but never false.
#[derive(Clone, Copy, Default)]
pub(super) struct Signs {
    pub blocks: bool,
    pub definitions: bool,
    pub math: bool,
    /// Something that [`inline::may_start`] finds, though perhaps only in code.
    pub inline: bool,
    /// Something else for that pass, which only some settings give a meaning.
    pub optional_inline: bool,
}

impl Signs {
    pub fn of(text: &str, settings: &Settings) -> Signs {
        let has = |is_on: bool, signs: &[&str]| is_on && signs.iter().any(|sign| text.contains(sign));
        let has_brackets = has(settings.math && settings.math_brackets, &["\\(", "\\["]);
        let mut signs = Signs {
            math: has_brackets,
            blocks: has_brackets
                || has(settings.abbreviations, &["*["])
                || has(settings.tabs && settings.python_markdown, &["tab="])
                || has(settings.indented_html || settings.parse_block_html, &["<"])
                || has(settings.toc_marker, &["[toc]", "[TOC]", "[_TOC_]"]),
            optional_inline: has(settings.smart_punctuation, &["</code>", "</kbd>"])
                || has(settings.inline_languages, &["`#!"])
                || has(settings.keys, &["++"])
                || settings.is_lenient() && memchr::memchr_iter(b'~', text.as_bytes()).nth(1).is_some()
                || has(settings.superscripts, &["^", "~"]),
            ..Signs::default()
        };
        let (bytes, mut has_dollar) = (text.as_bytes(), false);
        for at in memchr3_iter(b':', b'{', b'$', bytes).chain(memchr3_iter(b'!', b'?', b'^', bytes)) {
            match bytes[at..] {
                [b':', b'/', ..] | [b'!' | b'?', b' ' | b'\n', ..] => continue,
                [b'$', ..] => {
                    signs.math |=
                        std::mem::replace(&mut has_dollar, true) && settings.math && math::may_close(text, at)
                }
                _ => {}
            }
            signs.look_at(
                text,
                if bytes[at] == b'!' && text[..at].ends_with('[') { at - 1 } else { at },
                settings,
            );
        }
        let mut searched = 0;
        while let Some(at) = memchr3(b'=', b'[', b'/', &bytes[searched..]).map(|at| searched + at) {
            let sign = ["==", "[[", "/// "].into_iter().find(|sign| text[at..].starts_with(sign));
            if sign.is_some() {
                signs.look_at(text, at, settings);
            }
            searched = at + sign.map_or(1, str::len);
        }
        let [attribute, admonish] = &*WORDS;
        signs.blocks = signs.blocks
            || settings.admonitions
                && memchr2(b'`', b'~', bytes).is_some_and(|at| admonish.find(&bytes[at..]).is_some())
            || settings.markdown_in_html
                && memchr(b'<', bytes).is_some()
                && attribute.find_iter(bytes).any(|at| is_in_tag(text, at));
        signs
    }

    #[inline]
    fn look_at(&mut self, text: &str, at: usize, settings: &Settings) {
        self.inline = self.inline || inline::may_start(text, at, settings);
        let is_margin =
            |byte: &u8| matches!(byte, b' ' | b'\t' | b'>' | b'-' | b'+' | b'*' | b'.' | b')' | b'0'..=b'9');
        if text.as_bytes()[..at].iter().rfind(|byte| !is_margin(byte)).is_some_and(|&byte| byte != b'\n') {
            return;
        }
        let line = head(&text[at..], 4096).split('\n').next().unwrap_or_default();
        self.definitions |= settings.definition_lists && (line.starts_with(": ") || line.starts_with(":\t"));
        self.blocks = self.blocks || self.definitions || blocks::may_start(line, settings);
    }
}

fn is_in_tag(text: &str, at: usize) -> bool {
    text.as_bytes()[..at].iter().rev().take(1024).find(|byte| b"<\n".contains(byte)) == Some(&b'<')
}

/// Whether the outline of a text may depend on other files: by its tags, or by a wikilink in a heading.
pub(crate) fn needs_project(text: &str, settings: &Settings) -> bool {
    let has_wikilink_in_heading = || {
        let mut previous = "";
        lines(text).any(|(_, line)| {
            let start = line.trim_start_matches([' ', '>']);
            let above = std::mem::replace(&mut previous, line);
            line.contains("# ") && line.contains("[[")
                || (start.starts_with("==") || start.starts_with("--")) && above.contains("[[")
        })
    };
    expand::may_apply(text, settings)
        || settings.wikilinks
            && memchr(b'[', text.as_bytes()).is_some_and(|at| text[at..].contains("[["))
            && has_wikilink_in_heading()
}

/// Whether a text may have a heading that is, or may become, of the first level. It is never false in error.
pub(crate) fn may_have_h1(text: &str) -> bool {
    memchr3(b'#', b'=', b'-', text.as_bytes()).is_some()
}
