//! Imports point one way, as `docs/architecture.md` says.

use std::path::{Path, PathBuf};

/// Each layer, with the layers and crates that it must not name.
const FORBIDDEN: [(&str, &[&str]); 8] = [
    ("cli", &["sqlx::", "rug::"]),
    ("http", &["crate::cli", "sqlx::", "rug::", "unsafe "]),
    ("service", &["crate::cli", "crate::http", "axum::", "sqlx::", "rug::", "unsafe "]),
    ("store", &["crate::", "axum::", "rug::", "unsafe "]),
    ("system", &["crate::", "tokio::", "rug::"]),
    ("text", &["crate::", "tokio::", "rug::", "unsafe "]),
    (
        "series",
        &[
            "crate::cli",
            "crate::http",
            "crate::service",
            "crate::store",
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
            "crate::service",
            "crate::store",
            "crate::series",
            "tokio::",
            "Constant::Pi",
        ],
    ),
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Some(path.to_owned())
            .filter(|path| {
                !path.iter().any(|part| part == "tests" || part.to_string_lossy().ends_with("tests.rs"))
            })
            .into_iter()
            .collect(),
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
