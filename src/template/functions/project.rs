//! Functions that the host answers.

use super::{Builtin, Call, builtin};
use crate::diagnostic::{Cause, Diagnostic, Result};
use crate::openapi;
use crate::template::{CallSite, Query};
use crate::value::{Key, Value, reads};

pub(super) const ALL: &[Builtin] = &[
    builtin("url", &["path", "absolute?"], |call| {
        ask(call, if call.value(1).is_true() { Query::Permalink } else { Query::Url })
    }),
    builtin("asset", &["path"], |call| ask(call, Query::Asset)),
    builtin("taxonomy", &["name"], |call| ask(call, Query::Taxonomy)),
    builtin("read", &["path"], |call| ask(call, Query::Read)),
    builtin("load", &["path"], |call| ask(call, Query::Load)),
    builtin("env", &["name", "fallback?"], |call| {
        let value = ask(call, Query::Env)?;
        Ok(if value.is_null() && call.has(1) { call.value(1).clone() } else { value })
    }),
    builtin(openapi::FUNCTION, &["document", "options?"], api_model),
    builtin("now", &["format?"], |call| {
        let format = call.has(0).then(|| call.text(0)).transpose()?;
        call.vm.host.now(format.as_deref())
    }),
];

fn ask(call: &mut Call, query: Query) -> Result<Value> {
    let argument = call.text(0)?;
    call.vm.host.query(query, &argument, CallSite { template: call.scope.template, span: call.span })
}

/// The model's warnings are read with it, so that they come and go with the output's.
fn api_model(call: &mut Call) -> Result<Value> {
    let options = if call.has(1) { openapi::Options::read(call.value(1)) } else { Ok(Default::default()) };
    let derive = |options: openapi::Options| {
        reads::derive(call.value(0), &options.key().into(), &|document| {
            call.vm.host.openapi(document, &options)
        })
    };
    let model = options.and_then(derive).map_err(|error| error.caused_by(Cause::Document))?;
    for warning in model.field(&Key::new("warnings"))?.to_list()?.iter() {
        reads::warn(Diagnostic::warning("openapi", warning.to_string()));
    }
    Ok(model)
}
