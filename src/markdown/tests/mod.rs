mod outlines;
mod pages;
mod summaries;

use super::*;

type Render = fn(&str, Options, Links) -> Result<String, SpannedError>;

fn run(render: Render, text: &str, links: Links) -> Result<String, SpannedError> {
    render(text, Options { highlighter: None, limits: &Limits::default() }, links)
}

fn page(text: &str) -> String {
    run(render, text, &mut |_, _| None).unwrap()
}

fn teaser(text: &str) -> String {
    run(summary, text, &mut |_, _| None).unwrap()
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
