//! A call of a built-in function, and its arguments as the types that the function needs.

use std::borrow::Cow;

use super::Builtin;
use crate::diagnostic::{Diagnostic, Result, Span, did_you_mean};
use crate::template::vm::{Entries, Scope, Vm};
use crate::value::{Key, Kind, Repr, Value};

pub(crate) struct Call<'a, 'h> {
    pub(crate) vm: &'a mut Vm<'h>,
    pub(crate) scope: &'a Scope<'a>,
    pub(crate) builtin: &'static Builtin,
    pub(crate) arguments: &'a [Value],
    pub(crate) span: Span,
}

static UNDEFINED: Value = Value::UNDEFINED;

impl<'a> Call<'a, '_> {
    pub(crate) fn run(&mut self) -> Result<Value> {
        let Builtin { name, parameters, counts: (required, most), function } = *self.builtin;
        let misuse = |message| {
            Diagnostic::error(message).hint(format!("it is called as `{}`", self.builtin.signature()))
        };
        if self.arguments.len() > most {
            return Err(misuse(format!("too many arguments for `{name}`")));
        }
        let is_tested =
            |position| position == 0 && !self.arguments.is_empty() && self.builtin.tests_its_value();
        match (0..required).find(|&position| !self.value(position).is_defined() && !is_tested(position)) {
            Some(missing) => Err(misuse(format!("`{name}` needs the argument `{}`", parameters[missing]))),
            None => function(self),
        }
    }

    /// Undefined if it was left out.
    #[inline]
    pub(super) fn value(&self, position: usize) -> &'a Value {
        self.arguments.get(position).unwrap_or(&UNDEFINED)
    }

    /// Whether an optional argument was given, and is not null.
    pub(super) fn has(&self, position: usize) -> bool {
        !self.value(position).is_nothing()
    }

    #[cold]
    pub(super) fn bad_argument(&self, position: usize, wanted: &str) -> Diagnostic {
        let parameters = self.builtin.parameter_names();
        let parameter =
            parameters.iter().take(position + 1).rfind(|name| !name.ends_with('?')).unwrap_or(&"");
        let value = self.value(position);
        let found = if value.as_f64().is_some() { value.to_string() } else { value.kind().noun().to_owned() };
        Diagnostic::error(format!("`{}` needs {wanted} for `{parameter}`, not {found}", self.builtin.name))
    }

    /// Any scalar, as it prints.
    pub(super) fn text(&mut self, position: usize) -> Result<Cow<'a, str>> {
        let value = self.value(position);
        if let Some(text) = value.as_str() {
            return self.vm.charge_scan(text.len()).map(|()| text.into());
        }
        if matches!(value.kind(), Kind::List | Kind::Map | Kind::Function) {
            return Err(self.bad_argument(position, "a string"));
        }
        value.to_text()
    }

    pub(super) fn text_or(&mut self, position: usize, default: &'static str) -> Result<Cow<'a, str>> {
        if self.has(position) { self.text(position) } else { Ok(default.into()) }
    }

    pub(super) fn int(&self, position: usize) -> Result<i64> {
        self.value(position).as_i64().ok_or_else(|| self.bad_argument(position, "an integer"))
    }

    pub(super) fn count(&self, position: usize) -> Result<usize> {
        usize::try_from(self.int(position)?)
            .map_err(|_| self.bad_argument(position, "an integer of 0 or more"))
    }

    pub(super) fn count_or(&self, position: usize, default: usize) -> Result<usize> {
        if self.has(position) { self.count(position) } else { Ok(default) }
    }

    pub(super) fn entries(&mut self, position: usize) -> Result<Entries> {
        if !matches!(self.value(position).kind(), Kind::List | Kind::Map | Kind::Null) {
            return Err(self.bad_argument(position, "a list or a map"));
        }
        let entries = Entries::of(self.value(position))?;
        self.vm.charge(entries.values.len())?;
        Ok(entries)
    }

    /// An argument with nothing lazy in it, for a function that looks at all of it.
    pub(super) fn plain(&mut self, position: usize) -> Result<Value> {
        let plain = self.value(position).to_plain()?;
        self.vm.check_size(plain.extent().size)?;
        self.vm.charge_scan(plain.extent().size)?;
        Ok(plain)
    }

    /// `text`, which is safe if the first argument was.
    pub(super) fn like_input(&self, text: &str) -> Value {
        if self.value(0).is_safe() { Value::safe(text) } else { text.into() }
    }

    /// The argument that says what to take from each item: a function, a field's name, or nothing.
    pub(super) fn selector(&self, position: usize) -> Result<Selector<'a>> {
        match &self.value(position).0 {
            Repr::Undefined | Repr::Null => Ok(Selector::Item),
            Repr::Function(_) => Ok(Selector::Function(self.value(position))),
            Repr::Text(name) | Repr::Safe(name) => Ok(Selector::Field(name.clone().into())),
            _ => Err(self.bad_argument(position, "a function or a field's name")),
        }
    }

    /// What `selector` takes from the entry at `position`. With `is_test`, that may be undefined.
    pub(super) fn select(
        &mut self,
        selector: &Selector,
        entries: &Entries,
        position: usize,
        is_test: bool,
    ) -> Result<Value> {
        let item = &entries.values[position];
        let name = match selector {
            Selector::Item => return Ok(item.clone()),
            Selector::Function(function) => {
                return self.vm.call_on_item(function, item, || entries.key(position), is_test);
            }
            Selector::Field(name) => name,
        };
        let mut found = item.field(name)?;
        if !found.is_defined() && name.contains('.') {
            found = name.split('.').try_fold(item.clone(), |owner, part| owner.field(&Key::new(part)))?;
        }
        match found.is_defined() || is_test {
            true => Ok(found),
            false if !self.scope.strict => Ok(Value::NULL),
            false => {
                let hint = did_you_mean(name, item.known_fields())
                    .unwrap_or_else(|| format!("if it may be missing, pass `x => x.{name} ?? null`"));
                Err(Diagnostic::error(format!("item {:?} has no field `{name}`", entries.key(position)))
                    .hint(hint))
            }
        }
    }

    /// The entries of the first argument, and what the second argument takes from each.
    pub(super) fn selected(&mut self) -> Result<(Entries, Vec<Value>)> {
        let (entries, selector) = (self.entries(0)?, self.selector(1)?);
        let mut size = 0_usize;
        let selected = (0..entries.values.len()).map(|position| {
            let value = self.select(&selector, &entries, position, false)?;
            size = size.saturating_add(value.extent().size);
            self.vm.check_size(size).map(|()| value)
        });
        let selected = selected.collect::<Result<_>>()?;
        Ok((entries, selected))
    }
}

pub(super) enum Selector<'a> {
    Item,
    Function(&'a Value),
    Field(Key),
}
