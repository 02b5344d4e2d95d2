use std::sync::atomic::{AtomicUsize, Ordering};

mod reference;

use super::*;

fn fresh() -> Highlighter {
    Highlighter::new(Box::new(|| None))
}

/// Shows `<span class="k">fn</span>` as `k(fn)`.
fn painted(highlighter: &Highlighter, language: &str, code: &str) -> String {
    let html = highlighter.highlight(language, code).unwrap_or_else(|| panic!("{language} stayed plain"));
    html.replace("<span class=\"", "").replace("\">", "(").replace("</span>", ")")
}

#[test]
fn fences_name_their_language() {
    let rust =
        ["rust", "Rust", "rust,ignore", "rust ignore", "{.rust}", "{ #a .rust .b }", "{rust}", ".rust"];
    for info in
        rust.into_iter().chain(["rust{1,3}", "rust:src/a.rs", "rust title=\"a\"", "language-rust", "rust="])
    {
        assert_eq!(language_of_fence(info).as_deref(), Some("rust"), "{info}");
    }
    for info in ["c++", "c#", "objective-c"] {
        assert_eq!(language_of_fence(info).as_deref(), Some(info));
    }
    for info in ["", "{}", "{#id}", "title=\"a\"", "\"><script>", ",ignore"] {
        assert_eq!(language_of_fence(info), None, "{info}");
    }
}

#[test]
fn common_languages_get_their_classes() {
    let highlighter = fresh();
    for (language, code, expected) in [
        ("rust", "pub fn a() { 1 < \"b\" } // c\n", "k(pub fn) nf(a)() { m(1) &lt; s(\"b\") } c(// c)\n"),
        ("toml", "[a]\nb = \"c\"\n", "[gh(a)]\nna(b) = s(\"c\")\n"),
        ("ts", "let a: B = 1;\n", "k(let) a: nc(B) = m(1);\n"),
        ("tsx", "<a b=\"c\" />\n", "&lt;nt(a) na(b)=s(\"c\") /&gt;\n"),
        ("js", "a = <b>it's</b>;\n", "a = &lt;nt(b)&gt;it's&lt;/nt(b)&gt;;\n"),
        ("json", "{\"a\": \"b\", \"c\": null}\n", "{na(\"a\"): s(\"b\"), na(\"c\"): m(null)}\n"),
        ("yaml", "a: b # c\n", "na(a): s(b) c(# c)\n"),
        ("diff", "-a\n+b\n c\n", "gd(-a)\ngi(+b)\n c\n"),
        ("dockerfile", "RUN a\n", "k(RUN) nf(a)\n"),
        ("dockerfile", "ARG a\nFROM b\nRUN c\n", "k(ARG) a\nk(FROM) b\nk(RUN) nf(c)\n"),
        ("sh", "ls -l $HOME\n", "nf(ls) na(-l) nv($HOME)\n"),
        ("php", "echo $a;\n", "nf(echo) nv($a);\n"),
        ("php", "<b><?php echo 1 ?>\n", "&lt;nt(b)&gt;&lt;?php nf(echo) m(1) ?&gt;\n"),
    ] {
        assert_eq!(painted(&highlighter, language, code), expected);
    }
}

#[test]
fn gens_own_language_is_read_as_its_parser_reads_it() {
    let highlighter = fresh();
    for (code, expected) in [
        ("if {{ a.if | f(1.5) }} 1", "if nt({{) a.if | nf(f)(m(1.5)) nt(}}) 1"),
        ("{{- for@x a in b -}}{{ end for }}", "nt({{-) k(for@x) a k(in) b nt(-}}{{) k(end for) nt(}})"),
        ("{{ block.set }} {{ call }}", "nt({{) block.set nt(}} {{) call nt(}})"),
        ("{{ {a: {if: null}} }} 1", "nt({{) {a: {if: m(null)}} nt(}}) 1"),
        ("{{ '}}\\'\n' }}", "nt({{) s('}})m(\\')\ns(') nt(}})"),
        ("{{{ a.0 }}} {{-1}}", "{nt({{) a.0 nt(}})} nt({{)-m(1)nt(}})"),
        ("{{ -- it's\n}} a {{-- b }}", "c({{ -- it's\n}}) a c({{-- b }})"),
        ("{{ raw }}{{ 1{{ end raw }}", "nt({{) k(raw) nt(}}){{ 1nt({{) k(end raw) nt(}})"),
        ("+++\nfor = 'a' # b\n+++\n+++\nc = 1", "nt(+++)\nna(for) = s('a') c(# b)\nnt(+++)\n+++\nc = 1"),
    ] {
        assert_eq!(painted(&highlighter, "gen", code), expected);
    }
}

#[test]
fn each_built_in_template_ends_outside_any_tag() {
    let mut count = 0;
    for entry in walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/themes")).into_iter().flatten() {
        if entry.path().extension().is_some_and(|extension| extension == "gen" || extension == "html") {
            let code = std::fs::read_to_string(entry.path()).unwrap() + "\n'text' {{ 1 }}";
            let mut spans = Spans::for_code(&code);
            tokenizer::paint("gen", &code, &mut spans).unwrap();
            let end =
                r#"'text' <span class="nt">{{</span> <span class="m">1</span> <span class="nt">}}</span>"#;
            assert!(spans.finish().ends_with(end), "{}", entry.path().display());
            count += 1;
        }
    }
    assert!(count > 50, "only {count} templates were found");
}

