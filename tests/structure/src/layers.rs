//! Checks that modules depend downward only, and that their dependencies have no cycles.

use crate::modules::{Crate, ModulePath};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The dependency graph of a module and its direct children. A child's node includes all of that child's descendants.
/// Each edge has the text of one example, for error messages.
type Graph = BTreeMap<ModulePath, BTreeMap<ModulePath, String>>;

/// Returns a message for each violation in the crate. `root_file` is a `lib.rs` or a `main.rs`, which must declare its
/// modules from the top layer down.
pub fn violations(root_file: &Path) -> Vec<String> {
    let source = Crate::read(root_file);
    let graphs = graphs(&source);
    let mut violations = misplaced_impls(&source);
    if let Some(top) = graphs.get(&ModulePath::new()) {
        violations.extend(upward_uses(&source, top));
    }
    for graph in graphs.values() {
        violations.extend(find_cycle(graph));
    }
    violations
}

/// Builds one graph for each module that has children. A dependency goes into the graph of the innermost module that
/// contains both of its ends.
fn graphs(source: &Crate) -> BTreeMap<ModulePath, Graph> {
    let mut graphs = BTreeMap::<ModulePath, Graph>::new();
    for (user, used) in source.uses() {
        let shared = user.iter().zip(&used).take_while(|(left, right)| left == right).count();
        let member = |path: &ModulePath| path[..path.len().min(shared + 1)].to_vec();
        let file = |path| source.modules[path].file.display();
        let example = format!("{} uses {}", file(user), file(&used));
        let graph = graphs.entry(user[..shared].to_vec()).or_default();
        graph.entry(member(user)).or_default().insert(member(&used), example);
    }
    graphs
}

fn upward_uses(source: &Crate, top: &Graph) -> Vec<String> {
    let layers = &source.modules[&ModulePath::new()].children;
    // The root file's own position is `None`, which sorts before every layer.
    let position = |member: &ModulePath| layers.iter().position(|layer| member.first() == Some(layer));
    let mut violations = Vec::new();
    for (user, uses) in top {
        for (used, example) in uses {
            if position(used) < position(user) {
                violations.push(format!("{example}, which is in a higher layer"));
            }
        }
    }
    violations
}

fn find_cycle(graph: &Graph) -> Option<String> {
    let mut visited = BTreeSet::new();
    let cycle = graph.keys().find_map(|start| cycle_from(graph, &mut vec![start], &mut visited))?;
    let steps: Vec<_> = cycle.windows(2).map(|pair| graph[pair[0]][pair[1]].as_str()).collect();
    Some(format!("a cycle: {}", steps.join("; ")))
}

/// Searches depth first from the last node of `path_so_far`. A cycle is returned with its first node repeated at the
/// end.
fn cycle_from<'a>(
    graph: &'a Graph,
    path_so_far: &mut Vec<&'a ModulePath>,
    visited: &mut BTreeSet<&'a ModulePath>,
) -> Option<Vec<&'a ModulePath>> {
    let (&last, before) = path_so_far.split_last()?;
    if let Some(start) = before.iter().position(|&member| member == last) {
        return Some(path_so_far[start..].to_vec());
    }
    if visited.contains(last) {
        return None;
    }
    for next in graph.get(last)?.keys() {
        path_so_far.push(next);
        if let Some(cycle) = cycle_from(graph, path_so_far, visited) {
            return Some(cycle);
        }
        path_so_far.pop();
    }
    visited.insert(last);
    None
}

/// Finds inherent `impl` blocks that are outside their type's file. A method call needs no `use`, so such a block could
/// create a cycle that the graphs miss.
fn misplaced_impls(source: &Crate) -> Vec<String> {
    let mut violations = Vec::new();
    for module in source.modules.values() {
        for name in module.extended_types.difference(&module.types) {
            violations
                .push(format!("{} has methods of {name}, which is defined elsewhere", module.file.display()));
        }
    }
    violations
}
