use glam::{Vec3A, vec3a};

use super::*;

/// A number from 0 to 1 that looks random.
fn noise(seed: usize) -> f32 {
    let mixed = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f32 / (1 << 24) as f32
}

fn scattered(seed: usize) -> Vec3A {
    vec3a(noise(2 * seed), 0.0, noise(2 * seed + 1)) * 1000.0
}

fn cube_at(min: Vec3A) -> Extent {
    Extent { min, max: min + 1.0 }
}

fn forest_of(places: impl Iterator<Item = Vec3A>) -> Forest {
    let mut forest = Forest::new();
    places.zip(0..).for_each(|(place, child)| forest.insert(Root::Others, Entry { extent: cube_at(place), child }));
    forest
}

/// The nodes of each level, from the root down, after checking every link and box.
fn levels(forest: &Forest) -> Vec<Vec<&Node>> {
    let (mut levels, mut level) = (Vec::new(), vec![Root::Others as usize]);
    while !level.is_empty() {
        let mut below = Vec::new();
        for &index in &level {
            let node = &forest.nodes[index];
            assert_eq!(node.is_leaf(), forest.nodes[level[0]].is_leaf(), "leaves are at one depth");
            assert!(levels.is_empty() || node.lanes.len() >= MIN_CHILDREN);
            for lane in 0..node.lanes.len() {
                let Entry { extent, child } = node.lanes.entry(lane);
                if node.is_leaf() {
                    assert_eq!(forest.places[child as usize], Place::new(index, lane));
                } else {
                    assert_eq!(forest.node(child).above, Place::new(index, lane));
                    assert_eq!(forest.node(child).lanes.union(), extent, "boxes are tight");
                    below.push(child as usize);
                }
            }
        }
        levels.push(level.iter().map(|&index| &forest.nodes[index]).collect::<Vec<_>>());
        level = below;
    }
    let in_use: usize = levels.iter().map(Vec::len).sum();
    assert_eq!(in_use + forest.free_nodes.len() + 1, forest.nodes.len(), "no node is lost");
    levels
}

/// The leaves' bulk over that of squares which tile the 1000×1000 field that the items are in.
fn looseness(forest: &Forest) -> f32 {
    let leaves = levels(forest).pop().unwrap();
    leaves.iter().map(|leaf| leaf.lanes.union().bulk()).sum::<f32>() / (2000.0 * 2000.0)
}

#[test]
fn random_changes_keep_every_item_and_link() {
    let (mut forest, mut items) = (Forest::new(), vec![None; 3000]);
    for step in 0..60_000 {
        let number = (noise(3 * step) * 3000.0) as usize;
        // The tree grows to three levels and empties, twice.
        let is_growing = step / 15_000 % 2 == 0;
        items[number] = match (items[number], is_growing) {
            (None, false) => None,
            (Some(_), false) => {
                forest.remove(number);
                None
            }
            (None, true) => {
                forest.insert(Root::Others, Entry { extent: cube_at(scattered(step)), child: number as u32 });
                Some(scattered(step))
            }
            (Some(old), true) => {
                let new = if step % 2 == 0 { old + 3.0 } else { scattered(step) };
                forest.update(Root::Others, number, cube_at(new));
                Some(new)
            }
        };
        if step % 250 == 0 {
            let mut found = vec![None; items.len()];
            for lanes in levels(&forest).pop().unwrap().iter().map(|leaf| &leaf.lanes) {
                (0..lanes.len()).for_each(|lane| found[lanes.children[lane] as usize] = Some(lanes.extent(lane).min));
            }
            assert_eq!(found, items);
        }
    }
}

#[test]
fn no_order_makes_it_deep_or_empty() {
    let layouts: [fn(usize) -> Vec3A; 5] = [
        |_| Vec3A::ONE,
        |at| Vec3A::X * at as f32,
        |at| Vec3A::X * 1.004_f32.powi(at as i32),
        |at| vec3a((at % 141) as f32, 0.0, (at / 141) as f32),
        scattered,
    ];
    for (layout, place) in layouts.into_iter().enumerate() {
        let forest = forest_of((0..20_000).map(place));
        let levels = levels(&forest);
        assert!(levels.len() <= 5, "layout {layout} has {} levels", levels.len());
        let per_leaf = 20_000.0 / levels[levels.len() - 1].len() as f32;
        assert!(per_leaf > 10.0, "layout {layout} has {per_leaf} items a leaf");
    }
}

#[test]
fn leaves_are_compact_in_any_order_and_after_long_drift() {
    let by_rows = forest_of((0..20_000).map(|at| vec3a((at % 141) as f32, 0.0, (at / 141) as f32) * 7.1));
    assert!(looseness(&by_rows) < 1.25, "{}", looseness(&by_rows));
    let mut forest = forest_of((0..20_000).map(scattered));
    assert!(looseness(&forest) < 1.25, "{}", looseness(&forest));

    // Every item crosses the field in steps much smaller than a leaf.
    for step in 1..=100 {
        for number in 0..20_000 {
            let place = scattered(number).lerp(scattered(number + 20_000), step as f32 / 100.0);
            forest.update(Root::Others, number, cube_at(place));
        }
    }
    assert!(looseness(&forest) < 2.5, "{}", looseness(&forest));
}
