//! Checks that modules depend downward only, and that their dependencies have no cycles.

use crate::modules::{Crate, ModulePath};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The dependency graph of a module and its direct children. A child's node includes all of that child's descendants.
/// Each edge has the text of one example, for error messages.
type Graph = BTreeMap<ModulePath, BTreeMap<ModulePath, String>>;

/// Returns a message for each violation in the crate. `root_file` is a `lib.rs` or a `main.rs`, which must declare its
/// modules from the top layer down.
pub fn complaints(root_file: &Path) -> Vec<String> {
    let source = Crate::read(root_file);
    let graphs = graphs(&source);
    let mut complaints = hidden_uses(&source);
    if let Some(top) = graphs.get(&ModulePath::new()) {
        complaints.extend(upward_uses(&source, top));
    }
    for graph in graphs.values() {
        complaints.extend(ring_in(graph));
    }
    complaints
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
    let mut complaints = Vec::new();
    for (user, uses) in top {
        for (used, example) in uses {
            if position(used) < position(user) {
                complaints.push(format!("{example}, which is in a higher layer"));
            }
        }
    }
    complaints
}

fn ring_in(graph: &Graph) -> Option<String> {
    let mut cleared = BTreeSet::new();
    let ring = graph.keys().find_map(|start| ring_from(graph, &mut vec![start], &mut cleared))?;
    let steps: Vec<_> = ring.windows(2).map(|pair| graph[pair[0]][pair[1]].as_str()).collect();
    Some(format!("a ring: {}", steps.join("; ")))
}

/// Searches depth first from the last node of `trail`. A cycle is returned with its first node repeated at the end.
fn ring_from<'a>(
    graph: &'a Graph,
    trail: &mut Vec<&'a ModulePath>,
    cleared: &mut BTreeSet<&'a ModulePath>,
) -> Option<Vec<&'a ModulePath>> {
    let (&last, before) = trail.split_last()?;
    if let Some(start) = before.iter().position(|&member| member == last) {
        return Some(trail[start..].to_vec());
    }
    if cleared.contains(last) {
        return None;
    }
    for next in graph.get(last)?.keys() {
        trail.push(next);
        if let Some(ring) = ring_from(graph, trail, cleared) {
            return Some(ring);
        }
        trail.pop();
    }
    cleared.insert(last);
    None
}

/// Finds inherent `impl` blocks that are outside their type's file. A method call needs no `use`, so such a block could
/// create a cycle that the graphs miss.
fn hidden_uses(source: &Crate) -> Vec<String> {
    let mut complaints = Vec::new();
    for module in source.modules.values() {
        for name in module.extended_types.difference(&module.types) {
            complaints
                .push(format!("{} has methods of {name}, which is defined elsewhere", module.file.display()));
        }
    }
    complaints
}
