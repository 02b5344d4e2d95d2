//! The CSS classes, their colours, and the spans that carry them.

use std::fmt::Write;
use std::sync::LazyLock;

use crate::markdown::escape::escape_text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Plain,
    Comment,
    Keyword,
    String,
    Constant,
    Function,
    Type,
    Tag,
    /// An attribute, an annotation or the key of a map.
    Attribute,
    Variable,
    Inserted,
    Deleted,
    Heading,
    Prompt,
}

impl Class {
    /// The names are those of Pygments, Rouge and Chroma, so that colours made for them fit.
    fn name(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Comment => "c",
            Self::Keyword => "k",
            Self::String => "s",
            Self::Constant => "m",
            Self::Function => "nf",
            Self::Type => "nc",
            Self::Tag => "nt",
            Self::Attribute => "na",
            Self::Variable => "nv",
            Self::Inserted => "gi",
            Self::Deleted => "gd",
            Self::Heading => "gh",
            Self::Prompt => "gp",
        }
    }
}

/// A class, its colour on a light and on a dark background, and its other declarations.
const STYLES: [(Class, &str, &str, &str); 13] = [
    (Class::Comment, "#5c6672", "#97a1ad", "font-style:italic;"),
    (Class::Keyword, "#a82663", "#f78cb4", ""),
    (Class::String, "#1d6b3a", "#8fd6a0", ""),
    (Class::Constant, "#9a4a06", "#f2b077", ""),
    (Class::Function, "#6340b8", "#c5adfa", ""),
    (Class::Type, "#0b6873", "#72d0dc", ""),
    (Class::Tag, "#a82663", "#f78cb4", ""),
    (Class::Attribute, "#1a58ad", "#8bbcf9", ""),
    (Class::Variable, "#9a4a06", "#f2b077", ""),
    (Class::Inserted, "#1d6b3a", "#8fd6a0", ""),
    (Class::Deleted, "#b3261e", "#fb968e", ""),
    (Class::Heading, "#1a58ad", "#8bbcf9", "font-weight:600;"),
    (Class::Prompt, "#5c6672", "#97a1ad", "-webkit-user-select:none;user-select:none;"),
];

/// CSS for the classes on a light or a dark background, which it does not set.
pub(crate) fn highlight_stylesheet(dark: bool) -> &'static str {
    static SHEETS: LazyLock<[String; 2]> = LazyLock::new(|| {
        let [mut light_sheet, mut dark_sheet] = [String::new(), String::new()];
        for (class, light, dark, others) in STYLES {
            for (sheet, colour) in [(&mut light_sheet, light), (&mut dark_sheet, dark)] {
                let _ = writeln!(sheet, "pre code .{}{{{others}color:{colour}}}", class.name());
            }
        }
        [light_sheet, dark_sheet]
    });
    &SHEETS[usize::from(dark)]
}

/// HTML in which spans never nest, and neighbours of one class share a span.
pub(super) struct Spans {
    html: String,
    open: Class,
    /// Plain white space that joins the open span if more of its class follows.
    gap: String,
}

impl Spans {
    pub fn for_code(code: &str) -> Self {
        Self { html: String::with_capacity(code.len() * 3), open: Class::Plain, gap: String::new() }
    }

    pub fn push(&mut self, class: Class, text: &str) {
        if text.bytes().all(|byte| byte.is_ascii_whitespace()) {
            return self.gap.push_str(text);
        }
        let (indent, text) = text.split_at(text.len() - text.trim_ascii_start().len());
        let visible = if class == Class::Prompt { text } else { text.trim_ascii_end() };
        self.gap.push_str(indent);
        self.switch_to(class);
        escape_text(&mut self.html, visible);
        self.gap.push_str(&text[visible.len()..]);
    }

    fn switch_to(&mut self, class: Class) {
        // A prompt cannot be selected, so it must not take in a line break.
        let is_new = class != self.open || class == Class::Prompt;
        if is_new && self.open != Class::Plain {
            self.html.push_str("</span>");
        }
        self.html.push_str(&self.gap);
        self.gap.clear();
        if is_new && class != Class::Plain {
            self.html.extend(["<span class=\"", class.name(), "\">"]);
        }
        self.open = class;
    }

    pub fn finish(mut self) -> String {
        self.switch_to(Class::Plain);
        self.html
    }
}
