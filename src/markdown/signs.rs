//! Quick tests for the syntax beyond GitHub's, so that a text without it skips the passes for it.

use memchr::memchr3_iter;

use super::text::lines;
use super::{Settings, blocks, expand, inline, math};

/// What a text may hold. Each may be true in error, but never false.
#[derive(Clone, Copy, Default)]
pub(super) struct Signs {
    pub blocks: bool,
    pub definitions: bool,
    pub math: bool,
    pub inline: bool,
}

impl Signs {
    pub fn of(text: &str, settings: &Settings) -> Signs {
        let mut signs = Signs {
            blocks: settings.math_brackets && ["\\(", "\\["].iter().any(|sign| text.contains(sign)),
            inline: settings.keys && text.contains("++")
                || settings.superscripts && text.contains(['^', '~']),
            ..Signs::default()
        };
        for (_, line) in lines(text) {
            signs.look_at_line(line, settings);
        }
        let bytes = text.as_bytes();
        signs.inline = signs.inline
            || memchr3_iter(b':', b'[', b'{', bytes).any(|at| inline::may_start(text, at, settings));
        let mut dollars = 0;
        for at in memchr3_iter(b'$', b'=', b'^', bytes) {
            if bytes[at] == b'$' {
                signs.math |= settings.math && dollars > 0 && math::may_close(text, at);
                dollars += 1;
            } else {
                signs.inline = signs.inline || inline::may_start(text, at, settings);
            }
        }
        signs.math |= settings.math && settings.math_brackets && signs.blocks;
        signs
    }

    #[inline]
    fn look_at_line(&mut self, line: &str, settings: &Settings) {
        let is_margin =
            |byte| matches!(byte, b' ' | b'\t' | b'>' | b'-' | b'+' | b'*' | b'.' | b')' | b'0'..=b'9');
        let Some(start) = line.bytes().position(|byte| !is_margin(byte)) else { return };
        if line.as_bytes()[start].is_ascii_alphabetic() {
            return;
        }
        let rest = &line[start..];
        self.definitions |= settings.definition_lists && (rest.starts_with(": ") || rest.starts_with(":\t"));
        self.blocks = self.blocks
            || self.definitions
            || blocks::may_start(rest, settings)
            || settings.abbreviations && line[..start].ends_with('*') && rest.starts_with('[');
    }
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
        || settings.wikilinks && text.contains("[[") && has_wikilink_in_heading()
}

/// Whether a text may have a heading of the first level. It is never false in error.
pub(crate) fn may_have_h1(text: &str) -> bool {
    let bytes = text.as_bytes();
    memchr::memchr2_iter(b'#', b'=', bytes).any(|at| {
        match (bytes[at], bytes[..at].last(), bytes.get(at + 1)) {
            (b'#', before, after) => before != Some(&b'#') && after.is_none_or(u8::is_ascii_whitespace),
            _ => text[..at].trim_end_matches([' ', '\t', '>']).ends_with(['\n', '\r']),
        }
    })
}
