mod blocks;
mod dialects;
mod inlines;
mod outlines;
mod pages;
mod summaries;

use std::cell::RefCell;

use super::*;
use crate::diagnostic::Diagnostic;

type Render = fn(&str, Options) -> Result<String>;
type Links<'a> = &'a mut dyn FnMut(&str, Range<usize>) -> Option<String>;

/// Hands links to a closure, and puts the start of its place into each error.
struct LinkHost<'a>(RefCell<Links<'a>>);

impl Host for LinkHost<'_> {
    fn link(&self, destination: &str, place: &Place) -> Option<String> {
        self.0.borrow_mut()(destination, place.range.clone())
    }

    fn locate(&self, diagnostic: Diagnostic, place: &Place) -> Diagnostic {
        diagnostic.note(place.range.start.to_string())
    }
}

fn options() -> Options<'static> {
    static LIMITS: std::sync::LazyLock<Limits> = std::sync::LazyLock::new(Limits::default);
    Options::new(Settings::standard(), &LIMITS)
}

fn run(render: Render, text: &str, links: Links) -> Result<String> {
    render(text, Options { host: &LinkHost(RefCell::new(links)), ..options() })
}

fn page(text: &str) -> String {
    render(text, options()).unwrap()
}

fn teaser(text: &str) -> String {
    summary(text, options()).unwrap()
}

fn outline(text: &str) -> Outline {
    detached_outline(text, options(), None).unwrap()
}

fn first_heading(text: &str) -> Option<String> {
    title(text, options())
}

fn plain_text(text: &str) -> String {
    super::plain_text(text, options()).unwrap()
}

fn code_ranges(text: &str) -> Vec<Range<usize>> {
    verbatim_ranges(text, Settings::standard())
}

/// The usual settings, with each of `names` the other way.
fn switched(names: &str) -> Settings {
    let mut settings = Settings::standard().clone();
    for wanted in names.split_whitespace() {
        let (_, switch) = settings.switches().into_iter().find(|(name, _)| *name == wanted).unwrap();
        *switch = !*switch;
    }
    settings
}

/// Checks each text's HTML, in which line ends, the names of tabs and the usual class names are left out.
#[track_caller]
fn check(settings: &Settings, cases: &[(&str, &str)]) {
    let names = regex::Regex::new(
        " name=\"tabs-[0-9a-f]+\"|markdown-alert markdown-alert-|markdown-alert-| type=\"radio\"",
    )
    .unwrap();
    let wrong = cases.iter().filter_map(|(text, expected)| {
        let html = render(text, Options { settings, ..options() }).unwrap();
        let short = names.replace_all(&html, "").replace(">\n", ">").replace('"', "'");
        (short != *expected).then(|| format!("{text:?}\n    gives {short:?}\n    not   {expected:?}"))
    });
    let wrong: Vec<_> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Each destination that is offered, with the text at its range.
fn offered(render: Render, text: &str) -> Vec<(String, &str)> {
    let mut calls = Vec::new();
    let mut note = |destination: &str, range: Range<usize>| {
        calls.push((destination.to_owned(), &text[range]));
        None
    };
    run(render, text, &mut note).unwrap();
    calls
}

#[test]
fn random_text_keeps_every_promise() {
    const PIECES: &str = "\n|\n|\n\n|\n\n| | |    |\t|# |## |> |- |1. |[ ] |```|`|*|**|_|~~|[|]|(|)|![|](a.md)|[^a]|\
        [^b]|[^a]: |[^B]: |[r]: /u|[r]|<|>|<a href=\"x\">|</a>|<div id=a>|</div>|<p>|<!--|-->|<!--more-->|<script>|\
        <img srcset='a 1x,b'>|\"|=|{#a}|{|}|\\|&amp;|https://|www.|a.b/|a|é|中|，|---|===|[!NOTE]|\
        {% highlight c %}|{% endhighlight %}";
    let pieces: Vec<&str> = PIECES.split('|').chain(["|", "\n|-|\n"]).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let text: String = (0..random.usize(..30)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let crlf = text.replace('\n', "\r\n");
        let (html, facts) = (page(&text), outline(&text));
        assert_eq!(page(&crlf), html, "{text:?}");
        assert_eq!(teaser(&crlf), teaser(&text), "{text:?}");
        assert_eq!(offered(render, &crlf).len(), offered(render, &text).len(), "{text:?}");
        let mut ids = std::collections::HashSet::new();
        for Heading { level, id, .. } in &facts.headings {
            assert!(!id.is_empty() && ids.insert(id), "{text:?}");
            assert!(html.contains(&format!("<h{level} id=\"{id}\"")), "{text:?}");
        }
        assert!(code_ranges(&crlf).windows(2).all(|pair| pair[0].end <= pair[1].start), "{text:?}");
        assert!(!plain_text(&text).contains('\n'), "{text:?}");
    }
}
