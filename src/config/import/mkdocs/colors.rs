//! The colours of a Material site, from its palette or its own style sheets.

use crate::config::import::document::Node;
use crate::config::import::translation::Translation;
use crate::paths::url::is_external;
use crate::template::lookup::join;

/// Material's colours, as dark as text on white needs them.
const COLORS: [(&str, &str); 16] = [
    ("red", "#c62828"),
    ("pink", "#c2185b"),
    ("purple", "#8e24aa"),
    ("deep purple", "#5e35b1"),
    ("indigo", "#3f51b5"),
    ("blue", "#1565c0"),
    ("light blue", "#0277bd"),
    ("cyan", "#00707a"),
    ("teal", "#00796b"),
    ("green", "#2e7d32"),
    ("light green", "#33691e"),
    ("amber", "#8a5a00"),
    ("orange", "#b34700"),
    ("deep orange", "#bf360c"),
    ("brown", "#6d4c41"),
    ("blue grey", "#455a64"),
];

pub(super) fn translate(out: &mut Translation, config: &Node, docs: &str) {
    let theme = config.key("theme");
    let primary =
        theme.key("palette").items().iter().find_map(|palette| palette.key("primary").text_if_any());
    let primary = primary.unwrap_or_default().replace('-', " ");
    let sheets = config.key("extra_css").texts().into_iter().filter(|path| !is_external(path));
    let css: String = sheets.filter_map(|path| Some(out.read(&join(docs, &path)).ok()?.text)).collect();
    let named = COLORS.iter().find(|(name, _)| *name == primary).map(|(_, color)| *color);
    let main = dark_color(&css, "--md-primary-fg-color").or(named);
    out.set("vars.accent_color", dark_color(&css, "--md-typeset-a-color").or(main));
    // A logo is drawn for Material's coloured header, and would often be white on white without it.
    if theme.key("name").or(theme).text_if_any().as_deref() == Some("material") && primary != "white" {
        out.set("vars.header_color", main.unwrap_or(if primary == "black" { "#14151a" } else { "#3f51b5" }));
    }
}

/// The first value of a custom property, if it is a hex colour on which white text can be read.
fn dark_color<'a>(css: &'a str, property: &str) -> Option<&'a str> {
    let value =
        |property: &str| Some(css.split_once(&format!("{property}:"))?.1.split([';', '}']).next()?.trim());
    let written = value(property)?;
    let color =
        written.strip_prefix("var(").map_or(Some(written), |name| value(name.trim_end_matches(')')))?;
    let digits: Vec<_> =
        color.strip_prefix('#')?.chars().map(|digit| digit.to_digit(16)).collect::<Option<_>>()?;
    let ([red, green, blue] | [red, _, green, _, blue, _]) = digits[..] else { return None };
    // The brightness, from 0 to 150.
    (3 * red + 6 * green + blue < 70).then_some(color)
}
