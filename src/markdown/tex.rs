//! Expands a page's TeX macros, and respells what MathJax and KaTeX accept but the converter lacks.

use foldhash::HashMap;

const MOST_EXPANSIONS: usize = 1000;
const LONGEST_FORMULA: usize = 64 << 10;

/// Each with its number of arguments.
const BUILT_IN: &[(&str, usize, &str)] = &[
    ("\\boxed", 1, "{\\color[RGB]{1,2,3}{}#1}"),
    ("\\fbox", 1, "\\boxed{\\text{#1}}"),
    ("\\tiny", 0, "\\color[RGB]{1,2,4}{}"),
    ("\\scriptsize", 0, "\\color[RGB]{1,2,5}{}"),
    ("\\footnotesize", 0, "\\color[RGB]{1,2,6}{}"),
    ("\\small", 0, "\\color[RGB]{1,2,7}{}"),
    ("\\normalsize", 0, ""),
    ("\\large", 0, "\\color[RGB]{1,2,8}{}"),
    ("\\Large", 0, "\\color[RGB]{1,2,9}{}"),
    ("\\LARGE", 0, "\\color[RGB]{1,2,16}{}"),
    ("\\huge", 0, "\\color[RGB]{1,2,17}{}"),
    ("\\Huge", 0, "\\color[RGB]{1,2,18}{}"),
    ("\\set", 1, "\\{#1\\}"),
    ("\\Set", 1, "\\left\\{#1\\right\\}"),
    ("\\abs", 1, "\\left\\lvert #1\\right\\rvert"),
    ("\\norm", 1, "\\left\\lVert #1\\right\\rVert"),
    ("\\pod", 1, "\\quad(#1)"),
    ("\\smash", 1, "{#1}"),
    ("\\mathclap", 1, "{#1}"),
    ("\\require", 1, ""),
    ("\\nobreak", 0, ""),
    ("\\allowbreak", 0, ""),
    ("\\pmb", 0, "\\boldsymbol"),
    ("\\mathds", 0, "\\mathbb"),
    ("\\mathbbm", 0, "\\mathbb"),
    ("\\textnormal", 0, "\\text"),
    ("\\hbox", 0, "\\text"),
    ("\\sgn", 0, "\\operatorname{sgn}"),
    ("\\sech", 0, "\\operatorname{sech}"),
    ("\\sdot", 0, "\\cdot"),
    ("\\dotsb", 0, "\\cdots"),
    ("\\dotsm", 0, "\\cdots"),
    ("\\dotsi", 0, "\\cdots"),
    ("\\dotsc", 0, "\\ldots"),
    ("\\dotso", 0, "\\ldots"),
    ("\\mathellipsis", 0, "\\ldots"),
    ("\\lparen", 0, "("),
    ("\\rparen", 0, ")"),
    ("\\KaTeX", 0, "\\text{KaTeX}"),
    ("\\substack", 1, "\\begin{subarray}{c}#1\\end{subarray}"),
    ("\\textcolor", 2, "{\\color{#1}#2}"),
    ("\\displaylines", 1, "\\begin{gathered}#1\\end{gathered}"),
    ("\\mbox", 0, "\\text"),
    ("\\cr", 0, "\\\\"),
    ("\\hdots", 0, "\\ldots"),
    ("\\TeX", 0, "\\text{TeX}"),
    ("\\LaTeX", 0, "\\text{LaTeX}"),
    ("\\\n", 0, "\\ "),
];

/// The converter knows neither boxes nor sizes, so those ask for colours that no one uses. These are the
/// styles that come of them, and the ones that are meant.
const STYLES: [(&str, &str); 10] = [
    ("color:#010203;", "border:1px solid;padding:0.25em;"),
    ("color:#010204;", "font-size:0.5em;"),
    ("color:#010205;", "font-size:0.7em;"),
    ("color:#010206;", "font-size:0.8em;"),
    ("color:#010207;", "font-size:0.9em;"),
    ("color:#010208;", "font-size:1.2em;"),
    ("color:#010209;", "font-size:1.44em;"),
    ("color:#010210;", "font-size:1.73em;"),
    ("color:#010211;", "font-size:2.07em;"),
    ("color:#010212;", "font-size:2.49em;"),
];

/// An environment, and the name and the arguments of one like it.
const ENVIRONMENTS: [(&str, &str, &str); 4] = [
    ("eqnarray", "array", "{rcl}"),
    ("eqnarray*", "array", "{rcl}"),
    ("split", "aligned", ""),
    ("smallmatrix", "matrix", ""),
];

/// The commands that have a form with a star.
const STARRED: [&str; 5] = ["\\operatorname", "\\hspace", "\\vspace", "\\tag", "\\\\"];

/// The macros that a page has defined so far, each with its number of arguments.
#[derive(Default)]
pub(super) struct Macros(HashMap<String, (usize, String)>);

impl Macros {
    /// The formula without macros and their definitions, or what keeps it from that.
    pub fn expand(&mut self, tex: &str) -> Result<String, String> {
        let (mut out, mut input, mut expansions) = (String::new(), tex.to_owned(), 0);
        if tex.len() > LONGEST_FORMULA {
            return Err("it is too long".to_owned());
        }
        let mut rest = &*input;
        while let Some(at) = rest.find('\\') {
            out.push_str(&rest[..at]);
            rest = &rest[at..];
            let command = token(&mut rest);
            let Some(expansion) = self.substitute(command, &mut rest) else {
                self.copy(command, &mut rest, &mut out);
                // The converter would take the star for a part of the name.
                out.extend((rest.starts_with('*') && !STARRED.contains(&command)).then_some(' '));
                continue;
            };
            expansions += 1;
            input = expansion + rest;
            if expansions > MOST_EXPANSIONS || out.len() + input.len() > LONGEST_FORMULA {
                return Err("its macros expand without end".to_owned());
            }
            rest = &input;
        }
        Ok(with_place_for_tag(out + rest))
    }

