//! Functions on what all the outputs of a project share.

use super::{Builtin, Call, builtin};
use crate::diagnostic::Result;
use crate::template::{CallSite, Derivation, Link, Query, Request, Target};
use crate::value::{Key, Kind, Value};

pub(crate) const DERIVE: &str = "derive";
/// The field under which a page has its entry. No key of its front matter is spelled like that.
pub(crate) const NAVIGATION_FIELD: &str = "navigation()";

pub(super) const ALL: &[Builtin] = &[
    builtin(DERIVE, &["library", "function", "arguments..."], derive),
    builtin("navigation", &["page?"], |call| match call.value(0).kind() {
        Kind::Map => {
            Ok(Some(call.value(0).field(&Key::new(NAVIGATION_FIELD))?).filter(Value::is_defined).into())
        }
        _ => ask(call, Query::Navigation),
    }),
    builtin("nav_window", &["entry", "size"], |call| {
        let size = call.count(1).ok().filter(|size| *size > 0);
        let size = size.ok_or_else(|| call.bad_argument(1, "an integer of 1 or more"))?;
        let window = call.value(0).field(&ecow::eco_format!("window {size}").into())?;
        window
            .is_defined()
            .then_some(window)
            .ok_or_else(|| call.bad_argument(0, "an entry of the navigation"))
    }),
    builtin("overridden", &["file"], |call| ask(call, Query::Overridden)),
];

fn ask(call: &mut Call, query: Query) -> Result<Value> {
    let argument = call.text_or(0, "")?;
    call.vm.host.query(query, &argument, CallSite { template: call.scope.template, span: call.span })
}

fn derive(call: &mut Call) -> Result<Value> {
    let (path, name, host) = (call.text(0)?, Key::new(&call.text(1)?), call.vm.host);
    // The value is the same for every kind of output, so the library's own name decides on escaping.
    let target = Target::of_path(path.strip_suffix(".gen").unwrap_or(&path));
    let library = Request { from: call.scope.template.name(), path: &path, syntax: None, target };
    let derivation = Derivation { library, name: &name, arguments: &call.arguments[2..] };
    let derived =
        host.derive(derivation).unwrap_or_else(|| derivation.compute(&host.template(library)?, host));
    derived.map_err(|error| error.via(Link::Derive.step(), call.scope.template.source(), call.span))
}
