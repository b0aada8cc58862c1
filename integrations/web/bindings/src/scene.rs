//! The scene and its pass. Changes arrive in batches, so that a frame calls into WebAssembly only a few times.
//!
//! JavaScript chooses each instance's number itself, because it cannot wait for the batch to learn the library's id.

use masked_occlusion::Error;
use masked_occlusion::scene::{Instance, InstanceId, Pass, PassOptions, Scene};
use wasm_bindgen::prelude::*;

use crate::arguments::{self, take, take_box, take_transform};
use crate::buffer::RawBuffer;
use crate::occluder;

// A change is one of these, then the instance's number, then the operands. `Change` in `changes.ts` has the same list.
/// An occluder's key and a transform.
const ADD: u32 = 0;
/// The same, and then a box.
const ADD_QUERY: u32 = 1;
const REMOVE: u32 = 2;
const SET_TRANSFORM: u32 = 3;
const SET_BOUNDS: u32 = 4;
const SET_OCCLUDER: u32 = 5;

/// The answer for a number that was not tested.
const UNTESTED: u8 = u8::MAX;

#[wasm_bindgen]
#[derive(Default)]
pub struct RawScene {
    scene: Scene,
    pass: Pass,
    /// The id that each of JavaScript's numbers last stood for.
    ids: Vec<InstanceId>,
    /// JavaScript's number for each `InstanceId::index`.
    numbers: Vec<u32>,
}

#[wasm_bindgen]
impl RawScene {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn apply(&mut self, changes: &[f64]) -> Result<(), JsError> {
        let rest = &mut &*changes;
        while !rest.is_empty() {
            let [change, number] = take(rest)?.map(|word| word as u32);
            let id = self.ids.get(number as usize).copied().ok_or(Error::UnknownInstance);
            let take_occluder = |rest: &mut &[f64]| occluder::by_key(take::<1>(rest)?[0]);
            match change {
                ADD | ADD_QUERY => {
                    let mut instance = Instance::query(Default::default());
                    instance.occluder = take_occluder(rest)?;
                    instance.transform = take_transform(rest)?;
                    instance.bounds = if change == ADD_QUERY { Some(take_box(rest)?) } else { None };
                    let id = self.scene.add(instance)?;
                    put(&mut self.ids, number, id);
                    put(&mut self.numbers, id.index(), number);
                }
                REMOVE => _ = self.scene.remove(id?)?,
                SET_TRANSFORM => self.scene.set_transform(id?, take_transform(rest)?)?,
                SET_BOUNDS => self.scene.set_bounds(id?, take_box(rest)?)?,
                SET_OCCLUDER => self.scene.set_occluder(id?, take_occluder(rest)?)?,
                _ => return Err(JsError::new("there is no such change")),
            }
        }
        Ok(())
    }

    /// Returns the numbers of the visible instances. An infinite budget is none.
    pub fn cull(
        &mut self,
        view: &[f64],
        buffer: &mut RawBuffer,
        triangle_budget: f64,
        min_occluder_size: u32,
        answers_only: bool,
    ) -> Result<Vec<u32>, JsError> {
        let view = arguments::view(view)?;
        let mut options = PassOptions::new().with_min_occluder_size(min_occluder_size).with_answers_only(answers_only);
        options.triangle_budget = triangle_budget.is_finite().then_some(triangle_budget as u64);
        self.pass.set_options(options);
        self.pass.run(&self.scene, &view, &mut buffer.buffer)?;
        buffer.view = Some(view);
        Ok(self.pass.visible_indices().iter().map(|&index| self.numbers[index as usize]).collect())
    }

    /// The last pass's answer for each number below `count`.
    pub fn answers(&self, count: usize) -> Vec<u8> {
        let answer = |number| self.pass.answer(&self.scene, *self.ids.get(number)?);
        (0..count).map(|number| answer(number).map_or(UNTESTED, |answer| answer as u8)).collect()
    }

    /// In the order that `statistics` in `scene.ts` reads them.
    pub fn statistics(&self) -> Vec<f64> {
        let counts = self.pass.statistics();
        let is_over_budget = u64::from(counts.is_over_budget);
        [counts.visible, counts.outside, counts.occluded, counts.occluders_used, counts.triangles_drawn, is_over_budget]
            .map(|count| count as f64)
            .into()
    }
}

/// Both kinds of index are handed out in order, so a new one is always at the list's end.
fn put<T>(list: &mut Vec<T>, index: u32, value: T) {
    match list.get_mut(index as usize) {
        Some(slot) => *slot = value,
        None => list.push(value),
    }
}
