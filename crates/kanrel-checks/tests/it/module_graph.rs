//! Which top-level modules of a crate use which.
//!
//! A module uses another if a path from `crate` or `super` leads there, also inside a macro or
//! through the root's re-exports. So an `impl` uses the module of its type. It also uses each
//! module that adds a method to the type, if it calls that on `self`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, ExprLit, ImplItem, Item, ItemMod, Lit, Type, UseTree, Visibility};

type Read<'a> = &'a dyn Fn(&Path) -> Option<String>;

pub struct ModuleGraph {
    /// For a module and one that it uses: what it names there, and in which file.
    pub uses: BTreeMap<(String, String), BTreeSet<String>>,
}

/// A module at any depth.
struct Module {
    /// Empty for the root.
    path: Vec<String>,
    file: PathBuf,
    items: Vec<Item>,
}

impl ModuleGraph {
    pub fn of(root: &Path, read: Read) -> Self {
        let mut modules = Vec::new();
        let module = Module::parse(Vec::new(), root.to_owned(), read).expect("a crate has a root");
        module.load(root.parent().unwrap(), read, &mut modules);
        let (owners, methods) = (owners(&modules), methods(&modules));
        let mut uses = BTreeMap::<_, BTreeSet<_>>::new();
        for module in &modules {
            let Some(user) = module.path.first() else {
                continue;
            };
            let mut add = |used: &String, name: &str| {
                if used != user {
                    let reason = format!("{name} in {}", module.file.display());
                    uses.entry((user.clone(), used.clone()))
                        .or_default()
                        .insert(reason);
                }
            };
            for name in module.root_names() {
                owners.get(&name).inspect(|used| add(used, &name));
            }
            for method in module.self_calls() {
                if let Some(homes) = methods.get(&method).filter(|homes| !homes.contains(user)) {
                    homes.iter().for_each(|used| add(used, &method));
                }
            }
        }
        Self { uses }
    }

    /// The groups of modules that all reach each other.
    pub fn cycles(&self) -> BTreeSet<Vec<&str>> {
        let group = |module| {
            let reached = self.reached(module).into_iter();
            reached
                .filter(|other| self.reached(other).contains(module))
                .collect::<Vec<_>>()
        };
        (self.uses.keys().map(|(user, _)| group(user.as_str())))
            .filter(|group| !group.is_empty())
            .collect()
    }

    fn reached<'a>(&'a self, start: &'a str) -> BTreeSet<&'a str> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(module) = pending.pop() {
            let uses = self.uses.keys().filter(|(user, _)| user == module);
            pending.extend(
                uses.map(|(_, used)| used.as_str())
                    .filter(|used| reached.insert(*used)),
            );
        }
        reached
    }
}

impl Module {
    fn parse(path: Vec<String>, file: PathBuf, read: Read) -> Option<Self> {
        let parsed = syn::parse_file(&read(&file)?);
        let items = parsed
            .unwrap_or_else(|error| panic!("{}: {error}", file.display()))
            .items;
        Some(Self { path, file, items })
    }

    /// Adds it and all the modules inside it, whose files are in `folder`.
    fn load(self, folder: &Path, read: Read, modules: &mut Vec<Self>) {
        for item in &self.items {
            let Item::Mod(inner) = item else { continue };
            let name = inner.ident.to_string();
            let (mut folder, path) = (folder.join(&name), [&self.path[..], &[name]].concat());
            let module = if let Some((_, items)) = &inner.content {
                Some(Self {
                    path,
                    file: self.file.clone(),
                    items: items.clone(),
                })
            } else if let Some(file) = path_attribute(inner) {
                let file = self.file.with_file_name(file);
                folder = file.parent().unwrap().to_owned();
                Self::parse(path, file, read)
            } else {
                ([folder.with_extension("rs"), folder.join("mod.rs")].into_iter())
                    .find_map(|file| Self::parse(path.clone(), file, read))
            };
            let module = module.unwrap_or_else(|| panic!("no file for {}", folder.display()));
            module.load(&folder, read, modules);
        }
        modules.push(self);
    }

