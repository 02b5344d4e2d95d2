//! Projects without a gen.toml.

use super::client::Server;
use crate::support::Project;

#[test]
fn follows_the_config_and_the_pages_of_another_generator() {
    let project = Project::new(&[
        ("mkdocs.yml", "INHERIT: base.yml"),
        ("base.yml", "site_name: One"),
        ("docs/a.md", ""),
    ]);
    project.remove("gen.toml");
    let server = Server::start(&project);
    let mut tab = server.open_tab();
    project.write("base.yml", "site_name: Renamed");
    tab.reloads_to("/a/", "Renamed");
    project.write("docs/a.md", "Rewritten");
    tab.reloads_to("/a/", "Rewritten");
    project.write("mkdocs.yml", "site_name: Flat\nuse_directory_urls: false");
    tab.reloads_to("/a", "Flat");
    assert!(!project.has("site"));
}

#[test]
fn serves_a_folder_of_markdown() {
    let project = Project::new(&[("README.md", "# Home")]);
    project.remove("gen.toml");
    let server = Server::start(&project);
    let mut tab = server.open_tab();
    project.write("notes/a.md", "Written later");
    tab.reloads_to("/notes/a/", "Written later");
    assert!(!project.has("gen.toml") && !project.has("public"));
}
