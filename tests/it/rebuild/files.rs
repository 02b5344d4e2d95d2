//! Files that are copied, renamed or turned into folders, and damage to the output and the cache.

use std::fs;

use fastrand::Rng;

use super::scenario::Scenario;
use crate::support::{Project, tree};

pub fn add(scenario: &mut Scenario) {
    scenario.optional_file("static/style.css", &["a{}", "b{}", "a{}\r\n", "a{}\n"]);
    scenario.optional_file("static/deep/er/.hidden", &["1", "2"]);
    scenario.optional_file("templates/binary.bin", &["\0{{ 1", "\0{{ 2"]);
    scenario.optional_file(
        "templates/turns.txt",
        &["plain", "{{ 'tagged' }}", "tagged", "+++\nexecutable = true\n+++\ntagged"],
    );
    scenario.optional_file("static/picture.psd", &["layers"]);
    scenario.setting("", &["", "ignore = ['*.psd']"]);
    scenario.problem("static/always.txt", "clash");
    scenario.file("templates/always.txt", &["always"]);

    scenario.change(3, |project, random| {
        let root = ["static", "templates", "content"][random.usize(..3)];
        let name = format!("{root}/shape-{root}");
        let was_folder = project.path(&name).is_dir();
        if project.has(&name) {
            project.remove(&name);
        }
        project.write(&if was_folder { name.clone() } else { format!("{name}/inner/file") }, "{{ 1 }}");
        format!("{name} changed between file and folder")
    });
    scenario.change(4, |project, random| {
        let [first, second] = [
            ["static/moved-a", "static/sub/moved-b"],
            ["static/Case.txt", "static/case.txt"],
            ["templates/moved-c.txt", "templates/moved-c.html"],
            ["data/moved_d.json", "data/moved_d.yaml"],
            ["content/moved-e.md", "content/blog/moved-e.md"],
        ][random.usize(..5)];
        let (from, to) = if project.has(first) { (first, second) } else { (second, first) };
        if !project.has(from) {
            project.write(from, "\"{{ '<' }}\"");
        }
        fs::create_dir_all(project.path(to).parent().unwrap()).unwrap();
        fs::rename(project.path(from), project.path(to)).unwrap();
        format!("renamed {from} to {to}")
    });
    scenario
        .change(3, |project, random| damage(project, "public", random, |project, name| project.remove(name)));
    scenario.change(1, |project, random| {
        damage(project, ".gen", random, |project, name| {
            let mut bytes = fs::read(project.path(name)).unwrap();
            let middle = bytes.len() / 2;
            bytes[middle] ^= 1;
            project.write(name, bytes);
        })
    });
    #[cfg(unix)]
    scenario.change(2, |project, random| {
        use std::os::unix::fs::PermissionsExt;
        let folder = ["static", "templates", "public"][random.usize(..3)];
        damage(project, folder, random, |project, name| {
            let mode = project.path(name).metadata().unwrap().permissions().mode();
            fs::set_permissions(project.path(name), fs::Permissions::from_mode(mode ^ 0o111)).unwrap();
        })
    });
}

/// Does something to a random file under `folder`. The manifest is spared: without it, gen rightly
/// refuses to replace files.
fn damage(project: &Project, folder: &str, random: &mut Rng, action: fn(&Project, &str)) -> String {
    let files = tree(&project.path(folder))
        .into_iter()
        .filter(|(name, what)| what != "folder" && name != ".gen-manifest");
    let name = random.choice(files.map(|(name, _)| format!("{folder}/{name}")).collect::<Vec<_>>());
    name.iter().for_each(|name| action(project, name));
    format!("tampered with {name:?}")
}
