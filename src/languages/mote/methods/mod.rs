//! Ruby's methods. Each class has one function that gives undefined for a name that it lacks.
//!
//! A call notes which of its arguments the method looked at, and whether it looked for a block.
//! Whatever is left over is an error, so a form of a method that is not written here cannot go unnoticed.

mod array;
mod common;
mod enumerable;
mod format;
mod hash;
mod kernel;
mod number;
mod search;
mod string;

use std::cell::{Cell, RefCell};

pub(super) use kernel::function;

use super::block::Code;
use super::heap::{admit, object_of, weight};
use super::object::{self, Enumerator, Object, Ruby, class_of, is_truthy, view};
use super::unsupported;
use crate::diagnostic::{Diagnostic, Result, did_you_mean};
use crate::limits::with_stack;
use crate::template::vm::{Scope, Vm};
use crate::value::{Key, Value};

/// The methods that give an Enumerator when they have no block.
const ENUMERATING: [&str; 27] = [
    "each",
    "each_with_index",
    "with_index",
    "each_index",
    "each_pair",
    "each_key",
    "each_value",
    "each_slice",
    "each_cons",
    "each_char",
    "each_line",
    "reverse_each",
    "times",
    "upto",
    "downto",
    "step",
    "map",
    "collect",
    "flat_map",
    "filter_map",
    "select",
    "filter",
    "reject",
    "group_by",
    "partition",
    "sort_by",
    "find_all",
];