#[test]
fn a_session_has_prompts_commands_and_plain_output() {
    let highlighter = fresh();
    for (code, expected) in [
        (
            "$ ls \\\n  -l\nit's 100% done\n$ ls\n",
            "gp($ )nf(ls) \\\n  na(-l)\nit's 100% done\ngp($ )nf(ls)\n",
        ),
        ("# why\n$ ls\n> out\n", "c(# why)\ngp($ )nf(ls)\n&gt; out\n"),
        ("# ls\n", "gp(# )nf(ls)\n"),
        ("me@host:~$ ls\n", "gp(me@host:~$ )nf(ls)\n"),
        ("(venv) $ ls\n[me@host a]# ls", "gp((venv) $ )nf(ls)\ngp([me@host a]# )nf(ls)"),
    ] {
        assert_eq!(painted(&highlighter, "console", code), expected);
    }
}

#[test]
fn every_listed_grammar_exists_and_keeps_the_text() {
    let highlighter = fresh();
    let code = "a <b> & \"é\" 1\n\n\t中\n";
    let tags = regex::Regex::new("<[^>]*>").unwrap();
    for (grammar, names) in languages::GRAMMARS {
        for name in names.split(' ') {
            assert_eq!(Language::named(name).map(Language::name), Some(*grammar), "{name} is listed twice");
            let html = highlighter.highlight(name, code).unwrap_or_else(|| panic!("{grammar} failed"));
            assert_eq!(htmlize::unescape(tags.replace_all(&html, "")), code, "{grammar}");
        }
    }
}

#[test]
fn unknown_languages_and_huge_blocks_start_nothing() {
    let highlighter = Highlighter::new(Box::new(|| panic!("the stored blocks were asked for")));
    assert_eq!(highlighter.highlight("mermaid", "a\n"), None);
    assert_eq!(highlighter.highlight("js", &"(".repeat(1 << 20)), None);
    assert_eq!(highlighter.highlight("js", &"a\n".repeat(1 << 20)), None);
    assert_eq!(highlighter.highlight("ini", &" ".repeat(1000)), None);
    assert_eq!(highlighter.export(), None);
}

#[test]
fn stored_blocks_spare_the_grammars() {
    let first = fresh();
    let html = first.highlight("rust", "fn a() {}\n");
    let bytes = first.export().unwrap();
    assert_eq!(first.export(), None);

    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let second = Highlighter::new(Box::new(move || {
        counter.fetch_add(1, Ordering::Relaxed);
        Some(bytes.clone())
    }));
    assert_eq!(calls.load(Ordering::Relaxed), 0);
    assert_eq!(second.highlight("rs", "fn a() {}\n"), html);
    assert_eq!(second.export(), None);
    assert_ne!(second.highlight("toml", "fn a() {}\n"), html);
    assert!(second.export().is_some());
    assert_eq!(calls.load(Ordering::Relaxed), 1);
}

#[test]
fn unreadable_stored_bytes_are_dropped() {
    let highlighter = Highlighter::new(Box::new(|| Some(vec![0xff; 40])));
    assert_eq!(painted(&highlighter, "rust", "1\n"), "m(1)\n");
}

#[test]
fn the_cache_keeps_what_was_used_last() {
    let key = |number: u8| Digest::of(&[number]);
    let held = |cache: &mut Cache| (0..50).filter(|&n| cache.get(key(n)).is_some()).collect::<Vec<_>>();
    let mut cache = Cache::new(300, None);
    for number in 0..50 {
        cache.insert(key(number), "x".repeat(80).into());
        cache.get(key(0));
    }
    let bytes = cache.export().unwrap();
    assert!(bytes.len() <= 300);
    assert!(held(&mut cache).len() <= 6);
    assert_eq!(held(&mut Cache::new(300, Some(&bytes))), [0, 48, 49]);

    let mut next = Cache::new(300, Some(&bytes));
    next.insert(key(1), "x".repeat(80).into());
    assert_eq!(held(&mut Cache::new(300, next.export().as_deref())), [0, 1, 49]);
}

#[test]
fn colours_meet_wcag_aa() {
    let luminance = |hex: &str| {
        let channel = |at: usize| {
            let value = f64::from(u8::from_str_radix(&hex[at..at + 2], 16).unwrap()) / 255.0;
            if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
        };
        0.2126 * channel(0) + 0.7152 * channel(2) + 0.0722 * channel(4) + 0.05
    };
    for (dark, backgrounds) in
        [(false, ["ffffff", "f6f8fa", "eeeeee"]), (true, ["000000", "161b22", "282c34"])]
    {
        let sheet = highlight_stylesheet(dark);
        assert!(!sheet.contains("background"));
        assert_eq!(sheet.matches("color:#").count(), 13);
        for colour in sheet.split("color:#").skip(1).map(|rest| &rest[..6]) {
            for background in backgrounds {
                let ratio = luminance(colour) / luminance(background);
                assert!(ratio.max(1.0 / ratio) >= 4.5, "#{colour} on #{background}");
            }
        }
    }
}
