//! The results of commands, as text and as JSON.

use std::sync::LazyLock;
use std::time::Duration;

use serde_json::json;

use super::arguments::GraphFormat;
use crate::build::{Explanation, Graph, Report};
use crate::diagnostic::{Diagnostic, Error};

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The report and the diagnostics of a build. One that failed has an empty report.
pub(super) fn outcome(result: &Result<Report, Error>) -> (&Report, &[Diagnostic]) {
    static NOTHING: LazyLock<Report> = LazyLock::new(Report::default);
    result
        .as_ref()
        .map_or_else(|error| (&*NOTHING, error.diagnostics()), |report| (report, report.warnings()))
}

pub(super) fn failure(diagnostics: &[Diagnostic]) -> String {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    format!("The build failed with {}.", counted(errors, "error"))
}

/// A line for each file that was written or removed.
pub(super) fn changes(report: &Report) -> impl Iterator<Item = String> {
    let written = report.written_paths.iter().map(|path| format!("wrote {path}"));
    written.chain(report.removed_paths.iter().map(|path| format!("removed {path}")))
}

pub(super) fn summary(report: &Report, took: Duration) -> String {
    let time = if took.as_secs() == 0 {
        format!("{} ms", took.as_millis())
    } else {
        format!("{:.2} s", took.as_secs_f64())
    };
    let (rendered, reused, written, removed) =
        (report.rendered(), report.reused(), report.written(), report.removed());
    format!(
        "{}: {rendered} rendered, {reused} reused, {written} written, {removed} removed in {time}",
        counted(report.outputs(), "output")
    )
}

pub(super) fn build_json(report: &Report, diagnostics: &[Diagnostic], is_check: bool) -> String {
    let diagnostics = diagnostics.iter().map(|diagnostic| {
        json!({
            "severity": if diagnostic.is_error() { "error" } else { "warning" },
            "name": diagnostic.name(),
            "message": diagnostic.message(),
            "file": diagnostic.file(),
            "line": diagnostic.line(),
            "column": diagnostic.column(),
            "notes": diagnostic.trace(),
            "hints": diagnostic.hints(),
        })
    });
    let mut object = json!({
        "outputs": report.outputs(),
        "rendered": report.rendered(),
        "reused": report.reused(),
        "written": report.written(),
        "removed": report.removed(),
        "diagnostics": diagnostics.collect::<Vec<_>>(),
    });
    if is_check {
        object["diff"] = report.diff.as_str().into();
    }
    format!("{object}\n")
}

pub(super) fn explanation(explanation: &Explanation) -> String {
    let Explanation { output, source, templates, reads, reasons } = explanation;
    let mut text = format!("{output} is made from {source}\n");
    let sections = [
        ("Templates:", Vec::from_iter(templates)),
        ("Reads:", Vec::from_iter(reads)),
        ("A build would make it again, because:", Vec::from_iter(reasons)),
    ];
    for (heading, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
        text.extend(["\n", heading, "\n"]);
        text.extend(lines.iter().flat_map(|line| ["  ", line, "\n"]));
    }
    text + if reasons.is_empty() { "\nIt is up to date.\n" } else { "" }
}

pub(super) fn graph(graph: &Graph, format: GraphFormat) -> String {
    const COMPUTED: &str = "(computed path)";
    let has_computed = graph.edges.iter().any(|(.., to)| to.is_none());
    let nodes: Vec<_> =
        graph.nodes.iter().map(String::as_str).chain(has_computed.then_some(COMPUTED)).collect();
    let edges = graph
        .edges
        .iter()
        .map(|(from, kind, to)| (from.as_str(), kind.keyword(), to.as_deref().unwrap_or(COMPUTED)));
    let mut text = String::new();
    match format {
        GraphFormat::Json => {
            let edges: Vec<_> = graph
                .edges
                .iter()
                .map(|(from, kind, to)| json!({"from": from, "kind": kind.keyword(), "to": to}))
                .collect();
            text = format!("{:#}\n", json!({"nodes": graph.nodes, "edges": edges}));
        }
        GraphFormat::Dot => {
            let quoted = |name: &str| format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
            text.push_str("digraph templates {\n  rankdir=LR;\n  node [shape=box];\n");
            text.extend(nodes.iter().map(|node| format!("  {};\n", quoted(node))));
            text.extend(edges.map(|(from, kind, to)| {
                format!("  {} -> {} [label=\"{kind}\"];\n", quoted(from), quoted(to))
            }));
            text.push_str("}\n");
        }
        GraphFormat::Mermaid => {
            let escaped = |name: &str| {
                name.replace('#', "#35;")
                    .replace('"', "#34;")
                    .replace('<', "#60;")
                    .replace('>', "#62;")
                    .replace('`', "#96;")
            };
            let ids: foldhash::HashMap<_, _> = nodes.iter().copied().zip(0..).collect();
            text.push_str("flowchart LR\n");
            text.extend(nodes.iter().map(|node| format!("  t{}[\"{}\"]\n", ids[node], escaped(node))));
            let known = edges.filter_map(|(from, kind, to)| Some((ids.get(from)?, kind, ids.get(to)?)));
            text.extend(known.map(|(from, kind, to)| format!("  t{from} -->|{kind}| t{to}\n")));
        }
    }
    text
}
