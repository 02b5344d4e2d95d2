//! Random text is printed in each context of HTML and XML, and read back with real parsers.

use html5gum::{DefaultEmitter, Token, Tokenizer};
use percent_encoding::percent_decode_str;
use serde_json::json;

use super::texts::{routes, texts};

/// Checks `read(output, text)` for each text at the `@` of `template`, by each route.
fn for_each_output(name: &str, template: &str, check: impl Fn(&str, &str) -> bool) {
    let (before, after) = template.split_once('@').unwrap();
    for (route, engine) in routes(name, before, after).iter().enumerate() {
        for text in texts() {
            let output = engine.render(name, &json!({"v": text})).unwrap();
            assert!(check(&output, &text), "{template} by route {route} with {text:?} gives {output:?}");
        }
    }
}

/// The outline of an HTML text, as its tags and attribute names, and all its values and texts joined.
fn parse_html(html: &str) -> (String, String) {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let (mut outline, mut content) = (Vec::new(), Vec::new());
    for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
        match token {
            Token::StartTag(tag) => {
                outline.extend([b"<", &tag.name[..]].concat());
                for (name, value) in &tag.attributes {
                    outline.extend([b" ", &name[..]].concat());
                    content.extend(value.iter().filter(|_| &name[..] != b"type"));
                }
            }
            Token::EndTag(tag) => outline.extend([b"</", &tag.name[..]].concat()),
            Token::String(text) => content.extend(text.iter()),
            Token::Comment(_) => outline.push(b'!'),
            _ => {}
        }
    }
    (String::from_utf8(outline).unwrap(), String::from_utf8(content).unwrap())
}

/// Checks that the document keeps its outline, and that `read` gets the text back from its content.
fn check_html(template: &str, read: impl Fn(&str, &str) -> bool) {
    let (outline, _) = parse_html(template);
    for_each_output("a.html", template, |output, text| {
        let (found, content) = parse_html(output);
        found == outline && read(&content, text)
    });
}

#[test]
fn html_text_and_attributes() {
    for template in [
        "<p>@</p>",
        "<title>@</title>",
        "<textarea>@</textarea>",
        "<a title=\"@\" hidden>",
        "<a data-x='@' hidden>",
        "<iframe srcdoc=\"@\" hidden></iframe>",
        "<a href=\"@\" hidden>",
    ] {
        check_html(template, |content, text| content == text);
    }
    check_html("<a title=x@ hidden>", |content, text| content[1..] == *text);
    check_html("<!-- @ --><p>", |content, _| content.is_empty());
    check_html("<!--@--><p>", |content, _| content.is_empty());
}

#[test]
fn markup_stays_inside_whatever_holds_it() {
    for template in [
        "<a title=\"@\" hidden>",
        "<a data-x='@' hidden>",
        "<a data-x=x@ hidden>",
        "<a href=\"/?q=@\" onclick=\"f('@')\" style=\"content: '@'\">",
        "<title>@</title><textarea>@</textarea><!-- @ -->",
        "<script>a = \"@\"; // @\n</script><style>a { content: '@' }</style>",
    ] {
        for text in texts() {
            let source = template.replace('@', "{{ v | safe }}");
            let output =
                gen_build::Engine::new().render_source("a.html", &source, &json!({"v": text})).unwrap();
            assert_eq!(
                parse_html(&output).0,
                parse_html(template).0,
                "{template} with {text:?} gives {output:?}"
            );
        }
    }
}

#[test]
fn urls() {
    let decoded =
        |part: &str| percent_decode_str(&part.replace('+', " ")).decode_utf8().unwrap().into_owned();
    check_html("<a href=\"/s?q=@&amp;n=1#top\">", |url, text| {
        let query = url.split('#').next().unwrap().split_once('?').unwrap().1;
        let pairs: Vec<_> =
            query.split('&').map(|pair| pair.split_once('=').map(|(_, value)| decoded(value))).collect();
        pairs == [Some(text.to_owned()), Some("1".to_owned())]
    });
    check_html("<img srcset=\"/@.png 2x\">", |srcset, _| srcset.split_ascii_whitespace().count() == 2);
}

