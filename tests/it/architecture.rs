//! The order of the modules, as the table in docs/architecture.md gives it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use regex::Regex;

use crate::support::repository;

/// Pairs of a module and one above it that it must know nothing of.
const STRANGERS: [(&str, &str); 7] = [
    ("serve", "scaffold"),
    ("site", "template"),
    ("site", "languages"),
    ("output", "template"),
    ("output", "site"),
    ("output", "world"),
    ("inputs", "markdown"),
];

/// The modules in the first column of the table, from the top.
fn documented_order() -> Vec<String> {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| `src/`")).skip(2);
    let cells = rows.take_while(|line| line.starts_with('|')).map(|row| row.split('|').nth(1).unwrap());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2).map(str::to_owned)).collect()
}

/// The top-level modules that `code` names. It lies `depth` modules below the crate's root.
fn modules_named(code: &str, depth: usize) -> BTreeSet<String> {
    let root = format!(r"(?:\bcrate::|(?:super::){{{depth}}})");
    let paths = Regex::new(&format!(r"{root}(\w+|\{{[^;]*\}})")).unwrap();
    let nested = Regex::new(r"::(\w+|\{[^{}]*\})").unwrap();
    let lines: Vec<_> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = lines.join("\n");
    let groups = paths.captures_iter(&code).map(|found| nested.replace_all(&found[1], "").into_owned());
    let names =
        |group: String| Vec::from_iter(group.split([',', '{', '}']).map(|name| name.trim().to_owned()));
    groups.flat_map(names).collect()
}

/// For each top-level module, the names that its files use from the crate's root.
fn imports() -> BTreeMap<String, BTreeSet<String>> {
    let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
    for entry in walkdir::WalkDir::new(repository("src")).into_iter().flatten() {
        let path = entry.relative_path().to_string_lossy().replace('\\', "/");
        let Some(path) = path.strip_suffix(".rs").filter(|path| !["lib", "main"].contains(path)) else {
            continue;
        };
        let parts: Vec<_> = path.trim_end_matches("/mod").split('/').collect();
        let code = fs::read_to_string(entry.path()).unwrap();
        imports.entry(parts[0].to_owned()).or_default().extend(modules_named(&code, parts.len()));
    }
    imports
}

#[test]
fn a_module_imports_only_those_above_it() {
    let (order, imports) = (documented_order(), imports());
    assert_eq!(
        BTreeSet::from_iter(&order),
        BTreeSet::from_iter(imports.keys()),
        "the table lists each module"
    );
    for (position, module) in order.iter().enumerate() {
        let below: Vec<_> =
            order[position + 1..].iter().filter(|other| imports[module].contains(*other)).collect();
        assert!(below.is_empty(), "`{module}` imports {below:?}, which are below it");
    }
    for (module, stranger) in STRANGERS {
        assert!(!imports[module].contains(stranger), "`{module}` imports `{stranger}`");
    }
}

#[test]
fn each_way_to_name_a_module_is_seen() {
    let code =
        "use crate::{a::{x, y}, b};\nuse super::super::c::Z;\nuse super::d;\n// crate::e\ncrate::f::g()";
    let named = modules_named(code, 2);
    assert_eq!(Vec::from_iter(named.iter().filter(|name| !name.is_empty())), ["a", "b", "c", "f"]);
}
