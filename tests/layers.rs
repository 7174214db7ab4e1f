//! Imports point one way, as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use syn::UseTree;
use syn::visit::Visit;

/// Each layer, with the layers and crates that it must not name.
const FORBIDDEN: [(&str, &[&str]); 10] = [
    ("cli", &["sqlx::", "rug::"]),
    ("http", &["crate::cli", "sqlx::", "rug::", "unsafe "]),
    (
        "report",
        &["crate::cli", "crate::http", "crate::service", "crate::store", "axum::", "tokio::", "unsafe "],
    ),
    ("service", &["crate::cli", "crate::http", "crate::report", "axum::", "sqlx::", "rug::", "unsafe "]),
    (
        "archive",
        &["crate::cli", "crate::http", "crate::report", "crate::service", "crate::store", "rug::", "unsafe "],
    ),
    ("store", &["crate::", "axum::", "rug::", "unsafe "]),
    ("system", &["crate::", "tokio::", "rug::"]),
    ("text", &["crate::", "tokio::", "rug::", "unsafe "]),
    (
        "series",
        &[
            "crate::cli",
            "crate::http",
            "crate::report",
            "crate::service",
            "crate::store",
            "crate::archive",
            "tokio::",
            "Constant::Pi",
            "consts::PI",
            "unsafe ",
        ],
    ),
    (
        "arith",
        &[
            "crate::cli",
            "crate::http",
            "crate::report",
            "crate::service",
            "crate::store",
            "crate::archive",
            "crate::series",
            "tokio::",
            "Constant::Pi",
        ],
    ),
];

/// The files of the product at or under `path`, without its tests.
fn sources(path: &Path) -> Vec<PathBuf> {
    if path.file_stem().is_some_and(|name| name.to_string_lossy().ends_with("tests")) {
        return Vec::new();
    }
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn no_layer_names_one_above_it_or_a_librarys_pi() {
    for (layer, words) in FORBIDDEN {
        for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)) {
            let text = std::fs::read_to_string(&file).unwrap();
            let product =
                text.split("#[cfg(test)]\nmod tests {").next().unwrap().replace("$crate::store", "");
            let found: Vec<_> = words.iter().filter(|word| product.contains(**word)).collect();
            assert!(found.is_empty(), "{} names {found:?}", file.display());
        }
    }
}

type Module = Vec<String>;

/// Every module in a file of its own, with the paths that its code names.
fn modules() -> BTreeMap<Module, Vec<Import>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |file: PathBuf| {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let parts = path.iter().map(|part| part.to_string_lossy().into_owned());
        let module = parts.filter(|part| part != "mod" && part != "lib").collect();
        (module, imports(&std::fs::read_to_string(&file).unwrap()))
    };
    sources(&root)
        .into_iter()
        .filter(|file| file.extension().is_some_and(|it| it == "rs"))
        .map(read)
        .collect()
}

/// A path as it is written, and the name that a `use` gives it.
struct Import {
    path: Vec<String>,
    name: Option<String>,
}

fn imports(source: &str) -> Vec<Import> {
    #[derive(Default)]
    struct Finder(Vec<Import>);

    impl Finder {
        fn add(&mut self, mut path: Vec<String>, tree: &UseTree) {
            let (last, name) = match tree {
                UseTree::Path(step) => {
                    path.push(step.ident.to_string());
                    return self.add(path, &step.tree);
                }
                UseTree::Group(group) => {
                    return group.items.iter().for_each(|tree| self.add(path.clone(), tree));
                }
                UseTree::Name(leaf) => (leaf.ident.to_string(), Some(leaf.ident.to_string())),
                UseTree::Rename(leaf) => (leaf.ident.to_string(), Some(leaf.rename.to_string())),
                UseTree::Glob(_) => ("self".into(), None),
            };
            let name = if last == "self" { name.and(path.last().cloned()) } else { name };
            path.extend((last != "self").then_some(last));
            self.0.push(Import { path, name });
        }
    }

    impl Visit<'_> for Finder {
        fn visit_item_use(&mut self, item: &syn::ItemUse) {
            self.add(Vec::new(), &item.tree);
        }

        fn visit_path(&mut self, path: &syn::Path) {
            let steps: Vec<_> = path.segments.iter().map(|step| step.ident.to_string()).collect();
            self.0.extend((steps.len() > 1).then_some(Import { path: steps, name: None }));
            syn::visit::visit_path(self, path);
        }

        /// The only inline modules are tests, which may use anything.
        fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
    }

    let mut finder = Finder::default();
    finder.visit_file(&syn::parse_file(source).unwrap());
    finder.0
}

/// The module that defines what `path` names in `from`, through any re-exports. `None` is another crate.
fn resolve(all: &BTreeMap<Module, Vec<Import>>, from: &[String], path: &[String]) -> Option<Module> {
    let mut module = from.to_vec();
    for (index, step) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(step)].concat();
        let is_alias = |import: &&Import| import.name.as_ref() == Some(step) && import.path[0] != *step;
        match step.as_str() {
            "self" => {}
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            _ if all.contains_key(&child) => module = child,
            _ => {
                return match all[&module].iter().find(is_alias) {
                    Some(alias) => resolve(all, &module, &[&alias.path, &path[index + 1..]].concat()),
                    None => (index > 0).then_some(module),
                };
            }
        }
    }
    Some(module)
}

/// Some modules that import each other in a circle, if there are any. A module and its own children may.
fn circle(all: &BTreeMap<Module, Vec<Import>>) -> Option<Vec<String>> {
    let uses = |(module, imports): (&Module, &Vec<Import>)| {
        let others = imports.iter().filter_map(|import| resolve(all, module, &import.path));
        (
            module.clone(),
            others.filter(|other| !other.starts_with(module) && !module.starts_with(other)).collect(),
        )
    };
    let mut left: BTreeMap<Module, BTreeSet<Module>> = all.iter().map(uses).collect();
    // What cannot be taken away from the bottom up leads into a circle.
    while let Some(done) =
        left.iter().find(|(_, used)| used.iter().all(|it| !left.contains_key(it))).map(|(it, _)| it.clone())
    {
        left.remove(&done);
    }
    let mut walk = vec![left.keys().next()?];
    loop {
        let next = left[*walk.last()?].iter().find(|it| left.contains_key(*it))?;
        if let Some(start) = walk.iter().position(|it| *it == next) {
            return Some(walk[start..].iter().map(|module| module.join("::")).collect());
        }
        walk.push(next);
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(circle(&modules()), None);
}

#[test]
fn a_circle_is_found_through_a_re_export_and_a_path_in_code() {
    let crate_with = |last: &str| {
        let files = [
            ("", "pub use self::b::inner::Deep;"),
            ("a", "use crate::{Deep, c};"),
            ("b", "use self::inner::Deep;"),
            ("b/inner", "use super::*; fn f() { super::super::c::run(); }"),
            ("c", last),
        ];
        files
            .map(|(path, source)| (path.split_terminator('/').map(String::from).collect(), imports(source)))
            .into()
    };
    assert_eq!(circle(&crate_with("use std::fs;")), None);
    assert_eq!(circle(&crate_with("use super::a::Thing;")).unwrap(), ["a", "b::inner", "c"]);
}