    /// The names at the crate's root that its paths go through.
    fn root_names(&self) -> BTreeSet<String> {
        let items = self
            .items
            .iter()
            .filter(|item| !matches!(item, Item::Mod(_)));
        let (mut names, mut starts) = (BTreeSet::new(), BTreeSet::new());
        visit(
            items.map(Item::to_token_stream).collect(),
            &mut |before, tokens| {
                let TokenTree::Ident(first) = &tokens[0] else {
                    return;
                };
                let first = first.to_string();
                if ends_in_separator(before) {
                    return;
                }
                if first == "crate" || first == "super" {
                    follow(tokens, self.path.len(), &mut names);
                } else if first.starts_with(char::is_uppercase)
                    || after_separator(&tokens[1..]).is_some()
                {
                    starts.insert(first);
                }
            },
        );
        if names.contains("*") {
            names.extend(starts);
        }
        names
    }

    /// Each `impl`, with the name of its type.
    fn impls(&self) -> impl Iterator<Item = (String, &syn::ItemImpl)> {
        self.items.iter().filter_map(|item| match item {
            Item::Impl(block) if let Type::Path(ty) = &*block.self_ty => {
                Some((ty.path.segments.last()?.ident.to_string(), block))
            }
            _ => None,
        })
    }

    /// What it calls on `self` or `Self`, each as `Type::method`.
    fn self_calls(&self) -> Vec<String> {
        let mut calls = Vec::new();
        for (ty, block) in self.impls() {
            visit(block.to_token_stream(), &mut |_, tokens| match tokens {
                [
                    TokenTree::Ident(own),
                    dot,
                    name,
                    TokenTree::Group(arguments),
                    ..,
                ] if own == "self"
                    && is_punct(dot, '.')
                    && arguments.delimiter() == Delimiter::Parenthesis =>
                {
                    calls.push(format!("{ty}::{name}"));
                }
                [TokenTree::Ident(own), rest @ ..]
                    if own == "Self"
                        && let Some([name, ..]) = after_separator(rest) =>
                {
                    calls.push(format!("{ty}::{name}"));
                }
                _ => {}
            });
        }
        calls
    }

    /// What it re-exports, each as its name (or `*`) and the path there from the root. The root's
    /// private imports count, since every module sees them.
    fn exports(&self) -> Vec<(String, Vec<String>)> {
        let mut pending: Vec<_> = (self.items.iter())
            .filter_map(|item| match item {
                Item::Use(import)
                    if self.path.is_empty() || !matches!(import.vis, Visibility::Inherited) =>
                {
                    Some((self.path.clone(), &import.tree))
                }
                _ => None,
            })
            .collect();
        let mut exports = Vec::new();
        while let Some((mut path, tree)) = pending.pop() {
            let (segment, rename) = match tree {
                UseTree::Path(tree) => (&tree.ident, None),
                UseTree::Name(tree) => (&tree.ident, None),
                UseTree::Rename(tree) => (&tree.ident, Some(tree.rename.to_string())),
                UseTree::Glob(_) => {
                    exports.push(("*".to_owned(), path));
                    continue;
                }
                UseTree::Group(group) => {
                    pending.extend(group.items.iter().map(|tree| (path.clone(), tree)));
                    continue;
                }
            };
            match &*segment.to_string() {
                "crate" => path.clear(),
                "super" => _ = path.pop(),
                "self" => {}
                name => path.push(name.to_owned()),
            }
            match tree {
                UseTree::Path(tree) => pending.push((path, &tree.tree)),
                _ => exports.extend(rename.or(path.last().cloned()).map(|name| (name, path))),
            }
        }
        exports
    }
}

