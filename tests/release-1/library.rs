//! The library's API, as a program that depends on it sees it. Every later release must pass this.

use std::fmt::{Debug, Display};

use gen_build::{Builder, Diagnostic, Engine, Error, Report, Severity, Value};

use crate::support::Project;

const _: () = {
    const fn is_shareable<T: Debug + Send + Sync + 'static>() {}
    const fn is_plain<T: Clone + Debug + Send + Sync + 'static>() {}
    const fn is_error<T: std::error::Error + Display + Send + Sync + 'static>() {}
    is_shareable::<Engine>();
    is_plain::<(Builder, Diagnostic, Report, Severity, Value)>();
    is_error::<Error>();
};

#[test]
fn an_engine_renders_from_many_threads() {
    let mut engine = Engine::default();
    engine.set_strict(false);
    engine.add_global("mark", Value::safe("<br>"));
    engine.add_function("sum_of", |arguments| {
        let items = arguments.first().and_then(Value::items).ok_or_else(|| Error::new("no list"))?;
        Ok(items.iter().filter_map(Value::as_i64).sum::<i64>().into())
    });
    engine.set_loader(|name| Ok((name == "part").then(|| "{{ xs | sum_of }}{{ absent }}".to_owned())));
    engine.add_template("a.html", "{{ mark }}{{ text }}{{ call 'part' }}").unwrap();
    std::thread::scope(|scope| {
        for n in 0..4 {
            let engine = &engine;
            scope.spawn(move || {
                let model = Value::from_serialize(&serde_json::json!({"text": "<", "xs": [n, 10]})).unwrap();
                assert_eq!(engine.render_value("a.html", &model).unwrap(), format!("<br>&lt;1{n}"));
            });
        }
    });
    let error = engine.render_source("b", "\n {{ sum_of(1) }}", &()).unwrap_err();
    let [fault] = error.diagnostics() else { panic!("{error}") };
    assert_eq!((fault.severity(), fault.message()), (Severity::Error, "no list"));
    assert_eq!((fault.file(), fault.line(), fault.column()), (Some("b"), Some(2), Some(5)));
}

#[test]
fn a_value_gives_back_what_it_was_made_of() {
    let items = [true.into(), 1.into(), 2_u32.into(), 1.5.into(), "a".into(), None::<i64>.into()];
    let value = Value::from_iter([("k", Value::from_iter::<[Value; 6]>(items))]);
    let [(key, list)] = &value.entries().unwrap()[..] else { panic!("{value:?}") };
    assert_eq!((key.as_str(), value.get("k").as_ref()), ("k", Some(list)));
    let items = list.items().unwrap();
    assert_eq!((items[0].as_bool(), items[2].as_i64()), (Some(true), Some(2)));
    assert_eq!((items[3].as_f64(), items[4].as_str()), (Some(1.5), Some("a")));
    assert!(items[5].is_null() && items[5] == Value::NULL && Value::default().is_null());
    assert_eq!(serde_json::to_string(&value).unwrap(), r#"{"k":[true,1,2,1.5,"a",null]}"#);
}

#[test]
fn a_builder_has_the_options_of_gen_build() {
    let project = Project::new(&[
        ("templates/a", "{{ vars.v }} {{ data.d[0] }} {{ pages[0].permalink }}"),
        ("content/p.md", "---\ndraft: true\nlayout: none\n---\n"),
        ("../d.json", "[2]"),
        ("../out/a", "foreign"),
    ]);
    let builder = Builder::new(&project.root).output(project.path("../out")).threads(1).cache(false);
    let builder = builder.set("v", "1").data("d", project.path("../d.json")).drafts(true);
    let builder = builder.base_url("https://example.org/");
    let counts =
        |done: &Report| [done.outputs(), done.rendered(), done.reused(), done.written(), done.removed()];
    assert_eq!(counts(&builder.check().unwrap()), [2, 2, 0, 2, 0]);
    assert!(builder.build().is_err() && builder.clone().force(true).deny_warnings(true).build().is_err());
    let report = builder.force(true).build().unwrap();
    assert_eq!((counts(&report), report.warnings()[0].severity()), ([2, 2, 0, 2, 0], Severity::Warning));
    assert_eq!(project.read("../out/a"), "1 2 https://example.org/p/");
    assert!(!project.has(".gen"));
}
