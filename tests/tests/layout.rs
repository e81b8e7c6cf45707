//! The rules of the layout: imports point one way, and only the faces parse arguments or print.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::process::Command;

use biphase_tests::imports::Crate;
use biphase_tests::programs::run;

/// The crates that may parse arguments and print.
const PROGRAMS: [&str; 4] = ["installer", "standalone", "tests", "xtask"];

type Imports<'a> = BTreeMap<&'a Path, BTreeSet<&'a Path>>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn crates() -> Vec<PathBuf> {
    let folders = root().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let crates: Vec<_> = folders.filter(|folder| folder.join("Cargo.toml").exists()).collect();
    assert!(crates.contains(&root().join("media")), "{crates:?}");
    crates
}

/// The shortest way from `start` back to itself.
fn circle<'a>(imports: &Imports<'a>, start: &'a Path) -> Option<Vec<&'a Path>> {
    let (mut ways, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(way) = ways.pop_front() {
        for &next in imports.get(way.last()?).into_iter().flatten() {
            if next == start {
                return Some(way);
            } else if seen.insert(next) {
                ways.push_back([&way[..], &[next]].concat());
            }
        }
    }
    None
}

/// Each circle once, with its files counted from `base`.
fn circles(folder: &Path, base: &Path) -> Vec<String> {
    let modules = Crate::read(folder);
    let (mut imports, mut found) = (modules.imports(), Vec::new());
    for start in imports.keys().copied().collect::<Vec<_>>() {
        let name = |file: &Path| file.strip_prefix(base).unwrap().display().to_string().replace('\\', "/");
        found
            .extend(circle(&imports, start).map(|way| Vec::from_iter(way.into_iter().map(name)).join(" > ")));
        imports.remove(start);
    }
    found
}

#[test]
fn no_files_import_each_other() {
    let found: Vec<_> = crates().iter().flat_map(|folder| circles(&folder.join("src"), root())).collect();
    assert!(found.is_empty(), "each of these leads back to its first file:\n{}", found.join("\n"));
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    let found = |files: &[(&str, &str)]| {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        circles(folder.path(), folder.path())
    };
    let facade = ("lib.rs", "mod a; mod b; pub use a::A; pub use self::b::{B as Bee, f};");
    let a = ("a.rs", "use super::{Bee, f}; pub struct A;");
    assert_eq!(found(&[facade, a, ("b.rs", "pub fn f() { dbg!(crate::A); }")]), ["a.rs > b.rs"]);
    assert_eq!(
        found(&[facade, a, ("b.rs", "// crate::A\npub fn f() {} mod tests { use crate::A; }")]),
        [""; 0]
    );
    let with_code = ("lib.rs", "mod a; mod b; pub use a::A; pub use b::f; fn g() {}");
    assert_eq!(found(&[with_code, ("a.rs", "use super::f;"), ("b.rs", "pub fn f() {}")]), ["a.rs > lib.rs"]);
    let ring = [("a.rs", "use crate::b::*;"), ("b.rs", "use crate::c;"), ("c.rs", "type C = super::a::A;")];
    assert_eq!(found(&ring), ["a.rs > b.rs > c.rs"]);
}

#[test]
fn the_libraries_know_nothing_of_the_command_line_and_print_nothing() {
    for folder in crates().iter().filter(|folder| !PROGRAMS.iter().any(|name| folder.ends_with(name))) {
        let mut tree = Command::new(env!("CARGO"));
        tree.args(["tree", "--locked", "--edges", "normal", "--prefix", "none"]).current_dir(folder);
        let tree = String::from_utf8(run(&mut tree).stdout).unwrap();
        for name in tree.lines().filter_map(|line| line.split(' ').next()) {
            assert!(!["clap", "console", "indicatif"].contains(&name), "{} needs {name}", folder.display());
        }
        for module in Crate::read(&folder.join("src")).0.values() {
            let mut streams = module.paths.iter().map(|(path, _)| path.join("::"));
            let prints = streams.any(|path| path.ends_with("io::stdout") || path.ends_with("io::stderr"))
                || ["dbg", "eprint", "eprintln", "print", "println"]
                    .iter()
                    .any(|&name| module.macros.contains(name));
            assert!(!prints, "{} prints", module.file.display());
        }
    }
}
