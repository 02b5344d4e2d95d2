//! Inputs on which a fuzzer made gen fail.

use super::*;

/// The fuzzers are not built with the tests, so this keeps their checks true of ordinary input.
#[test]
fn every_target_passes_on_ordinary_input() {
    let inputs: [&[u8]; 5] = [
        b"",
        b"---\ntitle: a\n---\n# A {{ name }} <%= name %> [b](c.md)\n",
        b"+++\nkeep = true\n+++\n{{ nope( }}\xff",
        b"gen:keep a\nmine\ngen:end\n\x0cgen:keep a\ngen:end\n",
        b"gen-manifest 1\n00000000000000000000000000000001 file a\ndamaged\n",
    ];
    let mut targets = vec![gen_language, mote, front_matter, data, markdown, keep_regions, manifest, cache];
    targets.extend(
        [(cfg!(feature = "ejs"), ejs as fn(&[u8])), (cfg!(feature = "jinja"), jinja)]
            .into_iter()
            .filter_map(|(is_built, target)| is_built.then_some(target)),
    );
    targets.iter().for_each(|target| inputs.into_iter().for_each(target));
}

#[test]
fn a_terminal_escape_in_the_name_of_a_file() {
    gen_language(b"{{ call '\x1b[2J' }}\x0c{{ nope }}");
}

#[test]
#[cfg(feature = "ejs")]
fn an_error_after_lone_carriage_returns() {
    ejs(b"<%= \r\r\r\r\r\r\r\r\r\rxs %> <%= f %>");
}

#[test]
fn raw_text_in_the_argument_of_a_shortcode() {
    markdown(b"{{< figure src=a caption=\"{% raw %}{{ b }}{% endraw %}\" >}}");
}

/// `MARKDOWN_CASES=1000000` runs it at length.
#[test]
fn random_markdown_passes() {
    const PIECES: &str = "\n|\n|\n|\n\n|\n\n| | |    |\n    |\n    |\t|\r\n|# |## |> |- |1. |: |```|~~~|`|*|**|_|~|^|^^|[|]|(|)|![|](a.md)|\
        [^a]|[^a]: |<|>|\"|=|==|{|}|\\|a|a|é|中|：|---|!!! a|!!! a \"|???+ a|=== \"a\"|===+ \"|:::|:::a|::: code-group|::: tab|///|/// a|\
        [!a]|[!a]- |$|$$|\\(|\\)|\\[|\\]|```math|\\frac|\\def\\a{|\\a|\\text{|#1|{: .a}|{#a}|{ width=1 }|{:toc}|[TOC]|:tada:|:material-a:|++a++|\
        *[a]: b|[[a]]|[[|]]|![[a]]|![[a#a]]|![[a#^abcd]]|^abcd|%%|<div markdown>|<p markdown>|<div>|</div>|</p>|<pre>|<!--|-->|<!--more-->|\
        {{< a >}}|{{< /a >}}|{{% a %}}|{{% /a %}}|{{< b >}}|{{< /b >}}|{{</* a */>}}|{{<|>}}|{{< details >}}|{{< /details >}}|{{< ref a >}}|\
        {{< figure src=a caption=\"|{{< include a >}}|{{ a(b=[1,|) }}|{% a() %}|{% end %}|{{#include a:2}}|{{#rustdoc_include a:1:1}}|--8<--|--8<-- \"a:2:3\"|\
        {% raw %}|{% endraw %}|{% highlight c %}|{% endhighlight %}|{% if a %}|{% else %}|{% endif %}|{% for a in (1..2) %}|{% endfor %}|\
        {{ a|{{ 'é'| }}|{%- |-%}|{% link a %}|rust {1} linenos title=a|# (1)!|```mermaid|```admonish|```admonish title=|`#!a `|\
        {:a: .b}|{:a}|\n^\n|\\begin{a}|\\end{a}|[r]: u|<img>|<hr>|{::options parse_block_html=\"true\" /}|{::comment}|{:/}|/// caption";
    let pieces: Vec<&str> = PIECES
        .split('|')
        .chain(["|", "\n|-|\n", "\n|===", "\n| `a|é` |", " | slice: -1", " | truncate: 1"])
        .collect();
    let cases = std::env::var("MARKDOWN_CASES").map_or(400, |count| count.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(cases);
    let failures = (0..cases).filter_map(|_| {
        let text: String = (0..random.usize(..24)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        std::panic::catch_unwind(|| markdown(text.as_bytes())).err().map(|_| text)
    });
    assert_eq!(failures.take(12).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn random_front_matter_passes() {
    const PIECES: &str =
        "\n|\n|\n|\r\n|\n | |\t|\u{a0}|a|é|draft|: |:| = |\"|'|[|]|[t]|{|}|,|- |#|true|1|---|+++|<!--|-->";
    let pieces = Vec::from_iter(PIECES.split('|'));
    let mut random = fastrand::Rng::with_seed(1);
    let failures = (0..20_000).filter_map(|case| {
        let fence = ["---\n", "+++\n", ""][case % 3];
        let keys: String = (0..random.usize(..14)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let text = format!("{fence}{keys}\n{fence}");
        std::panic::catch_unwind(|| front_matter(text.as_bytes())).err().map(|_| text)
    });
    assert_eq!(failures.take(12).collect::<Vec<_>>(), [""; 0]);
}
