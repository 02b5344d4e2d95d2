//! What other generators' parsers read otherwise than CommonMark. The expected values are theirs.

use super::*;

fn with(switches: &[&str], heading_ids: HeadingIds, text: &str) -> String {
    let mut settings = Settings { heading_ids, ..Settings::standard().clone() };
    for (name, switch) in settings.switches() {
        *switch ^= switches.contains(&name);
    }
    render(text, Options { settings: &settings, ..options() }).unwrap().replace('\n', "")
}

#[track_caller]
fn assert_gives(switches: &[&str], cases: &[(&str, &str)]) {
    for (text, part) in cases {
        let html = with(switches, HeadingIds::GitHub, text);
        assert!(html.contains(part), "{text:?} gives {html}");
    }
}

#[test]
fn python_markdown_needs_fewer_blank_lines() {
    assert_gives(
        &["python_markdown", "indented_html", "tight_headings", "math_brackets", "pipes_in_code"],
        &[
            ("[a][r].\n[r]: https://x.org", "<p><a href=\"https://x.org\">a</a>.</p>"),
            ("Text\n[r]: is no definition", "[r]: is no definition"),
            ("<hr>\n## After", "<h2 id=\"after\">After</h2>"),
            (
                "<details>\n<summary>S</summary>\n```\n<b>\n```\n</details>",
                "<pre><code>&lt;b&gt;</code></pre></details>",
            ),
            ("!!! note Some words\n\n    Body", "Note</p><p>Body</p></div>"),
            ("##Usage##\n\n## C#", ">Usage</h2><h2 id=\"c\">C#</h2>"),
            ("\\begin{align}\na &= b\n\\end{align}", "<math"),
            ("| a | b |\n|-|-|\n| `x | y` | z |", "<td><code>x | y</code></td><td>z</td>"),
            (
                "| `a|b` | c |\n|-|-|\n| ``x\\|`|`` | z |",
                "<th><code>a|b</code></th><th>c</th></tr></thead><tbody><tr><td><code>x|`|</code></td><td>z",
            ),
            ("```\n| a |\n|-|\n| `x|y` |\n```", "`x|y`"),
            ("| a |\n|-|\n| b |\n```\necho `ls | wc`\n```", "`ls | wc`"),
            ("| a |\n|-|\n| b |\n## `a|b`\n- `c|d`", "<code>a|b</code></h2><ul><li><code>c|d</code>"),
            ("Use `a | b` here\n- +", "<code>a | b</code>"),
            ("<div>\n<pre>\n~~~~\n a\n</pre>\n</div>\n\ntext", "</pre></div><p>text</p>"),
            ("<div>\n<!--\n```\na\n```\n-->\n</div>", "```--></div>"),
            ("/// note\n\\begin{align}\na &= b\n\\end{align}\n///", "<math"),
            ("\\[ x \\]", "<math"),
            ("A \\[[1](//a.org/a_b)\\] \\[a_b\\]", "A [<a href=\"//a.org/a_b\">1</a>] [a_b]"),
            ("    :::python\n    a", "<code class=\"language-python\">a<"),
            ("    ::1\n    a", "<code>::1a<"),
            ("`**a` b **** c, 2**3 **** **** d", "b **** c, 2**3 **** **** d"),
            ("Out in\n2020. Run:\n```\na\n```", "Run:</p><pre><code>a<"),
            ("- a\n```\nb\n ````\n\nc\n\n```\nd\n```", "</ul><p>c</p><pre><code>d<"),
            ("## A {role=admin}", "A {role=admin}</h2>"),
            ("    #!/bin/sh\n    a", "<code>#!/bin/sha<"),
            ("<br/>\n_a_", "<br/><em>a</em>"),
            ("##\u{a0}New types", "<h2 id=\"new-types\">"),
            ("1. a\n```\nb\n\n```\nc\n1. d", "<li>a<pre><code>b</code></pre>c</li><li>d</li>"),
            ("- a\n\n```\n- b\n```\n```\nc\n```", "</ul><pre><code>- b</code></pre><pre><code>c"),
            (
                "```a tab=\"One\"\n```\n\n```b tab=\"Two (2)\"\n```\n\nc",
                "/>Two (2)</label><div class=\"tab\"><pre>",
            ),
            ("```{.c file=internal}\n```", "<pre><code class=\"language-c\"></code></pre>"),
            ("![a](//a){ role=\"img\" }", "role=\"img\" />"),
            ("$\\alpha*2$", "<math"),
            ("**Note:**text and 2**(3)**4", "<strong>Note:</strong>text"),
            ("/// caption\nText\n///", "markdown-alert-caption\"><p>Text"),
        ],
    );
}

