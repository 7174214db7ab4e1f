//! The modules of a crate, and what each of them imports.

use std::collections::BTreeMap;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::UseTree;
use syn::visit::{self, Visit};

/// A module's path from the crate's root.
pub type Module = Vec<String>;

/// A path as it is written.
pub struct Import {
    pub path: Vec<String>,
    /// The name that a `use` binds. That of a glob is `*`.
    name: Option<String>,
}

/// Every module that has a file of its own, with the paths that its code names outside its tests.
pub struct Graph(pub BTreeMap<Module, Vec<Import>>);

/// Where a path leads.
#[derive(PartialEq)]
pub enum Target {
    Module(Module),
    /// Another crate, or a local name such as a type's.
    Other(String),
}

impl Graph {
    /// Each file is its path under `src`, without the extension, and its source.
    pub fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let read = |(path, source): (&str, &str)| {
            let mut finder = Finder::default();
            finder.visit_file(&syn::parse_file(source).unwrap());
            let parts = path.split('/').filter(|part| !matches!(*part, "mod" | "lib"));
            (parts.map(String::from).collect(), finder.0)
        };
        Self(files.into_iter().map(read).collect())
    }

    pub fn of_this_crate() -> Self {
        Self::new(sources().iter().map(|(path, source)| (&**path, &**source)))
    }

    /// Follows `path` from the module `from` to its definition, through any renames, globs and re-exports.
    pub fn resolve(&self, from: &[String], path: &[String]) -> Target {
        let mut module = from.to_vec();
        for (index, step) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(step)].concat();
            match step.as_str() {
                "self" => {}
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                _ if self.0.contains_key(&child) => module = child,
                _ => {
                    return match self.expand(&module, step) {
                        Some(start) => self.resolve(&module, &[&start, &path[index + 1..]].concat()),
                        None if index == 0 => Target::Other(step.clone()),
                        None => Target::Module(module),
                    };
                }
            }
        }
        Target::Module(module)
    }

    /// The path that a `use` in `module` has brought in as `name`. Globs are followed only to modules.
    fn expand(&self, module: &[String], name: &String) -> Option<Vec<String>> {
        let imports = self.0[module].iter().filter(|import| import.path[0] != *name);
        let bound_as = |wanted| imports.clone().filter(move |import| import.name.as_deref() == Some(wanted));
        let through_glob = |glob: &Import| {
            let Target::Module(parent) = self.resolve(module, &glob.path) else { return None };
            let child = [&parent[..], std::slice::from_ref(name)].concat();
            self.0.contains_key(&child).then(|| [&["crate".into()], &child[..]].concat())
        };
        bound_as(name)
            .next()
            .map(|import| import.path.clone())
            .or_else(|| bound_as("*").find_map(through_glob))
    }
}

/// The files of this crate without those of its tests, as [`Graph::new`] takes them.
pub fn sources() -> Vec<(String, String)> {
    fn collect(root: &Path, path: &Path, files: &mut Vec<(String, String)>) {
        if path.file_stem().is_some_and(|name| name.to_string_lossy().ends_with("tests")) {
            return;
        }
        if path.is_dir() {
            path.read_dir().unwrap().for_each(|entry| collect(root, &entry.unwrap().path(), files));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let name = path.strip_prefix(root).unwrap().with_extension("");
            files.push((name.to_string_lossy().into(), std::fs::read_to_string(path).unwrap()));
        }
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut files = Vec::new();
    collect(&root, &root, &mut files);
    files
}

#[derive(Default)]
struct Finder(Vec<Import>);

impl Finder {
    fn add_use(&mut self, mut path: Vec<String>, tree: &UseTree) {
        let (last, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(path, &step.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(path.clone(), tree));
            }
            UseTree::Name(leaf) if leaf.ident == "self" => (None, path.last().cloned()),
            UseTree::Name(leaf) => (Some(leaf.ident.to_string()), Some(leaf.ident.to_string())),
            UseTree::Rename(leaf) => (Some(leaf.ident.to_string()), Some(leaf.rename.to_string())),
            UseTree::Glob(_) => (None, Some("*".into())),
        };
        path.extend(last);
        self.0.push(Import { path, name });
    }

    /// `syn` leaves the insides of macros and attributes as tokens. `prefix` stands before each path in them.
    fn add_tokens(&mut self, prefix: &[String], tokens: TokenStream) {
        let mut path = prefix.to_vec();
        let mut colons = 0;
        for token in tokens.into_iter().map(Some).chain([None]) {
            match token {
                Some(TokenTree::Punct(mark)) if mark.as_char() == ':' => {
                    colons += 1;
                    continue;
                }
                Some(TokenTree::Ident(step)) if colons == 2 => path.push(step.to_string()),
                Some(TokenTree::Group(group)) if colons == 2 && group.delimiter() == Delimiter::Brace => {
                    self.add_tokens(&path, group.stream());
                }
                token => {
                    let ended = std::mem::replace(&mut path, prefix.to_vec());
                    self.0.extend((ended.len() > 1).then_some(Import { path: ended, name: None }));
                    match token {
                        Some(TokenTree::Ident(first)) => path.push(first.to_string()),
                        Some(TokenTree::Group(group)) => self.add_tokens(&[], group.stream()),
                        _ => {}
                    }
                }
            }
            colons = 0;
        }
    }
}

impl Visit<'_> for Finder {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(Vec::new(), &item.tree);
    }

    fn visit_item_extern_crate(&mut self, item: &syn::ItemExternCrate) {
        let path = vec![if item.ident == "self" { "crate".into() } else { item.ident.to_string() }];
        self.0.push(Import { path, name: item.rename.as_ref().map(|(_, name)| name.to_string()) });
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let steps: Vec<_> = path.segments.iter().map(|step| step.ident.to_string()).collect();
        self.0.extend((steps.len() > 1).then_some(Import { path: steps, name: None }));
        visit::visit_path(self, path);
    }

    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        self.add_tokens(&[], tokens.clone());
    }

    /// `pub(in crate::http)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    /// Tests may use anything. Another inline module counts as a part of its file.
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        let start = self.0.len();
        if !item.ident.to_string().ends_with("tests") {
            visit::visit_item_mod(self, item);
        }
        for import in self.0[start..].iter_mut().filter(|import| import.path[0] == "super") {
            import.path[0] = "self".into();
        }
    }
}
