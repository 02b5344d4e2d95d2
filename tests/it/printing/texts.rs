//! Seeded random text and values, made of all that means something to some parser.

use fastrand::Rng;
use gen_build::Engine;
use serde_json::{Value, json};

const PIECES: &[&str] = &[
    "a",
    "Z",
    "7",
    " ",
    "  ",
    "\n",
    "\t",
    "é",
    "😀",
    "\u{a0}",
    "\u{2028}",
    "\u{1}",
    "\u{7f}",
    "\u{ffff}",
    "<",
    ">",
    "&",
    "\"",
    "'",
    "`",
    "\\",
    "/",
    "=",
    ":",
    ": ",
    ";",
    ",",
    "#",
    " #",
    "?",
    "%",
    "%41",
    "+",
    "-",
    "- ",
    "--",
    "-->",
    "--!>",
    "<!--",
    "]]>",
    "]",
    "[",
    "{",
    "}",
    "(",
    ")",
    "${",
    "$",
    "*",
    "*/",
    "/*",
    "//",
    "|",
    "!",
    "@",
    ".",
    "&amp;",
    "&lt",
    "&#39;",
    "</script>",
    "<script>",
    "</style>",
    "</title>",
    "</textarea>",
    "<![CDATA[",
    "\\n",
    "\\u0041",
    "true",
    "null",
    "1.5",
    "no",
    "---",
    " onclick=x",
    "url(",
];

/// `PRINTING_ROUNDS` sets how many there are.
pub fn texts() -> Vec<String> {
    let rounds = std::env::var("PRINTING_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
    let mut random = Rng::with_seed(16);
    let single = PIECES.iter().map(|piece| piece.to_string()).chain([String::new()]);
    single.chain((0..rounds).map(|_| text(&mut random))).collect()
}

fn text(random: &mut Rng) -> String {
    (0..random.usize(1..7)).map(|_| *random.choice(PIECES).unwrap()).collect()
}

/// A value of any type, with collections up to `depth` levels deep.
pub fn value(random: &mut Rng, depth: usize) -> Value {
    let count = random.usize(..4);
    match random.usize(if depth == 0 { 2..6 } else { 0..5 }) {
        0 => (0..count).map(|_| value(random, depth - 1)).collect(),
        1 => Value::Object((0..count).map(|_| (text(random), value(random, depth - 1))).collect()),
        2 => random.choice([json!(null), json!(true), json!(-3), json!(2.5)]).unwrap(),
        _ => text(random).into(),
    }
}

/// The ways in which `v` can reach the place between `before` and `after`, each as an engine with the template `name`.
pub fn routes(name: &str, before: &str, after: &str) -> Vec<Engine> {
    let sources = [
        format!("{before}{{{{ v }}}}{after}"),
        format!("{{{{ for item in [v] }}}}{before}{{{{ item }}}}{after}{{{{ end }}}}"),
        format!("{before}{{{{ call 'part' }}}}{after}"),
        "{{ extends 'base' }}{{ overwrite b }}{{ v }}{{ end }}".to_owned(),
        "{{ extends 'base' }}{{ overwrite b }}{{ super() }}{{ end }}".to_owned(),
    ];
    let engine = |source: &String| {
        let mut engine = Engine::new();
        engine.add_template("part", "{{ v }}").unwrap();
        engine
            .add_template("base", &format!("{before}{{{{ block b }}}}{{{{ v }}}}{{{{ end }}}}{after}"))
            .unwrap();
        engine.add_template(name, source).unwrap();
        engine
    };
    sources.iter().map(engine).collect()
}
