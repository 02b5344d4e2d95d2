//! How names become parts of a URL.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The values of `pages.slugs`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum SlugStyle {
    #[default]
    Keep,
    /// Spaces become hyphens and most punctuation goes, in folders too.
    Hyphens,
    /// The same, in lower case.
    Lower,
    /// The same, without accents.
    Unaccented,
    /// Lower-case ASCII words with hyphens between them.
    Ascii,
    /// Only what Windows forbids in a name goes.
    Safe,
    /// In lower case, with hyphens for spaces and no other punctuation but `_`.
    Plain,
}

impl SlugStyle {
    pub const NAMES: [(&str, SlugStyle); 7] = [
        ("keep", Self::Keep),
        ("hyphens", Self::Hyphens),
        ("lower", Self::Lower),
        ("unaccented", Self::Unaccented),
        ("ascii", Self::Ascii),
        ("safe", Self::Safe),
        ("plain", Self::Plain),
    ];

    pub fn named(name: &str) -> Option<SlugStyle> {
        Self::NAMES.into_iter().find(|(known, _)| *known == name).map(|(_, style)| style)
    }

    /// The slug for words that a person wrote, such as a `slug`.
    pub fn name(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Keep => text.into(),
            Self::Plain => {
                let kept = text.trim().chars().filter(|c| c.is_alphanumeric() || "_- ".contains(*c));
                kept.collect::<String>().to_lowercase().replace(' ', "-").into()
            }
            Self::Hyphens => hyphenated(text).into(),
            Self::Lower => hyphenated(text).to_lowercase().into(),
            Self::Unaccented => {
                hyphenated(text).to_lowercase().nfd().filter(|&c| !is_combining_mark(c)).nfc().collect()
            }
            Self::Ascii => words(&deunicode::deunicode_with_tofu(text, "-"), "").to_lowercase().into(),
            Self::Safe => text.trim_end_matches([' ', '.']).replace(|c| "<>:\"/\\|?*".contains(c), "").into(),
        }
    }

    /// The slug for the name of a page's file, or of a term.
    pub fn file(self, name: &str) -> Cow<'_, str> {
        if matches!(self, Self::Hyphens | Self::Lower | Self::Unaccented) {
            self.folder(name)
        } else {
            self.name(name)
        }
    }

    /// The URL path for a path of folders.
    pub fn folder(self, path: &str) -> Cow<'_, str> {
        match self {
            Self::Hyphens | Self::Lower | Self::Unaccented => {
                self.name(&path.replace(' ', "-")).into_owned().into()
            }
            _ => path.into(),
        }
    }

    /// The slug for a title, which is never kept as it is.
    pub fn title(self, title: &str) -> String {
        match self {
            Self::Keep => Self::Plain.name(title).into_owned(),
            _ => self.name(&title.replace('/', "-")).into_owned(),
        }
    }
}

/// The runs of letters, digits and `kept` characters, with hyphens between them.
pub(crate) fn words(text: &str, kept: &str) -> String {
    let is_kept = |c: char| c.is_alphanumeric() || is_combining_mark(c) || kept.contains(c);
    Vec::from_iter(text.split(|c| !is_kept(c)).filter(|word| !word.is_empty())).join("-")
}

/// Spaces give one hyphen, unless there is one beside them.
fn hyphenated(text: &str) -> String {
    let (mut slug, mut follows_space) = (String::with_capacity(text.len()), false);
    for c in text.chars() {
        if c.is_alphanumeric() || is_combining_mark(c) || "./_+~-@#".contains(c) {
            if std::mem::take(&mut follows_space) && c != '-' && !slug.is_empty() && !slug.ends_with('-') {
                slug.push('-');
            }
            slug.push(c);
        }
        follows_space |= c.is_whitespace();
    }
    slug
}

#[cfg(test)]
mod tests {
    use super::SlugStyle;

    /// The expected values are what Hugo 0.168 gives.
    #[test]
    fn lower_case_slugs_are_hugos() {
        assert_eq!(
            SlugStyle::Lower.folder("Top Dir/My File (x) & C++ é_a.b"),
            "top-dir/my-file-x--c++-é_a.b"
        );
        assert_eq!(SlugStyle::Lower.title("Hello, World: it's 1/2 - ok."), "hello-world-its-1-2-ok.");
        assert_eq!(SlugStyle::Lower.name("Hello  World"), "hello-world");
        assert_eq!(SlugStyle::Hyphens.name("Node.js"), "Node.js");
    }

    #[test]
    fn ascii_and_safe_slugs_leave_folders_alone() {
        assert_eq!(SlugStyle::Ascii.file("Élan_vital 日本!"), "elan-vital-ri-ben");
        assert_eq!(SlugStyle::Safe.file("What? Now. "), "What Now");
        assert_eq!(SlugStyle::Ascii.folder("My Notes"), "My Notes");
    }
}