#[test]
fn json_in_a_script() {
    let reads = |json: &str, text: &str| {
        serde_json::from_str::<serde_json::Value>(json).ok() == Some(json!({"a": text}))
    };
    check_html(r#"<script type="application/ld+json">{"a": "@"}</script>"#, reads);
    check_html(r#"<script type="application/json">{"a": @}</script>"#, reads);
}

#[cfg(feature = "ejs")]
#[test]
fn javascript() {
    let context = rquickjs::Context::full(&rquickjs::Runtime::new().unwrap()).unwrap();
    let run = |code: &str| context.with(|js| js.eval::<String, _>(format!("var a, f = x => x; {code}")).ok());
    for template in [
        "<script>a = @; a</script>",
        "<script>a = 4 / 2; a = \"@\"; a</script>",
        "<script>a = /['\"]/; a = '@'; a</script>",
        "<script>/* ' */ a = `@`; a</script>",
        "<script>a = `${f({b: @}).b}`; a</script>",
        "<a onclick=\"f(@)\">",
        "<a onclick=\"f('@')\">",
        "<a onclick='f(&quot;@&quot;)'>",
    ] {
        check_html(template, |code, text| run(code).as_deref() == Some(text));
    }
    check_html("<script>a = /^(?:@)$/;</script>", |code, text| {
        run(&format!("{code} String(a.test({}))", json!(text))).as_deref() == Some("true")
    });
    check_html("<script>a = 'kept'; /*@*/ a</script>", |code, _| run(code).as_deref() == Some("kept"));
    check_html("<script>a = 'kept'; // @\n a</script>", |code, _| run(code).as_deref() == Some("kept"));
    check_html("<a href=\"javascript:f('@')\">", |url, text| {
        run(&percent_decode_str(&url["javascript:".len()..]).decode_utf8().unwrap()).as_deref() == Some(text)
    });
}

/// The tokens of a style sheet, with those in brackets in one flat list.
fn css_tokens<'a>(parser: &mut cssparser::Parser<'a>) -> Vec<cssparser::Token<'a>> {
    use cssparser::Token::{CurlyBracketBlock, Function, ParenthesisBlock, SquareBracketBlock};
    let mut tokens = Vec::new();
    while let Ok(token) = parser.next().cloned() {
        let opens = matches!(token, CurlyBracketBlock | Function(_) | ParenthesisBlock | SquareBracketBlock);
        tokens.push(token);
        if opens {
            tokens.extend(
                parser
                    .parse_nested_block(|inner| Ok::<_, cssparser::ParseError<()>>(css_tokens(inner)))
                    .unwrap(),
            );
            tokens.push(cssparser::Token::CloseParenthesis);
        }
    }
    tokens
}

#[test]
fn css() {
    use cssparser::Token::{Colon, Ident, QuotedString, Semicolon, UnquotedUrl};
    let check = |template: &str, holds: fn(&[cssparser::Token], &str) -> bool| {
        check_html(template, |css, text| {
            let tokens = css_tokens(&mut cssparser::Parser::new(css));
            matches!(&tokens[..], [Ident(_), Colon, value @ .., Semicolon, Ident(last), Colon, Ident(_)] if *last == "z" && holds(value, text))
        })
    };
    for template in
        ["<style>a: \"@\"; z: b</style>", "<p style=\"a: '@'; z: b\">", "<p style='a: url(@); z: b'>"]
    {
        check(
            template,
            |value, text| matches!(value, [QuotedString(read) | UnquotedUrl(read)] if *read == text),
        );
    }
    for template in ["<style>a: @; z: b</style>", "<p style=\"a: @; z: b\">"] {
        check(template, |value, _| {
            !value.iter().any(|token| {
                *token == Semicolon
                    || matches!(token, cssparser::Token::BadString(_) | cssparser::Token::BadUrl(_))
            })
        });
    }
}

#[test]
fn xml() {
    let content = |xml: &str| {
        let document = roxmltree::Document::parse(xml).ok()?;
        let values = document.descendants().flat_map(|node| {
            node.attributes().map(|attribute| attribute.value()).chain(node.text().filter(|_| node.is_text()))
        });
        Some(values.collect::<String>())
    };
    for name in ["a.xml", "a.svg", "a.csproj"] {
        for template in ["<a>@</a>", "<a b=\"@\"/>", "<a b='@'/>", "<a><![CDATA[@]]></a>"] {
            for_each_output(name, template, |xml, text| {
                content(xml) == Some(text.replace(['\u{1}', '\u{ffff}'], ""))
            });
        }
        for_each_output(name, "<a><!--@--></a>", |xml, _| {
            content(xml).is_some_and(|content| content.is_empty())
        });
    }
}

#[test]
fn any_markdown_leaves_xml_well_formed() {
    let template = "<a b=\"{{ v | markdown }}\"><b>{{ v | markdown }}</b><c><![CDATA[{{ v | markdown }}]]></c><!-- {{ v | markdown }} --></a>";
    for text in texts() {
        let xml = gen_build::Engine::new().render_source("a.xml", template, &json!({"v": text})).unwrap();
        assert!(roxmltree::Document::parse(&xml).is_ok(), "{text:?} gives {xml}");
    }
}