#[derive(Clone, Copy)]
pub(super) enum Block<'a> {
    Code(&'a Code<'a>),
    /// `&:name`
    Method(&'a str),
    /// Gathers what an Enumerator yields.
    Gather(&'a RefCell<Vec<Value>>),
}

struct Call<'a, 'h> {
    vm: &'a mut Vm<'h>,
    scope: &'a Scope<'a>,
    receiver: &'a Value,
    name: &'a str,
    arguments: &'a [Value],
    block: Option<Block<'a>>,
    /// Under `with_index`, what the block gets next besides the item.
    index: Option<i64>,
    /// The bytes of the items that it has pushed.
    gathered: usize,
    arguments_seen: Cell<usize>,
    is_block_seen: Cell<bool>,
}

pub(super) fn send(
    vm: &mut Vm,
    scope: &Scope,
    receiver: &Value,
    name: &str,
    arguments: &[Value],
    block: Option<Block>,
) -> Result<Value> {
    Call::new(vm, scope, receiver, name, arguments, block).run()
}

impl<'a, 'h> Call<'a, 'h> {
    fn new(
        vm: &'a mut Vm<'h>,
        scope: &'a Scope<'a>,
        receiver: &'a Value,
        name: &'a str,
        arguments: &'a [Value],
        block: Option<Block<'a>>,
    ) -> Self {
        let (index, gathered, arguments_seen, is_block_seen) = Default::default();
        Call { vm, scope, receiver, name, arguments, block, index, gathered, arguments_seen, is_block_seen }
    }

    fn run(&mut self) -> Result<Value> {
        let mut result = match view(self.receiver) {
            Ruby::Opaque(what) => return Err(unsupported(format!("calling a method on {what}"))),
            _ if self.enumerates() => {
                let (receiver, method, arguments) =
                    (self.receiver.clone(), self.name.into(), self.rest(0).to_vec());
                admit(self.vm, Object::Enumerator(Enumerator { receiver, method, arguments }))?
            }
            Ruby::Integer(integer) => number::integer(self, integer)?,
            Ruby::Float(float) => number::float(self, float)?,
            Ruby::String(text) => string::method(self, text)?,
            Ruby::Symbol(name) => string::symbol_method(self, name)?,
            Ruby::Array => array::method(self)?,
            Ruby::Hash => hash::method(self)?,
            Ruby::Range(range) => number::range(self, range)?,
            Ruby::Regexp(_) => search::regexp_method(self)?,
            Ruby::Enumerator(enumerator) => with_stack(|| enumerable::enumerator(self, enumerator))?,
            Ruby::Date(date) => kernel::date_method(self, date)?,
            Ruby::Class(class) => kernel::class_method(self, class)?,
            Ruby::Nil | Ruby::Bool(_) => Value::UNDEFINED,
        };
        if !result.is_defined() {
            result = common::method(self)?;
        }
        if !result.is_defined() {
            result = self.field()?;
        }
        self.finish(result)
    }

    fn enumerates(&self) -> bool {
        let is_fitting = || match view(self.receiver) {
            Ruby::Integer(_) => matches!(self.name, "times" | "upto" | "downto" | "step"),
            Ruby::String(_) => matches!(self.name, "each_char" | "each_line"),
            // `page.filter` or `job.step` may be a field.
            Ruby::Hash => {
                !matches!(self.name, "times" | "step" | "filter" | "partition" | "map" | "select" | "reject")
                    || object_of(self.receiver).is_some()
                    || !self.receiver.field(&Key::new(self.name)).is_ok_and(|field| field.is_defined())
            }
            Ruby::Array | Ruby::Range(_) | Ruby::Enumerator(_) => true,
            _ => false,
        };
        self.block.is_none() && ENUMERATING.contains(&self.name) && is_fitting()
    }

    /// `page.title`: a field of the data reads like a method, where a Hash has none of that name.
    fn field(&self) -> Result<Value> {
        let (class, name) = (class_of(self.receiver), self.name);
        let is_data = class == "Hash" && object_of(self.receiver).is_none();
        let field = self.receiver.field(&Key::new(name))?;
        match view(self.receiver) {
            _ if field.is_defined() => Ok(field),
            Ruby::Nil => Err(Diagnostic::error(format!("undefined method `{name}` for nil"))),
            Ruby::Class(class) => Err(unsupported(format!("`{class}.{name}`"))),
            _ if is_data => {
                let hint = did_you_mean(name, self.receiver.known_fields());
                let error = Diagnostic::error(format!(
                    "this hash has no field `{name}`, and gen's Ruby no `Hash#{name}`"
                ));
                Err(error
                    .hint(hint.unwrap_or_else(|| format!("if the field may be missing, write `[:{name}]`"))))
            }
            _ => Err(unsupported(format!("`{class}#{name}`"))),
        }
    }

    fn finish(&mut self, result: Value) -> Result<Value> {
        if self.arguments_seen.get() < self.arguments.len() {
            let count = self.arguments.len();
            return Err(unsupported(format!(
                "`{}` with {count} argument{}",
                self.name,
                if count == 1 { "" } else { "s" }
            )));
        }
        if self.block.is_some() && !self.is_block_seen.get() {
            return Err(unsupported(format!("`{}` with a block", self.name)));
        }
        self.vm.allocate(result.as_str().map_or(0, str::len)).map(|()| result)
    }

    fn optional(&self, position: usize) -> Option<&'a Value> {
        self.arguments_seen.set(self.arguments_seen.get().max(position + 1));
        self.arguments.get(position)
    }

    fn argument(&self, position: usize) -> Result<&'a Value> {
        self.optional(position)
            .ok_or_else(|| Diagnostic::error(format!("too few arguments for `{}`", self.name)))
    }

    fn rest(&self, from: usize) -> &'a [Value] {
        self.arguments_seen.set(self.arguments.len());
        self.arguments.get(from..).unwrap_or_default()
    }

    fn wrong(&self, value: &Value, wanted: &str) -> Diagnostic {
        Diagnostic::error(format!("`{}` needs {wanted}, not {}", self.name, class_of(value)))
    }

    fn integer(&self, position: usize) -> Result<i64> {
        let value = self.argument(position)?;
        value.as_i64().ok_or_else(|| self.wrong(value, "an Integer"))
    }

    fn integer_or(&self, position: usize, default: i64) -> Result<i64> {
        self.optional(position).map_or(Ok(default), |_| self.integer(position))
    }

    fn count(&self, position: usize) -> Result<usize> {
        usize::try_from(self.integer(position)?)
            .map_err(|_| Diagnostic::error(format!("`{}` needs a number that is not negative", self.name)))
    }

    fn text(&self, position: usize) -> Result<&'a str> {
        let value = self.argument(position)?;
        value.as_str().ok_or_else(|| self.wrong(value, "a String"))
    }

    fn text_or(&self, position: usize, default: &'a str) -> Result<&'a str> {
        self.optional(position)
            .filter(|value| !value.is_nothing())
            .map_or(Ok(default), |_| self.text(position))
    }

    fn items_of(&mut self, value: &Value) -> Result<Vec<Value>> {
        if let Ruby::Array = view(value) {
            object::items(self.vm, value)
        } else {
            Err(self.wrong(value, "an Array"))
        }
    }

    fn array(&mut self, items: impl IntoIterator<Item = Value>) -> Result<Value> {
        let (mut all, outer) = (Vec::new(), std::mem::take(&mut self.gathered));
        items.into_iter().try_for_each(|item| self.push(&mut all, item))?;
        self.gathered = outer;
        object::array(self.vm, all)
    }

    fn push(&mut self, items: &mut Vec<Value>, item: Value) -> Result<()> {
        self.gathered = self.gathered.saturating_add(weight(&item));
        items.push(item);
        self.vm.check_size(self.gathered)
    }

    fn send(&mut self, receiver: &Value, name: &str, arguments: &[Value]) -> Result<Value> {
        with_stack(|| send(self.vm, self.scope, receiver, name, arguments, None))
    }

    fn has_block(&self) -> bool {
        self.is_block_seen.set(true);
        self.block.is_some()
    }

    fn need_block(&self) -> Result<()> {
        if self.has_block() { Ok(()) } else { Err(unsupported(format!("`{}` without a block", self.name))) }
    }

    /// Several values as one.
    fn pack(&mut self, values: &[Value]) -> Result<Value> {
        if let [only] = values { Ok(only.clone()) } else { self.array(values.iter().cloned()) }
    }

    /// Yields to the block.
    fn give(&mut self, values: &[Value]) -> Result<Value> {
        self.need_block()?;
        self.vm.charge(1)?;
        let indexed;
        let values = match self.index {
            None => values,
            Some(index) => {
                self.index = Some(index.saturating_add(1));
                indexed = [self.pack(values)?, index.into()];
                &indexed
            }
        };
        match (self.block, values) {
            (Some(Block::Code(code)), _) => code.run(self.vm, self.scope, values),
            (Some(Block::Method(name)), [receiver, arguments @ ..]) => self.send(receiver, name, arguments),
            (Some(Block::Gather(gathered)), _) => {
                let item = self.pack(values)?;
                self.push(&mut gathered.borrow_mut(), item).map(|()| Value::NULL)
            }
            _ => Ok(Value::NULL),
        }
    }

    fn give_one(&mut self, value: &Value) -> Result<Value> {
        self.give(std::slice::from_ref(value))
    }

    fn holds_for(&mut self, value: &Value) -> Result<bool> {
        self.give_one(value).map(|result| is_truthy(&result))
    }

    /// What the block makes of `value`, or that itself if there is no block.
    fn key_of(&mut self, value: &Value) -> Result<Value> {
        if self.has_block() { self.give_one(value) } else { Ok(value.clone()) }
    }

    /// Yields each of `values`, and returns the receiver.
    fn give_each(&mut self, values: impl IntoIterator<Item = Value>) -> Result<Value> {
        self.need_block()?;
        values.into_iter().try_for_each(|value| self.give(&[value]).map(drop))?;
        Ok(self.receiver.clone())
    }

    /// The start and the length that `[range]` or `[start, length]` picks from `count` things.
    fn slice(&self, count: usize) -> Result<Option<(usize, usize)>> {
        if let Ruby::Range(range) = view(self.argument(0)?) {
            return Ok(range.cut(count));
        }
        let (start, length) = (position(self.integer(0)?, || count), usize::try_from(self.integer(1)?).ok());
        Ok(start
            .filter(|start| *start <= count)
            .zip(length)
            .map(|(start, length)| (start, length.min(count - start))))
    }
}

/// A negative index counts from the end.
fn position(index: i64, count: impl FnOnce() -> usize) -> Option<usize> {
    let distance = usize::try_from(index.unsigned_abs()).ok()?;
    if index < 0 { count().checked_sub(distance) } else { Some(distance) }
}
