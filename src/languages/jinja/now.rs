//! Cookiecutter's `now` tag.

use jiff::tz::TimeZone;
use minijinja::Value;

use super::arguments::string;
use super::errors::invalid;
use super::{Outcome, session};
use crate::diagnostic::Diagnostic;
use crate::value::{Date, Repr};

/// `{% now 'utc' + 'days=1', '%Y' %}`, whose operator comes as an argument.
pub(super) fn now(arguments: &[Value]) -> Outcome {
    let (zone, shift, pattern) = match arguments.iter().map(string).collect::<Outcome<Vec<_>>>()?[..] {
        [zone] => (zone, None, None),
        [zone, pattern] => (zone, None, Some(pattern)),
        [zone, sign, units] => (zone, Some((sign, units)), None),
        [zone, sign, units, pattern] => (zone, Some((sign, units)), Some(pattern)),
        _ => return Err(invalid("`now` takes a time zone and a format, as in `{% now 'utc', '%Y' %}`")),
    };
    let pattern = pattern.unwrap_or("%Y-%m-%d");
    let text = session::with_vm(|vm, _| {
        let own = vm.settings.zone.clone().unwrap_or(TimeZone::UTC);
        let zone = match zone {
            "local" => own.clone(),
            _ if zone.eq_ignore_ascii_case("utc") => TimeZone::UTC,
            _ => TimeZone::get(zone)
                .map_err(|_| Diagnostic::error(format!("there is no time zone `{zone}`")))?,
        };
        // Asking for the text has the output depend on no more of the clock than it shows.
        if zone == own && shift.is_none() && !pattern.contains("%Z") {
            return Ok(vm.host.now(Some(pattern))?.to_string());
        }
        let Repr::Date(present) = vm.host.now(None)?.0 else { return Ok(String::new()) };
        shifted(present, zone, shift, pattern)
            .map_err(|error| Diagnostic::error(format!("cannot tell the time: {error}")))
    });
    text.map(Value::from)
}

fn shifted(
    present: Date,
    zone: TimeZone,
    shift: Option<(&str, &str)>,
    pattern: &str,
) -> Result<String, jiff::Error> {
    let mut moment = jiff::ZonedDateTime::new(jiff::Timestamp::from_duration(present.instant())?, zone);
    for (sign, unit) in
        shift.into_iter().flat_map(|(sign, units)| units.split(',').map(move |unit| (sign, unit)))
    {
        let (name, amount) = unit.split_once('=').unwrap_or((unit, ""));
        let span: jiff::Span = format!("{} {}", amount.trim(), name.trim()).parse()?;
        moment = moment.checked_add(if sign == "-" { -span } else { span })?;
    }
    jiff::fmt::strtime::format(pattern, &moment)
}
