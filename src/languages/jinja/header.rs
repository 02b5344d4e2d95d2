//! The first line `#jinja2: key: value, …`, with which a template sets up Ansible's Jinja.

use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::template::{Options, Unparsed};

const MARK: &str = "#jinja2:";
const KEYS: [&str; 10] = [
    "trim_blocks",
    "lstrip_blocks",
    "variable_start_string",
    "variable_end_string",
    "block_start_string",
    "block_end_string",
    "comment_start_string",
    "comment_end_string",
    "keep_trailing_newline",
    "newline_sequence",
];

/// The template's options with those of its header, and where its text starts.
pub(super) fn read(unparsed: &Unparsed) -> Result<(Options, usize)> {
    let (mut options, text) = (unparsed.options.clone(), &unparsed.source.text[unparsed.start..]);
    let Some(line) = text
        .split_inclusive('\n')
        .next()
        .filter(|line| line.starts_with(MARK) && !options.dialect.ignores_header)
    else {
        return Ok((options, unparsed.start));
    };
    options.dialect.is_ansible = true;
    let mut start = unparsed.start + MARK.len();
    for pair in line[MARK.len()..].split(',') {
        let place = start + pair.len() - pair.trim_start().len()..start + pair.trim_end().len();
        if !pair.trim().is_empty() {
            set(&mut options, pair).map_err(|error| error.at(&unparsed.source, place))?;
        }
        start += pair.len() + 1;
    }
    Ok((options, unparsed.start + line.len()))
}

fn set(options: &mut Options, pair: &str) -> Result<()> {
    let (key, written) =
        pair.split_once(':').ok_or_else(|| Diagnostic::error("expected `key: value` in this header"))?;
    let (key, written) = (key.trim(), written.trim());
    let quoted = ['"', '\''].into_iter().find_map(|quote| written.strip_prefix(quote)?.strip_suffix(quote));
    let text = || {
        quoted
            .filter(|text| !text.is_empty())
            .map(str::to_owned)
            .ok_or_else(|| Diagnostic::error(format!("`{key}` must be text in quotes")))
    };
    // Python takes any text but the empty one for true, even "False".
    let flag = || match (quoted, written) {
        (Some(text), _) => Ok(!text.is_empty()),
        (None, "True" | "true" | "1") => Ok(true),
        (None, "False" | "false" | "0") => Ok(false),
        _ => Err(Diagnostic::error(format!("`{key}` must be True or False"))),
    };
    let (dialect, tags) =
        (&mut options.dialect, |open: &str, close: &str| (open.to_owned(), close.to_owned()));
    match key {
        "trim_blocks" => (dialect.trim_blocks, dialect.sets_trim_blocks) = (flag()?, true),
        "lstrip_blocks" => dialect.lstrip_blocks = flag()?,
        "variable_start_string" => options.delimiters.open = text()?,
        "variable_end_string" => options.delimiters.close = text()?,
        "block_start_string" => dialect.statement.get_or_insert(tags("{%", "%}")).0 = text()?,
        "block_end_string" => dialect.statement.get_or_insert(tags("{%", "%}")).1 = text()?,
        "comment_start_string" => dialect.comment.get_or_insert(tags("{#", "#}")).0 = text()?,
        "comment_end_string" => dialect.comment.get_or_insert(tags("{#", "#}")).1 = text()?,
        "keep_trailing_newline" => dialect.keeps_final_break = flag()?,
        "newline_sequence" => {
            let line_break = text()?.replace("\\r", "\r").replace("\\n", "\n");
            if !["\n", "\r\n", "\r"].contains(&&*line_break) {
                return Err(Diagnostic::error(r"`newline_sequence` must be '\n', '\r\n' or '\r'"));
            }
            dialect.line_break = Some(line_break);
        }
        _ => {
            let hint = did_you_mean(key, KEYS).unwrap_or_else(|| format!("it takes {}", KEYS.join(", ")));
            return Err(Diagnostic::error(format!("a `#jinja2:` header cannot set `{key}`")).hint(hint));
        }
    }
    Ok(())
}