    fn substitute(&self, command: &str, rest: &mut &str) -> Option<String> {
        let built_in = || {
            BUILT_IN.iter().copied().find(|(name, ..)| *name == command).map(|(_, count, body)| (count, body))
        };
        let (count, body) = self.0.get(command).map(|(count, body)| (*count, &**body)).or_else(built_in)?;
        let arguments: Vec<_> = (0..count).map(|_| argument(rest)).collect();
        let mut pieces = body.split('#');
        let mut expansion = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let position = piece.bytes().next().and_then(|digit| digit.checked_sub(b'1'));
            match position.and_then(|position| arguments.get(usize::from(position))) {
                _ if expansion.len() > LONGEST_FORMULA => break,
                // The space keeps a command from running into the letters after it.
                Some(argument) if ends_in_command(&expansion) || ends_in_command(argument) => {
                    expansion.extend([" ", argument, " ", &piece[1..]]);
                }
                Some(argument) => expansion.extend([argument, &piece[1..]]),
                None => expansion.extend(["#", piece]),
            }
        }
        Some(if ends_in_command(&expansion) { expansion + " " } else { expansion })
    }

    /// Appends a command that is no macro, unless it defines one.
    fn copy(&mut self, command: &str, rest: &mut &str, out: &mut String) {
        match command {
            "\\newcommand" | "\\renewcommand" | "\\providecommand" | "\\def" | "\\gdef" => {
                let name = argument(rest).trim().to_owned();
                let (parameters, after) = rest.split_at(rest.find('{').unwrap_or(0));
                let count = parameters
                    .bytes()
                    .filter(u8::is_ascii_digit)
                    .max()
                    .map_or(0, |digit| usize::from(digit - b'0'));
                *rest = after;
                self.0.insert(name, (count, argument(rest).to_owned()));
            }
            "\\DeclareMathOperator" => {
                let star = if rest.starts_with('*') { token(rest) } else { "" };
                let name = argument(rest).trim().to_owned();
                self.0.insert(name, (0, format!("\\operatorname{star}{{{}}}", argument(rest))));
            }
            "\\begin" | "\\end" if !next_argument(rest).is_empty() => {
                let name = argument(rest);
                let like = ENVIRONMENTS.into_iter().find(|(known, ..)| *known == name);
                let (name, arguments) = like.map_or((name, ""), |(_, name, arguments)| (name, arguments));
                out.extend([command, "{", name, "}", if command == "\\begin" { arguments } else { "" }]);
            }
            "\\left" | "\\right" if rest.trim_start().starts_with(['<', '>']) => {
                out.extend([command, if argument(rest) == "<" { "\\langle " } else { "\\rangle " }]);
            }
            // MathJax shows an underscore in text as it is.
            "\\text" | "\\texttt" | "\\textrm" | "\\textit" | "\\textbf"
                if is_plain_with_underscore(next_argument(rest)) =>
            {
                out.extend([command, "{", &argument(rest).replace('_', "\\_"), "}"]);
            }
            _ => out.push_str(command),
        }
    }
}

/// The converter takes `\tag` and `\label` only inside an environment that numbers its lines.
fn with_place_for_tag(tex: String) -> String {
    const NUMBERING: [&str; 4] = ["equation", "align", "gather", "multline"];
    let mut environments = tex.split("\\begin{").skip(1).filter_map(|rest| rest.split(['}', '*']).next());
    let has_tag = ["\\tag{", "\\tag ", "\\label{"].iter().any(|command| tex.contains(command));
    match has_tag && !environments.any(|name| NUMBERING.contains(&name)) {
        true => format!("\\begin{{equation*}}{tex}\\end{{equation*}}"),
        false => tex,
    }
}

/// The converter's MathML, with the [`STYLES`] that its colours stand for.
pub(super) fn restyled(mathml: String) -> String {
    let used = STYLES.into_iter().filter(|(color, _)| mathml.contains(color));
    Vec::from_iter(used).into_iter().fold(mathml, |mathml, (color, style)| mathml.replace(color, style))
}

fn is_plain_with_underscore(text: &str) -> bool {
    text.contains('_') && !text.contains(['$', '\\'])
}

fn ends_in_command(tex: &str) -> bool {
    let before = tex.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    before.len() < tex.len() && before.ends_with('\\')
}

/// Takes one command or character.
fn token<'t>(rest: &mut &'t str) -> &'t str {
    let start = usize::from(rest.starts_with('\\'));
    let letters = rest[start..].bytes().take_while(u8::is_ascii_alphabetic).count();
    let one = rest[start..].chars().next().map_or(0, char::len_utf8);
    let token;
    (token, *rest) = rest.split_at(start + if start == 1 && letters > 0 { letters } else { one });
    token
}

fn next_argument(mut rest: &str) -> &str {
    argument(&mut rest)
}

/// Takes a group, which it gives without its braces, or else one token.
fn argument<'t>(rest: &mut &'t str) -> &'t str {
    *rest = rest.trim_start();
    let (whole, mut depth) = (*rest, 0);
    if !whole.starts_with('{') {
        return token(rest);
    }
    while !rest.is_empty() {
        match token(rest) {
            "{" => depth += 1,
            "}" if depth == 1 => return &whole[1..whole.len() - rest.len() - 1],
            "}" => depth -= 1,
            _ => {}
        }
    }
    // It has no end, which the converter is left to report.
    *rest = whole;
    ""
}
