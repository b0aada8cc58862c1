//! The rules. Each returns a message for every fault that it finds.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;
use std::{fs, io};

use crate::resolve::Imports;

/// The rasterizer's folders, in the order of a triangle's way. The files directly in `raster` belong to the first.
const STAGES: [&str; 8] = ["tiles", "vertex", "assemble", "setup", "draw", "clusters", "query", "binning"];

/// The most files directly in `raster`, so that new code goes into a stage.
const MAX_LOOSE_FILES: usize = 5;

/// For each node, those that it imports, each with the description of one such import.
type Graph<'a> = BTreeMap<&'a str, BTreeMap<&'a str, String>>;

pub fn file_circles(imports: &Imports) -> Vec<String> {
    circles("files", imports, |file| file)
}

pub fn module_circles(imports: &Imports) -> Vec<String> {
    circles("modules", imports, |file| file.split(['/', '.']).next().unwrap_or(file))
}

pub fn backward_imports(imports: &Imports) -> Vec<String> {
    let mut faults = Vec::new();
    for ((from, to), name) in imports {
        if stage_of(from).zip(stage_of(to)).is_some_and(|(from, to)| from < to) {
            faults.push(format!("import from a later stage: {}", describe(from, to, name)));
        }
    }
    faults
}

pub fn raster_layout(raster: &Path) -> io::Result<Vec<String>> {
    if !raster.exists() {
        return Ok(Vec::new());
    }
    let (mut faults, mut loose_files) = (Vec::new(), Vec::new());
    for entry in fs::read_dir(raster)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.path().is_dir() && !STAGES.contains(&name.as_str()) {
            faults.push(format!("raster/{name} is not one of the stages: {}", STAGES.join(", ")));
        } else if name.ends_with(".rs") {
            loose_files.push(name);
        }
    }
    if loose_files.len() > MAX_LOOSE_FILES {
        loose_files.sort();
        faults.push(format!("more than {MAX_LOOSE_FILES} files directly in raster: {}", loose_files.join(", ")));
    }
    Ok(faults)
}

fn stage_of(file: &str) -> Option<usize> {
    match file.strip_prefix("raster/")?.split_once('/') {
        Some((folder, _)) => STAGES.iter().position(|&stage| stage == folder),
        None => Some(0),
    }
}

fn describe(from: &str, to: &str, name: &str) -> String {
    format!("{from} imports {name} from {to}")
}

/// The shortest circle through each node that is on one. `node_of` gives the node that a file belongs to.
fn circles(kind: &str, imports: &Imports, node_of: fn(&str) -> &str) -> Vec<String> {
    let mut graph = Graph::new();
    for ((from, to), name) in imports {
        if node_of(from) != node_of(to) {
            graph.entry(node_of(from)).or_default().insert(node_of(to), describe(from, to, name));
        }
    }
    let (mut faults, mut reported) = (Vec::new(), BTreeSet::new());
    for circle in graph.keys().filter_map(|start| shortest_circle(&graph, start)) {
        if reported.insert(BTreeSet::from_iter(circle.clone())) {
            let steps: Vec<&str> = circle.windows(2).map(|step| graph[step[0]][step[1]].as_str()).collect();
            faults.push(format!("circle of {kind}: {}\n    {}", circle.join(" -> "), steps.join("\n    ")));
        }
    }
    faults
}

/// Searches breadth first. The circle begins and ends with `start`.
fn shortest_circle<'a>(graph: &Graph<'a>, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut routes, mut reached) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(route) = routes.pop_front() {
        for &next in graph.get(route.last()?).into_iter().flat_map(BTreeMap::keys) {
            let longer = [route.as_slice(), &[next]].concat();
            if next == start {
                return Some(longer);
            }
            if reached.insert(next) {
                routes.push_back(longer);
            }
        }
    }
    None
}
