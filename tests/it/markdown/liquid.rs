use super::{assert_says, html, project};

const SETTINGS: &str = "[markdown]\nliquid = true\ninclude_paths = ['_includes']\n\
    [site]\nbase_url = 'https://a.org/blog/'\nauthor = { name = 'Kitchen' }";

#[test]
fn liquid_gives_what_jekyll_does() {
    let cases = [
        ("{{ site.author.name | upcase | append: '!' }} {{ page.title }}{{ nothing.here }}", "KITCHEN! A"),
        ("{{ '/b/' | relative_url }} {{ 'b/' | absolute_url | size }}", "/blog/b/ 21"),
        ("[x]({{ site.baseurl }}{% post_url 2020-03-04-soup %})", "<a href='/blog/_posts/soup/'>x</a>"),
        ("[x]({% link b.md %}#part)", "<a href='/blog/b/#part'>x</a>"),
        (
            "{% for n in (1..5) offset: 1 limit: 3 reversed %}{{ n }}{% unless forloop.last %},{% endunless %}{% endfor %}",
            "4,3,2",
        ),
        ("{% assign x = site.data.pots | where: 'big', true | map: 'name' | join: '+' %}{{ x }}", "wok+pan"),
        ("{% if 1 > 2 or 'ab' contains 'b' %}y{% elsif true %}e{% else %}n{% endif %}", "y"),
        ("{% case 2 %}{% when 1, 2 %}low{% else %}high{% endcase %}", "low"),
        ("{% capture c %} a {% endcapture %}( {{- c | strip -}} ){% comment %}no{% endcomment %}", "(a)"),
        ("{% raw %}{{ a }} {% if %} `{% b %}`{% endraw %}", "{{ a }} {% if %} <code>{% b %}</code>"),
        ("{% include badge.html text='new' %} {% include own.html n=3 %}", "<b>new</b> <i>3</i>"),
        ("{{ 7 | divided_by: 2 | plus: 0.5 }} {{ site.posts.first.date | date: '%Y' }}", "3.5 2020"),
    ];
    let page = cases.map(|(liquid, _)| liquid).join("\n\n");
    let project = project(
        SETTINGS,
        &[
            ("content/a.md", &format!("---\ntitle: A\n---\n{page}")),
            ("content/b.md", "## Part"),
            ("content/_posts/2020-03-04-soup.md", ""),
            ("data/pots.yml", "[{name: wok, big: true}, {name: cup}, {name: pan, big: true}]"),
            ("_includes/badge.html", "<b>{{ include.text }}</b>"),
            ("layouts/shortcodes/own.html", "<i>{{ n }}</i>"),
        ],
    );
    assert_says(&project, &[]);
    assert_eq!(html(&project), cases.map(|(_, html)| format!("<p>{html}</p>")).concat());
}

#[test]
fn what_gen_lacks_is_reported_and_left_out() {
    let page = "{% seo %}a {{ 'b' | shout }}\n{% include gone.html %}\n{% link gone.md %}\n{% seo %}";
    let project = project(SETTINGS, &[("content/a.md", page)]);
    assert_says(
        &project,
        &[
            "content/a.md:1:1 unsupported-liquid: gen does not know the Liquid tag `seo` | it is left out | this occurs 2 times",
            "content/a.md:1:12 unsupported-liquid: gen does not know the Liquid filter `shout`",
            "content/a.md:2:1 unknown-shortcode: there is no shortcode `gone`",
            "content/a.md:3:1 broken-link: there is no page `/gone.md`",
        ],
    );
    assert!(html(&project).starts_with("<p>a b</p>"));
}

#[test]
fn endless_liquid_exceeds_a_limit() {
    for (page, limit) in [
        ("{% for a in (1..999) %}{% for b in (1..999) %}{% endfor %}{% endfor %}", "`steps`"),
        ("{% assign a = 'aa' %}{% for b in (1..99) %}{% assign a = a | append: a %}{% endfor %}", "`size`"),
        ("{% include again.html %}", "`nesting`"),
    ] {
        let files = [("content/a.md", page), ("_includes/again.html", "{% include again.html %}")];
        project(&format!("{SETTINGS}\n[limits]\nsteps = 20000\nsize = 100000"), &files)
            .assert_fails(&[limit, ":1:"]);
    }
}
