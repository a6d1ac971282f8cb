//! The source's files import each other in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};

use crate::support::ROOT;

/// A module or an item, by its path from the crate's root.
type Name = Vec<String>;

/// What one file names, outside its tests.
#[derive(Default)]
struct File {
    module: Name,
    paths: Vec<Name>,
    /// Where each name that the file has imported comes from.
    imports: BTreeMap<String, Name>,
}

impl File {
    fn absolute(&self, path: &[String]) -> Name {
        let mut name = self.module.clone();
        for segment in path {
            match segment.as_str() {
                "crate" => name.clear(),
                "super" => drop(name.pop()),
                "self" => {}
                _ => name.push(segment.clone()),
            }
        }
        name
    }

    fn import(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let with = |last: &syn::Ident| [prefix, &[last.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.import(&with(&path.ident), &path.tree),
            syn::UseTree::Group(group) => {
                group.items.iter().for_each(|item| self.import(prefix, item))
            }
            syn::UseTree::Name(syn::UseName { ident })
            | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
                let name = self.absolute(&with(ident));
                self.imports.insert(ident.to_string(), name.clone());
                self.paths.push(name);
            }
            syn::UseTree::Glob(_) => self.paths.push(self.absolute(prefix)),
        }
    }
}

impl Visit<'_> for File {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments: Name =
            path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        self.paths.extend((segments.len() > 1).then(|| self.absolute(&segments)));
        visit::visit_path(self, path);
    }

    /// The only modules with a body are tests and small private helpers.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}

fn read_folder(folder: &Path, module: &[String], files: &mut BTreeMap<Name, File>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let own = [module, &[stem.to_owned()]].concat();
        if path.is_dir() {
            read_folder(&path, &own, files);
        } else if !["tests", "formal", "main"].contains(&stem) {
            let mut file = File {
                module: if ["mod", "lib"].contains(&stem) { module.into() } else { own },
                ..File::default()
            };
            file.visit_file(&syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap());
            files.insert(file.module.clone(), file);
        }
    }
}

/// The file that defines `name`, past any that only pass it on.
fn home(files: &BTreeMap<Name, File>, name: &[String]) -> Name {
    let length =
        (0..=name.len()).rev().find(|&length| files.contains_key(&name[..length])).unwrap();
    match name.get(length).and_then(|item| files[&name[..length]].imports.get(item)) {
        Some(source) if source[..] != name[..=length] && !source.starts_with(&name[..=length]) => {
            home(files, source)
        }
        _ => name[..length].into(),
    }
}

fn import_graph() -> BTreeMap<Name, BTreeSet<Name>> {
    let mut files = BTreeMap::new();
    read_folder(&Path::new(ROOT).join("src"), &[], &mut files);
    let imported = |file: &File| {
        file.paths
            .iter()
            .map(|name| home(&files, name))
            .filter(|other| *other != file.module)
            .collect()
    };
    files.iter().map(|(module, file)| (module.clone(), imported(file))).collect()
}

#[test]
fn no_file_imports_one_that_leads_back_to_it() {
    let mut graph = import_graph();
    assert!(graph.len() > 100);
    // Take away whatever imports nothing that is left, or is imported by nothing. Cycles remain.
    let is_loose = |graph: &BTreeMap<Name, BTreeSet<Name>>, file: &Name| {
        !graph[file].iter().any(|other| graph.contains_key(other))
            || !graph.values().any(|imports| imports.contains(file))
    };
    while let Some(file) = graph.keys().find(|file| is_loose(&graph, file)).cloned() {
        graph.remove(&file);
    }
    assert_eq!(graph.keys().map(|name| name.join("::")).collect::<Vec<_>>(), [] as [String; 0]);
}

#[test]
fn the_model_and_the_generator_know_nothing_of_each_other() {
    let folder = |name: &Name| name.first().cloned().unwrap_or_default();
    let edges = import_graph().into_iter().flat_map(|(file, imports)| {
        imports.into_iter().map(move |other| (folder(&file), folder(&other)))
    });
    let edges: BTreeSet<(String, String)> = edges.collect();
    let has = |from: &str, to: &str| edges.contains(&(from.into(), to.into()));
    assert!(has("model", "schedule") && has("rtl", "schedule"));
    assert!(!has("model", "rtl") && !has("rtl", "model"));
}

#[test]
fn clap_stays_inside_the_command() {
    let mut files = BTreeMap::new();
    read_folder(&Path::new(ROOT).join("src"), &[], &mut files);
    let names_clap = |file: &File| file.paths.iter().flatten().any(|segment| segment == "clap");
    let users = files.values().filter(|file| names_clap(file));
    let folders: BTreeSet<&str> = users.map(|file| file.module[0].as_str()).collect();
    assert_eq!(folders, ["cli"].into());
}