/// The top-level module that each name at the root stands for or comes from.
fn owners(modules: &[Module]) -> BTreeMap<String, String> {
    let find = |path: &[String]| modules.iter().find(|module| module.path == path);
    let mut owners = BTreeMap::new();
    for (name, path) in find(&[]).unwrap().exports() {
        let Some(owner) = path.first().filter(|_| find(&path[..1]).is_some()) else {
            continue;
        };
        let (mut pending, mut seen) = (vec![(name, path.clone())], BTreeSet::new());
        while let Some((name, path)) = pending.pop() {
            if name != "*" {
                owners.insert(name, owner.clone());
            } else if let Some(module) = find(&path).filter(|_| seen.insert(path.clone())) {
                pending.extend(module.exports());
                pending.extend(
                    module
                        .items
                        .iter()
                        .filter_map(name_of)
                        .map(|name| (name, Vec::new())),
                );
            }
        }
    }
    for module in modules {
        let Some(owner) = module.path.first() else {
            continue;
        };
        let is_exported = |item: &&Item| matches!(item, Item::Macro(it) if it.attrs.iter().any(|it| it.path().is_ident("macro_export")));
        let macros = module.items.iter().filter(is_exported).filter_map(name_of);
        owners.extend(
            macros
                .chain([owner.clone()])
                .map(|name| (name, owner.clone())),
        );
    }
    owners
}

/// The top-level modules that define each inherent `Type::method`.
fn methods(modules: &[Module]) -> BTreeMap<String, BTreeSet<String>> {
    let mut methods = BTreeMap::<_, BTreeSet<_>>::new();
    for module in modules {
        for (ty, block) in module.impls().filter(|(_, block)| block.trait_.is_none()) {
            for item in &block.items {
                if let ImplItem::Fn(method) = item {
                    let homes = methods
                        .entry(format!("{ty}::{}", method.sig.ident))
                        .or_default();
                    homes.extend(module.path.first().cloned());
                }
            }
        }
    }
    methods
}

fn name_of(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(item) => &item.ident,
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Macro(item) => item.ident.as_ref()?,
        Item::Mod(item) => &item.ident,
        Item::Static(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Type(item) => &item.ident,
        Item::Union(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

fn path_attribute(module: &ItemMod) -> Option<String> {
    let attribute = module.attrs.iter().find(|it| it.path().is_ident("path"))?;
    match &attribute.meta.require_name_value().ok()?.value {
        Expr::Lit(ExprLit {
            lit: Lit::Str(file),
            ..
        }) => Some(file.value()),
        _ => None,
    }
}

/// Splits the tokens before each one, also inside groups.
fn visit(tokens: TokenStream, see: &mut dyn FnMut(&[TokenTree], &[TokenTree])) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    for (position, token) in tokens.iter().enumerate() {
        see(&tokens[..position], &tokens[position..]);
        if let TokenTree::Group(group) = token {
            visit(group.stream(), see);
        }
    }
}

/// Adds the names at the root that a path goes through, if it starts `depth` modules below.
fn follow(path: &[TokenTree], depth: usize, names: &mut BTreeSet<String>) {
    let (depth, rest) = match path {
        [TokenTree::Ident(first), rest @ ..] if first == "crate" => (0, rest),
        [TokenTree::Ident(first), rest @ ..] if first == "super" => (depth.saturating_sub(1), rest),
        [TokenTree::Group(group), ..] => {
            let tokens: Vec<_> = group.stream().into_iter().collect();
            return (tokens.split(|token| is_punct(token, ',')))
                .for_each(|path| follow(path, depth, names));
        }
        [name, ..] if depth == 0 => return names.extend([name.to_string()]),
        _ => return,
    };
    follow(after_separator(rest).unwrap_or_default(), depth, names);
}

fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}

/// What follows a leading `::`.
fn after_separator(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    let (separator, rest) = tokens.split_at_checked(2)?;
    separator
        .iter()
        .all(|token| is_punct(token, ':'))
        .then_some(rest)
}

fn ends_in_separator(tokens: &[TokenTree]) -> bool {
    after_separator(&tokens[tokens.len().saturating_sub(2)..]).is_some()
}
