//! gen without the cargo feature `ejs`.

use crate::support::Project;

#[test]
fn such_a_template_names_the_feature() {
    let project = Project::new(&[("templates/a.ejs", "<%= 1 %>")]);
    project.assert_fails(&["templates/a.ejs", "cargo feature `ejs`"]);
}
