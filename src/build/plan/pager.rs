//! Splitting a list over several outputs.

use ecow::EcoString;
use smallvec::SmallVec;

use crate::config::Compiled;
use crate::diagnostic::Result;
use crate::template::Entries;
use crate::value::{Map, Value};
use crate::world::World;

const DEFAULT_PER_PAGE: usize = 10;

/// The path and model of each page of a list. Without `paginate`, just `path` and `model`.
pub(super) fn paginate(
    world: &World,
    list: Option<&Compiled>,
    per_page: Option<usize>,
    path: EcoString,
    model: Value,
    outputs_so_far: usize,
) -> Result<SmallVec<[(EcoString, Value); 1]>> {
    let Some(list) = list else { return Ok([(path, model)].into()) };
    let entries = Entries::of(&list.value(&model, world)?).map_err(|error| list.locate(error))?;
    let (length, per_page) = (entries.values.len(), per_page.unwrap_or(DEFAULT_PER_PAGE));
    let total = length.div_ceil(per_page).max(1);
    super::check_outputs(world, outputs_so_far + total).map_err(|error| list.locate(error))?;
    let folder = path.rfind('/').map_or("", |slash| &path[..=slash]);
    let path_of = |number| {
        if number == 1 { path.clone() } else { ecow::eco_format!("{folder}page/{number}/index.html") }
    };
    let url_of = |number| {
        (1..=total)
            .contains(&number)
            .then(|| Value::text(world.inputs.settings.base_url.url_of(&path_of(number))))
    };
    let pages = (1..=total).map(|number| {
        let start = (number - 1) * per_page;
        let pager = Value::record([
            ("items", entries.select(start..start.saturating_add(per_page).min(length))),
            ("number", Value::count(number)),
            ("total", Value::count(total)),
            ("prev_url", url_of(number - 1).into()),
            ("next_url", url_of(number + 1).into()),
        ]);
        let mut fields = model.as_map().cloned().unwrap_or_else(Map::default);
        fields.insert("pager", pager);
        (path_of(number), fields.into())
    });
    Ok(pages.collect())
}
