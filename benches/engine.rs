//! The template engine alone, beside Tera and minijinja, with the data converted beforehand.

use std::hint::black_box;
use std::time::{Duration, Instant};

use serde_json::json;

struct Case {
    name: &'static str,
    data: serde_json::Value,
    /// Names and sources, for gen and for the other two. The last is the one to render.
    ours: &'static [(&'static str, &'static str)],
    theirs: &'static [(&'static str, &'static str)],
}

fn records(count: usize) -> serde_json::Value {
    let record = |n: usize| json!({"name": format!("Team <{n}> & friends"), "score": n * 7, "leads": n.is_multiple_of(10), "tags": ["red", "green"]});
    (0..count).map(record).collect()
}

fn cases() -> [Case; 3] {
    [
        Case {
            name: "table of 100 by 100 integers",
            data: json!({"rows": vec![Vec::from_iter(0..100); 100]}),
            ours: &[(
                "table.html",
                "<table>{{ for row in rows }}<tr>{{ for n in row }}<td>{{ n }}</td>{{ end }}</tr>{{ end }}</table>",
            )],
            theirs: &[(
                "table.html",
                "<table>{% for row in rows %}<tr>{% for n in row %}<td>{{ n }}</td>{% endfor %}</tr>{% endfor %}</table>",
            )],
        },
        Case {
            name: "100 records with escaping",
            data: json!({"teams": records(100)}),
            ours: &[(
                "list.html",
                "<ul>{{ for t in teams }}<li{{ if t.leads }} class=lead{{ end }}><b>{{ t.name }}</b>: {{ t.score }}</li>{{ end }}</ul>",
            )],
            theirs: &[(
                "list.html",
                "<ul>{% for t in teams %}<li{% if t.leads %} class=lead{% endif %}><b>{{ t.name }}</b>: {{ t.score }}</li>{% endfor %}</ul>",
            )],
        },
        Case {
            name: "inheritance, calls and filters",
            data: json!({"title": "  League <table>  ", "links": ["home", "teams", "about"], "teams": records(20)}),
            ours: &[
                (
                    "nav.html",
                    "<nav>{{ for link in links }}<a href=\"{{ link }}\">{{ link | capitalize }}</a>{{ end }}</nav>",
                ),
                (
                    "card.html",
                    "<h2>{{ t.name | uppercase }}</h2><p>{{ t.tags | join(\", \") }} ({{ t.tags | length }})</p>",
                ),
                (
                    "base.html",
                    "<title>{{ block title }}Site{{ end }}</title>{{ call \"nav.html\" }}<main>{{ block main }}{{ end }}</main>",
                ),
                (
                    "page.html",
                    "{{ extends \"base.html\" }}{{ overwrite title }}{{ title | trim }} - {{ super() }}{{ end }}\
                     {{ overwrite main }}{{ for t in teams }}{{ call \"card.html\" with t as t }}{{ end }}{{ end }}",
                ),
            ],
            theirs: &[
                (
                    "nav.html",
                    "<nav>{% for link in links %}<a href=\"{{ link }}\">{{ link | capitalize }}</a>{% endfor %}</nav>",
                ),
                (
                    "card.html",
                    "<h2>{{ t.name | upper }}</h2><p>{{ t.tags | join(sep=\", \") }} ({{ t.tags | length }})</p>",
                ),
                (
                    "base.html",
                    "<title>{% block title %}Site{% endblock %}</title>{% include \"nav.html\" %}<main>{% block main %}{% endblock %}</main>",
                ),
                (
                    "page.html",
                    "{% extends \"base.html\" %}{% block title %}{{ title | trim }} - {{ super() }}{% endblock %}\
                     {% block main %}{% for t in teams %}{% include \"card.html\" %}{% endfor %}{% endblock %}",
                ),
            ],
        },
    ]
}

/// Each engine's median microseconds per render. They take turns, so that noise falls on all alike.
fn time<const N: usize>(engines: [&dyn Fn() -> String; N]) -> [f64; N] {
    const ROUNDS: usize = 31;
    const ROUND: Duration = Duration::from_millis(15);
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..ROUNDS {
        for (render, samples) in engines.iter().zip(&mut samples) {
            let (started, mut count) = (Instant::now(), 0);
            while started.elapsed() < ROUND {
                black_box(render());
                count += 1;
            }
            samples.push(started.elapsed().as_secs_f64() * 1e6 / f64::from(count));
        }
    }
    samples.map(|mut samples| {
        samples.sort_by(f64::total_cmp);
        samples[ROUNDS / 2]
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{:32}{:>9}{:>9}{:>11}{:>12}", "µs per render", "gen", "Tera", "minijinja", "Tera / gen");
    for Case { name, data, ours, theirs } in cases() {
        let (mut engine, mut tera, mut jinja) =
            (gen_build::Engine::new(), tera::Tera::new(), minijinja::Environment::new());
        ours.iter().try_for_each(|(name, source)| engine.add_template(name, source))?;
        tera.add_raw_templates(theirs.iter().copied())?;
        theirs
            .iter()
            .try_for_each(|(name, source)| jinja.add_template_owned(*name, source.replace("sep=", "")))?;
        let (model, context) =
            (gen_build::Value::from_serialize(&data)?, tera::Context::from_serialize(&data)?);
        let jinja_model = minijinja_value(&data);
        let entry = ours[ours.len() - 1].0;
        let engines: [&dyn Fn() -> String; 3] = [
            &|| engine.render_value(entry, &model).unwrap(),
            &|| tera.render(entry, &context).unwrap(),
            &|| jinja.get_template(entry).unwrap().render(jinja_model.clone()).unwrap(),
        ];
        engines.iter().for_each(|render| assert_eq!(render(), engines[0](), "{name}"));
        let [ours, tera, jinja] = time(engines);
        println!("{name:32}{ours:9.1}{tera:9.1}{jinja:11.1}{:12.2}", tera / ours);
    }
    Ok(())
}

fn minijinja_value(json: &serde_json::Value) -> minijinja::Value {
    use serde_json::Value as Json;
    match json {
        Json::Null => ().into(),
        Json::Bool(flag) => (*flag).into(),
        Json::Number(number) => number.as_i64().into(),
        Json::String(text) => text.as_str().into(),
        Json::Array(items) => Vec::from_iter(items.iter().map(minijinja_value)).into(),
        Json::Object(entries) => minijinja::Value::from_pairs(
            entries.iter().map(|(key, value)| (key.as_str(), minijinja_value(value))),
        ),
    }
}
