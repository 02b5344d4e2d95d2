//! Shell sessions: commands after a prompt, and their output.

use super::classes::{Class, Spans};
use super::languages::SHELL;
use super::tokenizer;

pub(super) fn paint(session: &str, spans: &mut Spans) -> Option<()> {
    // Beside other prompts, `#` starts a comment and `>` is output.
    let has_user_prompt = session.lines().any(|line| prompt_length(line, &['$']).is_some());
    let signs: &[char] = if has_user_prompt { &['$'] } else { &['%', '#', '>', '❯'] };
    let mut rest = session;
    while let Some(line) = rest.split_inclusive('\n').next() {
        let Some(prompt) = prompt_length(line, signs) else {
            spans.push(if line.starts_with("# ") { Class::Comment } else { Class::Plain }, line);
            rest = &rest[line.len()..];
            continue;
        };
        let last_break = rest.match_indices('\n').find(|&(at, _)| !rest[..at].ends_with('\\'));
        let (command, after) = rest.split_at(last_break.map_or(rest.len(), |(at, _)| at + 1));
        spans.push(Class::Prompt, &command[..prompt]);
        tokenizer::paint(SHELL, &command[prompt..], spans)?;
        rest = after;
    }
    Some(())
}

/// The length of a prompt such as `$ `, `(venv) $ `, `me@host:~$ ` or `[me@host src]# `.
fn prompt_length(line: &str, bare_signs: &[char]) -> Option<usize> {
    let group_end = |open, close| line.starts_with(open).then(|| line.find(close).map(|at| at + 1)).flatten();
    let after_group =
        line[group_end('(', ')').or(group_end('[', ']')).unwrap_or(0)..].trim_start_matches(' ');
    let (word, command) = after_group.split_once(' ')?;
    let place = word.strip_suffix(['$', '#', '%', '>', '❯'])?;
    let is_prompt = if place.is_empty() {
        word.starts_with(bare_signs) || line.starts_with('[') && word == "#"
    } else {
        !word.ends_with('>') && (place.contains('@') || place.starts_with(['~', '/']))
    };
    is_prompt.then_some(line.len() - command.len())
}
