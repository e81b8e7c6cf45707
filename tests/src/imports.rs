//! Which files of a crate import which, read from their tokens.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The parts of a path such as `super::label::Label`.
type Names = Vec<String>;

const DEFINITIONS: [&str; 9] =
    ["const", "enum", "fn", "impl", "macro_rules", "static", "struct", "trait", "type"];

/// One source file, without its unit tests.
pub struct Module {
    /// Where it is.
    pub file: PathBuf,
    /// Every path in it, with the name that a `use` of it would bind.
    pub paths: Vec<(Names, String)>,
    /// The macros that it calls.
    pub macros: BTreeSet<String>,
    /// Whether it defines nothing, and only passes on the names of other files.
    is_facade: bool,
}

/// The modules of one crate, by their paths from its root.
pub struct Crate(pub BTreeMap<Names, Module>);

impl Crate {
    /// Reads every file under `source`, a crate's `src` folder.
    pub fn read(source: &Path) -> Crate {
        let (mut modules, mut folders) = (BTreeMap::new(), vec![source.to_owned()]);
        while let Some(folder) = folders.pop() {
            for file in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
                if file.is_dir() {
                    folders.push(file);
                } else if file.extension().is_some_and(|extension| extension == "rs") {
                    let stem = file.strip_prefix(source).unwrap().with_extension("");
                    let mut names: Names = stem.iter().map(|name| name.to_string_lossy().into()).collect();
                    // Beside a library, `main.rs` is a crate of its own.
                    let is_root = names == ["lib"] || (names == ["main"] && !source.join("lib.rs").exists());
                    names.pop_if(|last| is_root || last == "mod");
                    modules.insert(names, Module::read(file));
                }
            }
        }
        Crate(modules)
    }

    /// For each file, the files that it imports.
    pub fn imports(&self) -> BTreeMap<&Path, BTreeSet<&Path>> {
        let mut imports = BTreeMap::new();
        for (place, module) in &self.0 {
            let mut files: BTreeSet<_> =
                module.paths.iter().flat_map(|(path, _)| self.resolve(place, path)).collect();
            files.remove(module.file.as_path());
            imports.insert(module.file.as_path(), files);
        }
        imports
    }

    /// The files that `path`, written in the module at `place`, takes a name from. A facade is seen through.
    fn resolve(&self, place: &[String], path: &[String]) -> Vec<&Path> {
        let (mut place, mut rest) = (place.to_vec(), path);
        while let [name, after @ ..] = rest {
            match name.as_str() {
                "crate" => place.clear(),
                "super" => drop(place.pop()),
                "self" => {}
                _ if self.0.contains_key(&[&place[..], &rest[..1]].concat()) => place.push(name.clone()),
                _ => break,
            }
            rest = after;
        }
        // A path that begins with any other name leads out of the crate, or through an import of this file.
        let Some(module) = self.0.get(&place).filter(|_| rest.len() < path.len()) else { return Vec::new() };
        let passed_on = module.paths.iter().find(|(_, name)| module.is_facade && Some(name) == rest.first());
        passed_on.map_or_else(|| vec![module.file.as_path()], |(path, _)| self.resolve(&place, path))
    }
}

impl Module {
    fn read(file: PathBuf) -> Module {
        let tokens: TokenStream = std::fs::read_to_string(&file).unwrap().parse().unwrap();
        let defines = |token: TokenTree| DEFINITIONS.contains(&token.to_string().as_str());
        let is_facade = !tokens.clone().into_iter().any(defines);
        let mut module = Module { file, paths: Vec::new(), macros: BTreeSet::new(), is_facade };
        module.scan(tokens, &[]);
        module
    }

    /// `prefix` is the path before the braces that hold `tokens`, as in `use a::b::{...}`.
    fn scan(&mut self, tokens: TokenStream, prefix: &[String]) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let (mut rest, mut path) = (&tokens[..], prefix.to_vec());
        loop {
            use TokenTree::{Group, Ident, Punct};
            rest = match rest {
                [] => return,
                [Ident(word), Ident(name), Group(_), after @ ..] if word == "mod" && name == "tests" => after,
                [Ident(name), Punct(a), Punct(b), after @ ..] if [a.as_char(), b.as_char()] == [':'; 2] => {
                    path.push(name.to_string());
                    rest = after;
                    continue;
                }
                [Ident(name), Punct(mark), Group(_), ..] if mark.as_char() == '!' => {
                    self.macros.insert(name.to_string());
                    &rest[2..]
                }
                [Group(group), after @ ..] => {
                    let prefix = if group.delimiter() == Delimiter::Brace { &path[..] } else { &[] };
                    self.scan(group.stream(), prefix);
                    after
                }
                [Punct(comma), after @ ..] if comma.as_char() == ',' => after,
                [name, Ident(word), Ident(alias), after @ ..] if word == "as" && !path.is_empty() => {
                    self.paths.push(([path, vec![name.to_string()]].concat(), alias.to_string()));
                    after
                }
                [name, after @ ..] if !path.is_empty() => {
                    self.paths.push(([path, vec![name.to_string()]].concat(), name.to_string()));
                    after
                }
                [_, after @ ..] => after,
            };
            path = prefix.to_vec();
        }
    }
}
