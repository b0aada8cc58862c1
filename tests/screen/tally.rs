//! Holds each kind of query to the oracle, and counts the cases that could have shown a fault.

use std::collections::BTreeMap;

use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};

use crate::answers::Answers;
use crate::cameras::Camera;
use crate::samples::Shape;
use crate::support::random::current_seed;

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// It is seen, or on screen, and was culled all the same.
    pub wrong: usize,
    /// It is seen, and is occluded without the setting that is under test.
    pub saved_from_occlusion: usize,
    /// It is on screen, and is view-culled without that setting.
    pub saved_from_view_culling: usize,
    pub seen: usize,
    /// It is on screen, but not seen.
    pub hidden: usize,
    /// Those of `hidden` that were culled.
    pub culled: usize,
}

#[derive(Default)]
pub struct Tally {
    /// By projection and kind of query.
    kinds: BTreeMap<[&'static str; 2], Counts>,
    first_fault: Option<String>,
}

impl Tally {
    /// Takes the answers with a setting and without it. `judge` says whether a shape is on screen, and is seen.
    pub fn add(&mut self, camera: &Camera, with: &[Answers], without: &[Answers], judge: impl Fn(Shape) -> [bool; 2]) {
        let projection = if camera.is_perspective() { "perspective" } else { "orthographic" };
        for ((shape, answers), (_, plain_answers)) in with.iter().zip(without) {
            let [is_on_screen, is_seen] = judge(*shape);
            for (&(kind, answer), &(_, plain)) in answers.iter().zip(plain_answers) {
                let (counts, is_hidden) = (self.kinds.entry([projection, kind]).or_default(), is_on_screen && !is_seen);
                if is_seen && answer != Visible || is_on_screen && answer == ViewCulled {
                    counts.wrong += 1;
                    let seed = current_seed().unwrap();
                    self.first_fault.get_or_insert_with(|| format!("FIRST_SEED={seed}: {kind} {shape:?}: {answer:?}"));
                }
                counts.saved_from_occlusion += usize::from(is_seen && plain == Occluded);
                counts.saved_from_view_culling += usize::from(is_on_screen && plain == ViewCulled);
                counts.seen += usize::from(is_seen);
                counts.hidden += usize::from(is_hidden);
                counts.culled += usize::from(is_hidden && answer != Visible);
            }
        }
    }

    /// Fails if any answer was wrong, or unless the counts of each kind are `enough`. It lists all the kinds, so that
    /// one run tells which of them a fault reaches.
    #[track_caller]
    pub fn assert_none_wrong(&self, enough: impl Fn(&str, Counts) -> bool) {
        let table: Vec<_> = self.kinds.iter().map(|(kind, counts)| format!("{kind:?}: {counts:?}")).collect();
        let table = table.join("\n");
        assert_eq!(self.first_fault, None, "\n{table}");
        assert!(
            !table.is_empty() && self.kinds.iter().all(|(&[_, kind], &counts)| enough(kind, counts)),
            "too few:\n{table}"
        );
    }
}
