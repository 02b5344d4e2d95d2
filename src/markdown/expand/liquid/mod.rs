//! Jekyll's Liquid in a page's body. As in Jekyll, it runs in code too, and what is undefined is empty.

mod expression;
mod filters;
mod page;
mod parse;
mod site;

use foldhash::HashMap;

use super::Expander;
use super::shortcodes::Call;
use super::tags::{Arguments, Form};
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::{budget, exceeded, with_stack};
use crate::markdown::Place;
use crate::markdown::host::Base;
use crate::markdown::text::Text;
use crate::value::Value;
use expression::{Input, equals, items, text_of};
use parse::{Node, Tag};

/// What each piece of the output counts against the limit `size` besides its text: the note of its place.
const WEIGHT_OF_PIECE: usize = 48;

struct Interpreter<'e, 'a> {
    expander: &'e mut Expander<'a>,
    variables: HashMap<String, Value>,
    /// The fields of `site` that were asked for. Many take a walk over all pages.
    site: HashMap<String, Value>,
    /// Of the tag at hand.
    place: Place,
    steps: usize,
    depth: usize,
    /// The position of each `cycle`, by its arguments.
    cycles: HashMap<String, usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Next,
    Continue,
    Break,
}

type Branch<'t> = (Tag<'t>, Vec<Node<'t>>);

pub(super) fn run(expander: &mut Expander, text: &Text) -> Result<Text<'static>> {
    let mut out = Text::default();
    let mut interpreter = Interpreter {
        expander,
        variables: HashMap::default(),
        site: HashMap::default(),
        place: Place::default(),
        steps: 0,
        depth: 0,
        cycles: HashMap::default(),
    };
    let result = interpreter.run(text, &mut out);
    result.map_err(|error| interpreter.expander.options.host.locate(error, &interpreter.place))?;
    Ok(out)
}

impl Interpreter<'_, '_> {
    fn run(&mut self, text: &Text, out: &mut Text) -> Result<()> {
        self.nodes(&parse::parse(text, self.expander.options.limits.nesting), text, out).map(drop)
    }

    fn step(&mut self, count: usize) -> Result<()> {
        let most = self.expander.options.limits.steps;
        self.expander.options.host.charge(count + 1)?;
        self.steps = self.steps.saturating_add(count + 1);
        if self.steps > most {
            Err(exceeded("steps", most, "the Liquid of this page does too much"))
        } else {
            Ok(())
        }
    }

