//! Which class a grammar's scope gives.

use std::sync::LazyLock;

use syntect::parsing::Scope;

use super::classes::Class;

/// The first prefix that fits a scope decides. A scope that none fits has the class of the one around it.
const RULES: &[(&str, Class)] = &[
    ("comment", Class::Comment),
    ("string", Class::String),
    ("constant", Class::Constant),
    ("keyword.operator.word", Class::Keyword),
    ("keyword.operator.new", Class::Keyword),
    ("keyword.operator.expression", Class::Keyword),
    ("keyword.operator.logical.python", Class::Keyword),
    ("keyword.operator.logical.sql", Class::Keyword),
    ("keyword.operator", Class::Plain),
    ("keyword.other.unit", Class::Constant),
    ("keyword", Class::Keyword),
    ("storage.type.numeric", Class::Constant),
    ("storage.type.go", Class::Type),
    ("storage", Class::Keyword),
    ("entity.name.function", Class::Function),
    ("entity.name.tag.toml", Class::Attribute),
    ("entity.name.tag.yaml", Class::Attribute),
    ("entity.name.tag", Class::Tag),
    ("entity.name.section", Class::Heading),
    ("entity.name.table", Class::Heading),
    ("entity.name.constant", Class::Constant),
    ("entity.name", Class::Type),
    ("entity.other.attribute-name", Class::Attribute),
    ("entity.other.inherited-class", Class::Type),
    ("support.function", Class::Function),
    ("support.macro", Class::Function),
    ("support.constant", Class::Constant),
    ("support.type.property-name", Class::Attribute),
    ("support.type", Class::Type),
    ("support.class", Class::Type),
    ("variable.function", Class::Function),
    ("variable.language", Class::Keyword),
    ("variable.annotation", Class::Attribute),
    ("variable.parameter.option", Class::Attribute),
    ("variable.other.readwrite.shell", Class::Variable),
    ("variable.other.readwrite.assignment.shell", Class::Variable),
    ("variable.other.readwrite.powershell", Class::Variable),
    ("variable.other.readwrite.instance", Class::Variable),
    ("variable.other.php", Class::Variable),
    ("punctuation.section.embedded.gen", Class::Tag),
    ("meta.group.expansion.parameter", Class::Variable),
    ("meta.annotation", Class::Attribute),
    ("meta.mapping.key.json", Class::Attribute),
    ("meta.structure.dictionary.key", Class::Attribute),
    ("meta.template.expression", Class::Plain),
    ("meta.interpolation", Class::Plain),
    ("meta.embedded", Class::Plain),
    ("meta.diff.header", Class::Heading),
    ("meta.diff.range", Class::Function),
    ("markup.inserted", Class::Inserted),
    ("markup.deleted", Class::Deleted),
    ("markup.changed", Class::Constant),
    ("markup.heading", Class::Heading),
    ("markup.raw.inline", Class::String),
    ("markup.underline.link", Class::Attribute),
];

/// Scopes whose class holds for all that is inside them.
const SOLID: [&str; 3] = ["comment", "meta.mapping.key.json", "meta.structure.dictionary.key"];

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub class: Class,
    is_solid: bool,
}

impl Style {
    pub const PLAIN: Style = Style { class: Class::Plain, is_solid: false };

    /// `None` for a scope that has no style of its own.
    pub fn of(scope: Scope) -> Option<Style> {
        static STYLES: LazyLock<Vec<(Scope, Style)>> = LazyLock::new(|| {
            let styles = RULES.iter().filter_map(|&(prefix, class)| {
                Some((Scope::new(prefix).ok()?, Style { class, is_solid: SOLID.contains(&prefix) }))
            });
            styles.collect()
        });
        STYLES.iter().find(|(prefix, _)| prefix.is_prefix_of(scope)).map(|&(_, style)| style)
    }

    /// The style of a scope inside one of this style.
    pub fn around(self, inner: Option<Style>) -> Style {
        inner.filter(|_| !self.is_solid).unwrap_or(self)
    }
}
