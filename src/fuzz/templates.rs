//! Templates in each language: compiled, and rendered if they compile.

use super::LIMITS;
use crate::diagnostic::Diagnostic;
use crate::engine::Engine;
use crate::template::Settings;

/// gen's language for HTML and for YAML, and its alioth variant.
pub fn gen_language(bytes: &[u8]) {
    ["main.html", "main.yml", "main.template"].into_iter().for_each(|name| render(name, bytes));
}

/// A mote template.
pub fn mote(bytes: &[u8]) {
    render("main.mote", bytes);
}

/// An EJS template.
pub fn ejs(bytes: &[u8]) {
    render("main.ejs", bytes);
}

/// A Jinja template.
pub fn jinja(bytes: &[u8]) {
    render("main.html.j2", bytes);
}

/// A form feed ends the template. What follows is every other template that it names.
fn render(name: &str, bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let (main, other) = text.split_once('\x0c').unwrap_or((&text, ""));
    let mut engine = Engine::with_settings(Settings { limits: LIMITS, ..Settings::default() });
    let other = other.to_owned();
    engine.set_loader(move |_| Ok(Some(other.clone())));
    let model = serde_json::json!({
        "name": "<é & 漢>\nb", "n": 3, "x": -1.5, "none": null, "yes": true,
        "xs": [3, 1, 2], "items": [{"name": "a", "n": 1}, {"name": "b"}], "map": {"a": 1, "b c": [[]]},
    });
    if let Err(error) = engine.render_source(name, main, &model) {
        error.diagnostics().iter().for_each(Diagnostic::assert_sound);
    }
}
