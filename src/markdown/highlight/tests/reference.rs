//! The tokenizer beside syntect's own parser, and the prefilter beside Oniguruma.

use onig::Region;
use syntect::parsing::syntax_definition::Pattern;
use syntect::parsing::{ParseState, ScopeStack};

use crate::markdown::highlight::classes::Spans;
use crate::markdown::highlight::languages::{GRAMMARS, Language, grammar_for, lead_in};
use crate::markdown::highlight::matcher::{Line, Matcher};
use crate::markdown::highlight::prefilter::Position;
use crate::markdown::highlight::styles::Style;
use crate::markdown::highlight::{grammars, tokenizer};

fn by_syntect(grammar: &str, code: &str) -> Option<String> {
    let set = grammars::set_of(grammar)?;
    let (mut parser, mut stack) = (ParseState::new(set.find_syntax_by_name(grammar)?), ScopeStack::new());
    let class = |stack: &ScopeStack| {
        stack.scopes.iter().map(|scope| Style::of(*scope)).fold(Style::PLAIN, Style::around).class
    };
    let mut spans = Spans::for_code(code);
    let unseen = lead_in(grammar).map(|line| (line, line.len()));
    for (line, mut painted) in unseen.into_iter().chain(code.split_inclusive('\n').map(|line| (line, 0))) {
        for (at, change) in parser.parse_line(line, set).ok()? {
            spans.push(class(&stack), &line[painted..at.max(painted)]);
            painted = at.max(painted);
            stack.apply(&change).ok()?;
        }
        spans.push(class(&stack), &line[painted..]);
    }
    Some(spans.finish())
}

fn own(grammar: &'static str, code: &str) -> Option<String> {
    let mut spans = Spans::for_code(code);
    tokenizer::paint(grammar, code, &mut spans).map(|()| spans.finish())
}

#[track_caller]
fn assert_same(language: &str, code: &str) {
    let grammar = grammar_for(Language::named(language).unwrap().name(), code);
    assert_eq!(own(grammar, code).unwrap(), by_syntect(grammar, code).unwrap(), "{code}");
}

#[test]
fn guards_and_back_references_give_what_syntect_does() {
    for (language, code) in [
        ("sh", "cat <<-A.B | b \"$(c 'd')\"\n\tAxB $e\n\tA.B\nf() { g; } # é\n"),
        ("html", "<style>a { b: url(\"</style>\") }\n<script>let c = `${d}`; // </script><e f>\n"),
        ("markdown", "````rust\nfn a() {\n```\n````\n- *b* [c](d)\n\n      e\n"),
        ("rust", "let a = r##\"b\"# c\"##; /* /* d */ */ 'e\n"),
        ("python", &format!("{}f'{{a!r:>{{b}}}}'\n", "(".repeat(150))),
        ("sh", &format!("{}\n", "<a".repeat(990))),
        ("yaml", "a: |\n  b: c\n\n  d\ne: [f, {g: 中}] # h"),
    ] {
        assert_same(language, code);
    }
}

#[test]
fn the_projects_own_files_give_what_syntect_does() {
    let mut counts = std::collections::BTreeMap::<String, usize>::new();
    for folder in ["themes", "starters", "benches", "docs/guides"] {
        let walk =
            walkdir::WalkDir::new(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).sort_by_file_name();
        for entry in walk.into_iter().flatten().filter(|entry| entry.file_type().is_file()) {
            let extension = entry.path().extension().unwrap_or_default().to_string_lossy().into_owned();
            let count = counts.entry(extension.clone()).or_default();
            if *count < 3 && Language::named(&extension).is_some() {
                let text = std::fs::read_to_string(entry.path()).unwrap();
                assert_same(&extension, &String::from_iter(text.split_inclusive('\n').take(80)));
                *count += 1;
            }
        }
    }
    assert!(counts.values().sum::<usize>() > 20, "{counts:?}");
}

#[test]
fn every_grammar_gives_what_syntect_does() {
    let code = "# a\nif (a.b[1] >= 0x2F) { print(\"c\\n${d}\", 'é'); } // e\n<f g=\"h\">/* i */</f>\nkey: `j` = $k <<EOF\nl\nEOF\n";
    let differing =
        GRAMMARS.iter().map(|(name, _)| *name).filter(|name| own(name, code) != by_syntect(name, code));
    assert_eq!(Vec::from_iter(differing), [""; 0]);
}

#[test]
fn the_prefilter_passes_every_match_of_every_pattern() {
    let signs = String::from_iter((0..128).map(char::from).filter(|sign| *sign != '\n'));
    let lines = [
        signs + "\n",
        "  if (a_1.B(0x1F)) { return \"é中\" } else end; // <a b='c'>\n".to_owned(),
        String::new(),
    ];
    let builder = grammars::set_of("").unwrap().clone().into_builder();
    let used =
        builder.syntaxes().iter().filter(|syntax| GRAMMARS.iter().any(|(name, _)| *name == syntax.name));
    let patterns = used.flat_map(|syntax| syntax.contexts.values()).flat_map(|context| &context.patterns);
    let sources = patterns.filter_map(|pattern| match pattern {
        Pattern::Match(pattern) if !pattern.has_captures => Some(pattern.regex.regex_str()),
        _ => None,
    });
    let (mut groups, mut refused) = (Region::new(), 0);
    for source in std::collections::BTreeSet::from_iter(sources) {
        let matcher = Matcher::new(source.to_owned().into());
        for (line, at) in lines.iter().flat_map(|line| (0..=line.len()).map(move |at| (line, at))) {
            if line.is_char_boundary(at) && !matcher.prefilter.allows(&Position::new(line.as_bytes(), at)) {
                assert!(
                    !matcher.matches(Line::new(line), at, true, &mut groups),
                    "{source} at {at} of {line:?}"
                );
                refused += 1;
            }
        }
    }
    assert!(refused > 1_000_000, "it refuses only {refused} places");
}