    fn deeper<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let nesting = self.expander.options.limits.nesting;
        if self.depth >= nesting {
            return Err(exceeded("nesting", nesting, "this Liquid is nested too deeply"));
        }
        self.depth += 1;
        let result = with_stack(|| inner(self));
        self.depth -= 1;
        result
    }

    fn warn_unsupported(&mut self, what: &str) {
        let warning =
            Diagnostic::warning("unsupported-liquid", format!("gen does not know the Liquid {what}"));
        let found = (warning.note("it is left out").counted(), self.place.clone());
        if self.expander.notes.warnings.last() != Some(&found) {
            self.expander.notes.warnings.push(found);
        }
    }

    fn nodes(&mut self, nodes: &[Node], text: &Text, out: &mut Text) -> Result<Flow> {
        for node in nodes {
            self.step(0)?;
            let (mut flow, length) = (Flow::Next, out.len());
            match node {
                Node::Text(range) => out.copy(text, range.clone()),
                Node::Raw(range) => self.expander.write_verbatim(out, text, range.clone()),
                Node::Output(tag) => {
                    self.place = text.place(tag.range.clone());
                    let mut value = Text::default();
                    value.insert(&text_of(&self.filtered(&mut Input(tag.arguments))?), &self.place);
                    self.expander.write_verbatim(out, &value, 0..value.len());
                }
                Node::Tag(tag) => flow = self.tag(tag, text, out)?,
                Node::Block(branches) => flow = self.deeper(|this| this.block(branches, text, out))?,
            }
            if !matches!(node, Node::Block(_)) && out.len() > length {
                self.expander.count(out.len() - length + WEIGHT_OF_PIECE, &self.place)?;
            }
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn tag(&mut self, tag: &Tag, text: &Text, out: &mut Text) -> Result<Flow> {
        self.place = text.place(tag.range.clone());
        let mut input = Input(tag.arguments);
        match tag.name {
            "break" => return Ok(Flow::Break),
            "continue" => return Ok(Flow::Continue),
            "assign" => {
                let name = input.name().unwrap_or_default();
                input.take("=");
                let value = self.filtered(&mut input)?;
                self.variables.insert(name.to_owned(), value);
            }
            "cycle" => self.cycle(tag.arguments, out)?,
            "link" | "post_url" => self.link(tag, out)?,
            "include" | "include_cached" | "include_relative" => self.include(tag, out)?,
            // It is a shortcode, and those run next.
            "highlight" | "endhighlight" => out.copy(text, tag.range.clone()),
            name if name.starts_with('#') || name.starts_with("end") => {}
            name => self.warn_unsupported(&format!("tag `{name}`")),
        }
        Ok(Flow::Next)
    }

    fn block(&mut self, branches: &[Branch], text: &Text, out: &mut Text) -> Result<Flow> {
        let Some((first, body)) = branches.first() else { return Ok(Flow::Next) };
        self.place = text.place(first.range.clone());
        let subject = match first.name {
            "comment" => return Ok(Flow::Next),
            "for" | "tablerow" => return self.repeat(branches, text, out),
            "capture" => {
                let mut captured = Text::default();
                let flow = self.nodes(body, text, &mut captured)?;
                self.variables
                    .insert(first.arguments.trim_matches(['"', '\'']).to_owned(), (&*captured).into());
                return Ok(flow);
            }
            "case" => self.value(&mut Input(first.arguments))?,
            _ => Value::NULL,
        };
        for (tag, body) in branches {
            let mut input = Input(tag.arguments);
            let is_taken = match tag.name {
                "if" | "elsif" => self.condition(&mut input)?,
                "unless" => !self.condition(&mut input)?,
                "when" => self.list(&mut input)?.iter().any(|value| equals(value, &subject)),
                name => name == "else",
            };
            if is_taken {
                return self.nodes(body, text, out);
            }
        }
        Ok(Flow::Next)
    }

    /// Values that are parted by commas or by `or`.
    fn list(&mut self, input: &mut Input) -> Result<Vec<Value>> {
        let mut values = vec![self.value(input)?];
        while input.take(",") || input.take("or") {
            values.push(self.value(input)?);
        }
        Ok(values)
    }

    fn cycle(&mut self, arguments: &str, out: &mut Text) -> Result<()> {
        let values = self.list(&mut Input(arguments))?;
        let position = self.cycles.entry(arguments.to_owned()).or_default();
        out.insert(&text_of(&values[*position % values.len()]), &self.place);
        *position += 1;
        Ok(())
    }

    /// The name and the items in `item in list limit: 2 reversed`, and a table's number of columns.
    fn loop_head<'t>(&mut self, mut input: Input<'t>) -> Result<(&'t str, Vec<Value>, Option<usize>)> {
        let name = input.name().unwrap_or_default();
        input.take("in");
        let mut all = items(&self.value(&mut input)?);
        let mut options = HashMap::default();
        while let Some(option) = input.name().or_else(|| input.take(",").then(|| input.name())?) {
            let number =
                if input.take(":") { text_of(&self.value(&mut input)?).parse().ok() } else { Some(0) };
            options.extend(number.map(|number: usize| (option, number)));
        }
        all.drain(..all.len().min(options.get("offset").copied().unwrap_or(0)));
        all.truncate(options.get("limit").copied().unwrap_or(usize::MAX));
        if options.contains_key("reversed") {
            all.reverse();
        }
        Ok((name, all, options.get("cols").copied().filter(|&columns| columns > 0)))
    }

    fn repeat(&mut self, branches: &[Branch], text: &Text, out: &mut Text) -> Result<Flow> {
        let (tag, body) = &branches[0];
        let (name, all, columns) = self.loop_head(Input(tag.arguments))?;
        if let Some((_, otherwise)) = branches.get(1).filter(|_| all.is_empty()) {
            return self.nodes(otherwise, text, out);
        }
        let shadowed = [name, "forloop"].map(|name| (name, self.variables.remove(name)));
        let (length, place, is_table) = (all.len(), self.place.clone(), tag.name == "tablerow");
        for (position, item) in all.into_iter().enumerate() {
            self.step(0)?;
            self.variables.insert(name.to_owned(), item);
            self.variables.insert("forloop".to_owned(), loop_state(position, length));
            let column = position % columns.unwrap_or(length);
            out.insert(
                if !is_table {
                    ""
                } else if column == 0 {
                    "<tr><td>"
                } else {
                    "<td>"
                },
                &place,
            );
            let flow = self.nodes(body, text, out)?;
            let ends_row = Some(column + 1) == columns || position + 1 == length;
            out.insert(
                if !is_table {
                    ""
                } else if ends_row {
                    "</td></tr>"
                } else {
                    "</td>"
                },
                &place,
            );
            if flow == Flow::Break {
                break;
            }
        }
        for (name, value) in shadowed {
            self.variables.remove(name);
            self.variables.extend(value.map(|value| (name.to_owned(), value)));
        }
        Ok(Flow::Next)
    }

    /// The path that `arguments` starts with, in which `{{ … }}` is filled in, and the rest.
    fn split_path<'t>(&mut self, mut arguments: &'t str, may_have_spaces: bool) -> Result<(String, &'t str)> {
        let mut path = String::new();
        loop {
            let end = arguments.find(|c: char| c == '{' || c.is_whitespace() && !may_have_spaces);
            let (piece, rest) = arguments.split_at(end.unwrap_or(arguments.len()));
            path.push_str(piece);
            let Some((expression, after)) = rest.strip_prefix("{{").and_then(|rest| rest.split_once("}}"))
            else {
                return Ok((path.trim_matches(['"', '\'']).to_owned(), rest));
            };
            path.push_str(&text_of(&self.filtered(&mut Input(expression))?));
            arguments = after;
        }
    }

    fn link(&mut self, tag: &Tag, out: &mut Text) -> Result<()> {
        let (path, _) = self.split_path(tag.arguments, true)?;
        // Before Jekyll 4 the tag left out the base, so pages write it themselves.
        let base = text_of(&self.expander.options.host.variable("base")?);
        out.truncate(out.strip_suffix(&base).unwrap_or(out).len());
        // A post's path leaves out `_posts`, which may stand anywhere in it.
        let path = match tag.name {
            "post_url" => path.rsplit('/').next().unwrap_or_default().to_owned(),
            _ => format!("/{}", path.trim_start_matches('/')),
        };
        self.expander.write_url(out, &path, None, &self.place);
        Ok(())
    }

    /// Runs the project's shortcode of that name, or else the file as Liquid.
    fn include(&mut self, tag: &Tag, out: &mut Text) -> Result<()> {
        let (path, rest) = self.split_path(tag.arguments, false)?;
        let (mut input, mut arguments, place) = (Input(rest), Arguments::default(), self.place.clone());
        while let Some(name) = input.name().filter(|_| input.take("=")) {
            let value = input.escaped().map_or_else(|| self.value(&mut input), |text| Ok(text.into()))?;
            arguments.named.push((name.to_owned(), value));
        }
        let name = path.rsplit_once('.').map_or(&*path, |(stem, _)| stem);
        if let Some(template) = self.expander.template_named(name) {
            let call = Call { name, form: Form::Html, arguments, body: None, place };
            return self.expander.run_template(out, &template, call);
        }
        let base = if tag.name == "include_relative" {
            Base::Beside(place.file.as_deref())
        } else {
            Base::SearchPaths
        };
        let Some(file) = self.expander.options.host.read(&path, base)? else {
            self.expander.warn_unknown(name, &place);
            return Ok(());
        };
        self.step(file.text.len() / budget::BYTES_PER_STEP)?;
        let outer = self.variables.insert("include".to_owned(), arguments.named.into_iter().collect());
        self.deeper(|this| this.run(&Text::of_file(file.name, file.text, 0), out))?;
        self.variables.insert("include".to_owned(), outer.into());
        Ok(())
    }
}

fn loop_state(position: usize, length: usize) -> Value {
    Value::record([
        ("index", Value::count(position + 1)),
        ("index0", Value::count(position)),
        ("rindex", Value::count(length - position)),
        ("rindex0", Value::count(length - position - 1)),
        ("first", (position == 0).into()),
        ("last", (position + 1 == length).into()),
        ("length", Value::count(length)),
    ])
}
