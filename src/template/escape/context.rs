//! Where a parser of HTML or XML stands.

use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

/// The place in a document at which the next output goes. It fits one machine word.
#[derive(Clone, Copy, Debug, Default, Eq, Serialize, Deserialize)]
#[repr(C, align(8))]
pub(crate) struct Context {
    pub(super) dialect: Dialect,
    pub(super) state: State,
    pub(super) element: Element,
    pub(super) attribute: Attribute,
    pub(super) delimiter: Delimiter,
    pub(super) inner: Inner,
    /// In a URL, how much of `javascript:` has been seen. In CSS, 1 at the start of a `url(`.
    /// In a JavaScript comment, whether a value came before it.
    pub(super) detail: u8,
    /// The braces that are open in a JavaScript template string, innermost last: 1 for `${`, 0 for `{`.
    pub(super) braces: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Dialect {
    /// No markup: the context never changes.
    #[default]
    None,
    Html,
    /// XHTML and SVG: XML with scripts, styles and links.
    Xhtml,
    Xml,
    /// XML whose root is that of RSS or Atom.
    Feed,
    /// Project files and the like, in which people write quotes and `>` as they are.
    ConfigXml,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum State {
    #[default]
    Text,
    /// Right after a `<`.
    TagOpen,
    TagName,
    /// Between attributes.
    Tag,
    AttributeName,
    AfterName,
    BeforeValue,
    Value,
    /// In an element whose content is no markup.
    RawText,
    Cdata,
    Comment,
    /// In an end tag, a doctype or a processing instruction.
    Declaration,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Element {
    #[default]
    Other,
    Title,
    Textarea,
    Script,
    Json,
    JsonLd,
    /// A `<script>` of a type that browsers do not run, which as a rule holds HTML.
    InertScript,
    Style,
    /// An XML element whose text is HTML, such as a feed's `<description>`.
    HoldsHtml,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Attribute {
    #[default]
    Plain,
    /// Text for people, in which tags mean nothing.
    Prose,
    Url,
    Srcset,
    Handler,
    /// A URL that the template itself starts with `javascript:`.
    ScriptUrl,
    Style,
    Srcdoc,
    /// The attribute that says what the element holds.
    Type,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Delimiter {
    #[default]
    None,
    Double,
    Single,
    /// A CDATA section in a script or a style sheet.
    Cdata,
}

/// The state of the language inside an attribute or an element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Serialize, Deserialize)]
pub(super) enum Inner {
    #[default]
    None,
    UrlScheme,
    UrlPath,
    QueryKey,
    /// Right after a `=`.
    QueryValue,
    QueryRest,
    JsStatement,
    JsOperand,
    JsAfterValue,
    /// Touching a name or a dot, or after a keyword such as `function`.
    JsName,
    JsDouble,
    JsSingle,
    JsTemplate,
    JsRegex,
    JsClass,
    JsLineComment,
    JsBlockComment,
    /// Where a rule or a declaration starts.
    CssStart,
    CssValue,
    CssDouble,
    CssSingle,
    CssUrl,
    CssComment,
}

impl Inner {
    pub fn is_url(self) -> bool {
        (Inner::UrlScheme..=Inner::QueryRest).contains(&self)
    }

    pub fn is_script(self) -> bool {
        (Inner::JsStatement..=Inner::JsBlockComment).contains(&self)
    }

    pub fn is_script_code(self) -> bool {
        (Inner::JsStatement..=Inner::JsName).contains(&self)
    }

    pub fn is_style(self) -> bool {
        self >= Inner::CssStart
    }

    pub fn is_style_code(self) -> bool {
        matches!(self, Inner::CssStart | Inner::CssValue)
    }
}

impl Context {
    pub const HTML: Context = Context::start(Dialect::Html);
    /// Right after `href="`.
    pub(super) const LINK: Context = Context {
        state: State::Value,
        attribute: Attribute::Url,
        delimiter: Delimiter::Double,
        inner: Inner::UrlScheme,
        ..Context::HTML
    };

    /// The start of a document.
    pub const fn start(dialect: Dialect) -> Context {
        Context {
            dialect,
            state: State::Text,
            element: Element::Other,
            attribute: Attribute::Plain,
            delimiter: Delimiter::None,
            inner: Inner::None,
            detail: 0,
            braces: 0,
        }
    }

    /// Between the elements of the same document. Captured output starts there, and so is markup.
    #[inline]
    pub fn outside(self) -> Context {
        Context::start(self.dialect)
    }

    pub fn is_markup(self) -> bool {
        self.dialect != Dialect::None
    }

    pub fn is_config_xml(self) -> bool {
        self.dialect == Dialect::ConfigXml
    }

    pub(super) fn is_xml(self) -> bool {
        !matches!(self.dialect, Dialect::None | Dialect::Html)
    }

    pub(super) fn is_among_names(self) -> bool {
        use State::{AfterName, AttributeName, Tag, TagName, TagOpen};
        matches!(self.state, TagOpen | TagName | Tag | AttributeName | AfterName)
    }

    /// Whether a function that is printed here writes code, names or a URL, and so must run in place.
    pub fn takes_code(self) -> bool {
        self.is_among_names()
            || self.inner.is_url()
            || self.inner.is_script_code()
            || self.inner.is_style_code()
    }

    /// The place in words. Two contexts with the same words escape in the same language.
    pub(super) fn describe(self) -> &'static str {
        match (self.state, self.inner) {
            _ if self.is_among_names() => "inside a tag",
            (_, inner) if inner.is_url() => "in a URL",
            (_, inner) if inner.is_script_code() => "in JavaScript",
            (_, Inner::JsLineComment | Inner::JsBlockComment | Inner::CssComment) | (State::Comment, _) => {
                "in a comment"
            }
            (_, inner) if inner.is_script() => "in a JavaScript string",
            (_, inner) if inner.is_style_code() => "in CSS",
            (_, inner) if inner.is_style() => "in a CSS string",
            (State::BeforeValue | State::Value, _) => "in an attribute",
            (State::Cdata, _) => "in a CDATA section",
            _ => "in text",
        }
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        u64::from_le_bytes([
            self.dialect as u8,
            self.state as u8,
            self.element as u8,
            self.attribute as u8,
            self.delimiter as u8,
            self.inner as u8,
            self.detail,
            self.braces,
        ])
    }
}

impl PartialEq for Context {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.bits() == other.bits()
    }
}

impl Hash for Context {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bits().hash(state);
    }
}