#[test]
fn kramdown_keeps_every_cell_and_hides_its_markers() {
    let switches =
        ["headless_tables", "kramdown_extensions", "pipes_in_code", "footnote_labels", "indented_html"];
    assert_gives(
        &switches,
        &[
            ("| a | b |\n|---+--:|\n| 1 | 2 |", "<td>1</td><td style=\"text-align: right\">2</td>"),
            ("| a | b |\n|---|\n| 1 | 2 | 3 |\n|===\n| 4 | 5 |", "<td>3</td></tr><tr><td>4</td>"),
            (
                "|---|---|\n| a | b |\n|---|---|\n| `x|y` | z |\n|---|---|",
                "<th>b</th></tr></thead><tbody><tr><td><code>x|y</code></td><td>z</td></tr></tbody>",
            ),
            ("{:ref: .a}\ntext\n{:ref}", "<p class=\"a\">text</p>"),
            ("```\n{:ref: .a}\n```\n\ntext\n{:ref}", "<p>text"),
            ("```\n{::options parse_block_html=\"true\" /}\n```\n\n<div>\n*a*\n</div>", "<div>*a*</div>"),
            ("| a | `b|c` |\n| d | e |", "<td><code>b|c</code></td>"),
            ("**[a](//a)****b.** c", "</a></strong><strong>b.</strong> c"),
            ("as ~/.a, and (~/.b) ~~c~~", "as ~/.a, and (~/.b) <del>c</del>"),
            ("<!--a\n-->[A](//a) *b*", "--><p><a href=\"//a\">A</a> <em>b</em></p>"),
            ("- {:#x} one\n\n- two", "<li id=\"x\"><p> one"),
            ("a | b | c\n--- | ---\n1 | 2 | 3", "<th>c</th></tr></thead><tbody><tr><td>1</td>"),
            (
                "<p>x</p>\n<table>\n\n        <tr><td>a\n\n*z*</td></tr>\n</table>\n\n*b*",
                "<tr><td>a*z*</td></tr></table><p><em>",
            ),
            ("<div title=\":tada:\">\n:tada: <code>:tada:</code></div>", ":tada:\">🎉 <code>:tada:<"),
            ("* x\n^\n* y", "</ul><!-- --><ul>"),
            ("a\\\\\nb", "a<br />b"),
            (
                "{::options parse_block_html=\"true\" /}\n\n<div>\n## H\n</div>",
                "<div><h2 id=\"h\">H</h2></div>",
            ),
            ("<p markdown=\"1\">\n- me\n</p>", "<p>- me</p>"),
            ("<aside markdown=\"1\">\n<img src=\"//a\">\n<i>\n*so*\n</i>\n</aside>", "<em>so</em>"),
            ("a[^note]\n\n[^note]: b", "href=\"#fn:note\" id=\"fnref:note\""),
        ],
    );
    assert_eq!(with(&switches, HeadingIds::GitHub, "a\n\n[^unused]: secret"), "<p>a</p>");
    assert_gives(
        &["parse_block_html"],
        &[("<div>\n*a*\n</div>\n\n<pre>\n*b*\n</pre>", "<em>a</em></p></div><pre>*b*</pre>")],
    );
}

#[test]
fn single_dollars_can_be_text() {
    assert_gives(
        &["single_dollars"],
        &[("'$Id$' *a $b* c$", "'$Id$' <em>a $b</em> c$"), ("$a$ $$b$$", "$a$ <math")],
    );
}

#[test]
fn comments_can_be_left_out() {
    assert_gives(&["html_comments"], &[("<!-- a\n\nb -->\n\nc <!-- d --><b>e</b>", "<p>c <b>e</b></p>")]);
    assert!(!with(&["html_comments"], HeadingIds::GitHub, "<!-- a\n\nb -->").contains('b'));
}

#[test]
fn ids_follow_each_generators_reading_of_a_heading() {
    for (style, heading, id) in [
        (HeadingIds::Hugo, "**What's new**", "what"),
        (HeadingIds::Hugo, "[It’s x](/)", "its-x"),
        (HeadingIds::Hugo, "[**x** y](/) z", "x-z"),
        (HeadingIds::Hugo, "*a_b c* `d_e`", "a_-d_e"),
        (HeadingIds::Hugo, "हिन्दी m² ٣", "हनद-m-٣"),
        (HeadingIds::Blackfriday, "हिन्दी İs", "ह-न-द-is"),
        (HeadingIds::KramdownGfm, "a\u{200c}b é", "ab-é"),
        (HeadingIds::Zola, "GET /users/{id}", "get-users"),
        (HeadingIds::ZolaSafe, "Café Über", "Café_Über"),
        (HeadingIds::MkDocs, "The $\\alpha$ x", "the-alpha-x"),
        (HeadingIds::MkDocsCased, "Getting Started!", "Getting-Started"),
        (HeadingIds::PythonUnicode, "Вопросы & ответы", "вопросы-ответы"),
        (HeadingIds::MdBook, "Step\u{a0}1", "step-1"),
    ] {
        let html = with(&["smart_punctuation"], style, &format!("## {heading}"));
        assert!(html.starts_with(&format!("<h2 id=\"{id}\"")), "{html}");
    }
    let html = with(&[], HeadingIds::KramdownGfm, "<div markdown=\"1\">\n## 1. Café\n</div>\n\n## 1. Café");
    assert!(html.contains("id=\"caf\"") && html.contains("id=\"1-café\""), "{html}");
}
