//! Imports point one way, as `docs/architecture.md` says.

mod graph;

use std::collections::{BTreeMap, BTreeSet};

use self::graph::{Graph, Module, Target};

/// Each layer, the other layers that it may use, and the crates of [`CONFINED`] that it may use.
const LAYERS: [(&str, &str, &str); 16] = [
    (
        "cli",
        "http report service archive scan checker store ycd base text system series limit arith",
        "axum tokio",
    ),
    ("http", "report service archive scan checker store base text series limit arith", "axum tokio"),
    ("report", "scan checker text series limit arith", "rug"),
    ("service", "archive scan checker store base text system series limit arith", "tokio"),
    ("archive", "scan ycd text system series arith", "tokio"),
    ("scan", "ycd arith", ""),
    ("checker", "ycd base text series arith", ""),
    ("store", "", "sqlx tokio"),
    ("ycd", "text", ""),
    ("base", "arith", ""),
    ("text", "", ""),
    ("system", "", ""),
    ("series", "limit arith", "rug"),
    ("limit", "", ""),
    ("arith", "", "rug"),
    ("fuzzing", "cli http report service archive scan checker store ycd base text system series arith", ""),
];
const CONFINED: [&str; 4] = ["axum", "rug", "sqlx", "tokio"];

/// Every import that its layer may not have, in words.
fn violations(graph: &Graph) -> Vec<String> {
    let mut found = Vec::new();
    for (module, imports) in &graph.0 {
        let Some(layer) = module.first().filter(|name| *name != "main") else { continue };
        let (_, layers, crates) = LAYERS.iter().find(|row| row.0 == layer).expect("each layer has a row");
        let lists = |list: &str, name: &str| list.split(' ').any(|listed| listed == name);
        for import in imports {
            let is_allowed = match graph.resolve(module, &import.path) {
                Target::Module(used) => used.first().is_none_or(|used| used == layer || lists(layers, used)),
                Target::Other(name) => !CONFINED.contains(&&*name) || lists(crates, &name),
            };
            let path = import.path.join("::");
            let is_a_librarys_pi =
                path.ends_with("Constant::Pi") || (layer == "series" && path.ends_with("consts::PI"));
            if !is_allowed || (is_a_librarys_pi && module.last().is_some_and(|name| name != "testing")) {
                found.push(format!("{} names {path}", module.join("::")));
            }
        }
    }
    found
}

/// Some modules that import each other in a circle, if there are any. A module and its own children may.
fn circle(graph: &Graph) -> Option<Vec<String>> {
    let mut left = BTreeMap::<&Module, BTreeSet<Module>>::new();
    for (module, imports) in &graph.0 {
        let used = imports.iter().filter_map(|import| match graph.resolve(module, &import.path) {
            Target::Module(other) if !other.starts_with(module) && !module.starts_with(&other) => Some(other),
            _ => None,
        });
        left.insert(module, used.collect());
    }
    // A module that cannot be taken away from the bottom up leads into a circle.
    while let Some((&done, _)) = left.iter().find(|(_, used)| used.iter().all(|it| !left.contains_key(it))) {
        left.remove(done);
    }
    let mut walk = vec![*left.keys().next()?];
    loop {
        let next = left[*walk.last()?].iter().find(|it| left.contains_key(*it))?;
        if let Some(start) = walk.iter().position(|it| *it == next) {
            return Some(walk[start..].iter().map(|module| module.join("::")).collect());
        }
        walk.push(next);
    }
}

#[test]
fn no_layer_names_one_above_it_or_a_librarys_pi() {
    assert_eq!(violations(&Graph::of_this_crate()), [""; 0]);
}

/// The crate denies `unsafe`, so a file that has any must name the lint.
#[test]
fn only_arithmetic_system_calls_and_the_start_of_the_process_are_unsafe() {
    let files = graph::sources().into_iter().filter(|(_, source)| source.contains("unsafe_code"));
    let layers: BTreeSet<_> = files.map(|(path, _)| path.split('/').next().unwrap().to_owned()).collect();
    assert_eq!(Vec::from_iter(layers), ["arith", "cli", "lib", "system"]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(circle(&Graph::of_this_crate()), None);
}

/// None of these holds the text `crate::report` or `sqlx::`, so a search for such text would miss them all.
#[test]
fn an_import_from_above_is_found_in_every_form() {
    let crate_with = |source| {
        let root = "pub use self::report::Report as Page;";
        Graph::new([
            ("lib", root),
            ("report/mod", ""),
            ("series/mod", ""),
            ("service/mod", ""),
            ("service/a", source),
        ])
    };
    let allowed = "use crate::{series, series::{self as s, *}}; #[cfg(test)] mod tests { use sqlx; }";
    assert_eq!(violations(&crate_with(allowed)), [""; 0]);
    for source in [
        "use crate::{report, series};",
        "use crate::{series, report::{self as words}};",
        "use super::super::report::*;",
        "use crate::Page;",
        "use crate::*; fn f() { report::run(); }",
        "use crate as root; fn f(_: Vec<root::report::Report>) {}",
        "extern crate self as root; fn f() { root::report::run(); }",
        "fn f() { use super::{super::report}; }",
        "fn f() { assert!(matches!(0, super::super::report::ZERO)); }",
        "macro_rules! m { () => { use $crate::{series, report}; } }",
        "mod inner { use super::super::super::report; }",
        "#[derive(Clone, super::super::report::Print)] struct S;",
        "use sqlx as database;",
        "extern crate sqlx;",
    ] {
        assert!(!violations(&crate_with(source)).is_empty(), "{source}");
    }
}

#[test]
fn a_circle_is_found_through_a_re_export_and_a_path_in_code() {
    let crate_with = |last| {
        Graph::new([
            ("lib", "pub use self::b::inner::Deep;"),
            ("a", "use crate::{Deep, c};"),
            ("b/mod", "use self::inner::Deep;"),
            ("b/inner", "use super::*; fn f() { super::super::c::run(); }"),
            ("c", last),
        ])
    };
    assert_eq!(circle(&crate_with("use std::fs;")), None);
    assert_eq!(circle(&crate_with("use super::a::Thing;")).unwrap(), ["a", "b::inner", "c"]);
}
