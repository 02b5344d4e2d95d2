//! Piping an output through the command that a rule's `format` names.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::diagnostic::{Diagnostic, Result};

/// Runs `command`, with no shell, in the project's folder.
pub(super) fn format(command: &[String], root: &Path, text: String) -> Result<String> {
    let Some((name, arguments)) = command.split_first() else { return Ok(text) };
    let failed = |what: String| Diagnostic::error(format!("the formatter `{}` {what}", command.join(" ")));
    let not_run =
        |error| failed(format!("cannot be run: {error}")).help("install it, or change `format` in gen.toml");
    let folder = std::path::absolute(root.join(".")).map_err(not_run)?;
    let program = if name.contains(std::path::is_separator) { folder.join(name) } else { name.into() };
    let mut process = Command::new(program);
    process
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = process.spawn().map_err(not_run)?;
    let input = child.stdin.take();
    // It may write before it has read everything. If it stops reading, its exit status says why.
    let finished = std::thread::scope(|scope| {
        scope.spawn(|| input.map(|mut input| input.write_all(text.as_bytes())));
        child.wait_with_output()
    });
    let output = finished.map_err(not_run)?;
    if !output.status.success() {
        let said =
            String::from_utf8_lossy(if output.stderr.is_empty() { &output.stdout } else { &output.stderr });
        let excerpt: Vec<_> = said.trim().lines().take(40).collect();
        let cause = if excerpt.is_empty() { String::new() } else { format!(":\n{}", excerpt.join("\n")) };
        return Err(failed(format!("failed ({}){cause}", output.status)));
    }
    if output.stdout.is_empty() && !text.trim().is_empty() {
        return Err(
            failed("printed nothing".into()).help("it must read standard input and write standard output")
        );
    }
    String::from_utf8(output.stdout).map_err(|_| failed("printed text that is not UTF-8".into()))
}
