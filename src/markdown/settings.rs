//! Which syntax a text is read with: the settings under `[markdown]`.

use std::sync::LazyLock;

/// Whose rules make an id of a heading's text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum HeadingIds {
    #[default]
    GitHub,
    MkDocs,
    MkDocsUnicode,
    MkDocsCased,
    PythonUnicode,
    MdBook,
    Hugo,
    HugoAscii,
    Blackfriday,
    Kramdown,
    KramdownGfm,
    Zola,
    ZolaSafe,
}

impl HeadingIds {
    pub const NAMES: [(&str, HeadingIds); 13] = [
        ("github", Self::GitHub),
        ("mkdocs", Self::MkDocs),
        ("mkdocs-unicode", Self::MkDocsUnicode),
        ("mkdocs-cased", Self::MkDocsCased),
        ("python-unicode", Self::PythonUnicode),
        ("mdbook", Self::MdBook),
        ("hugo", Self::Hugo),
        ("hugo-ascii", Self::HugoAscii),
        ("blackfriday", Self::Blackfriday),
        ("kramdown", Self::Kramdown),
        ("kramdown-gfm", Self::KramdownGfm),
        ("zola", Self::Zola),
        ("zola-safe", Self::ZolaSafe),
    ];

    pub(super) fn is_of_python_markdown(self) -> bool {
        matches!(self, Self::MkDocs | Self::MkDocsUnicode | Self::MkDocsCased | Self::PythonUnicode)
    }

    pub(super) fn is_of_hugo(self) -> bool {
        matches!(self, Self::Hugo | Self::HugoAscii | Self::Blackfriday)
    }
}

/// What the id of a tab is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TabIds {
    Numbers,
    Title,
    HeadingAndTitle,
}

impl TabIds {
    pub const NAMES: [(&str, TabIds); 3] =
        [("numbers", Self::Numbers), ("title", Self::Title), ("heading-title", Self::HeadingAndTitle)];
}

/// Declares [`Settings`], so that each switch is named once with its default.
macro_rules! settings {
    ($($switch:ident = $default:literal,)*) => {
        /// docs/reference/markdown.md describes each field under its name.
        #[derive(Clone, Debug, Default)]
        pub(crate) struct Settings {
            $(pub $switch: bool,)*
            pub heading_ids: HeadingIds,
            pub tab_ids: Option<TabIds>,
            pub include_paths: Vec<String>,
            pub append: Vec<String>,
            /// Pairs of a language and the prefix that hides a line of it.
            pub hidden_lines: Vec<(String, String)>,
            /// A theme sets it to the empty text to say that none of its layouts loads the script.
            pub mermaid_script: Option<String>,
            pub image_sizes: Option<String>,
            /// `image_widths` and `image_quality`.
            pub srcset: crate::media::SrcsetSettings,
        }

        impl Settings {
            /// What a project has that sets nothing. [`Default`] has every extension off.
            pub fn standard() -> &'static Settings {
                static STANDARD: LazyLock<Settings> = LazyLock::new(|| Settings {
                    $($switch: $default,)*
                    include_paths: vec![".".to_owned()],
                    ..Settings::default()
                });
                &STANDARD
            }

            /// Whether emphasis follows the looser rules of Python-Markdown and kramdown.
            pub(super) fn is_lenient(&self) -> bool {
                self.python_markdown || self.kramdown_extensions
            }

            /// Each setting that is true or false, with its name.
            pub fn switches(&mut self) -> Vec<(&'static str, &mut bool)> {
                vec![$((stringify!($switch), &mut self.$switch),)*]
            }
        }
    };
}

settings! {
    highlight = true,
    admonitions = true,
    tabs = true,
    math = true,
    single_dollars = true,
    diagrams = true,
    definition_lists = true,
    attributes = true,
    emoji = true,
    cjk_emphasis = true,
    wikilinks = true,
    marks = true,
    fence_options = true,
    includes = true,
    shortcodes = true,
    markdown_in_html = true,
    html_comments = true,
    keys = false,
    icons = false,
    abbreviations = false,
    inline_languages = false,
    annotations = false,
    superscripts = false,
    comments = false,
    math_brackets = false,
    inline_double_dollars = false,
    smart_punctuation = false,
    hard_breaks = false,
    indented_html = false,
    spaces_in_links = false,
    tight_headings = false,
    headless_tables = false,
    kramdown_extensions = false,
    python_markdown = false,
    pipes_in_code = false,
    parse_block_html = false,
    footnote_labels = false,
    term_ids = false,
    toc_marker = false,
    liquid = false,
    shortcode_calls = false,
    single_h1 = false,
    responsive_images = false,
}
