//! Occluders, and the table through which a batch of scene changes names them by number.

use std::cell::RefCell;
use std::collections::BTreeMap;

use masked_occlusion::scene::{Occluder, SimplifyOptions};
use wasm_bindgen::prelude::*;

use crate::arguments;

thread_local! {
    /// Every occluder that JavaScript holds, by its key.
    static HELD: RefCell<BTreeMap<u64, Occluder>> = const { RefCell::new(BTreeMap::new()) };
}

/// The occluder that has this [key](RawOccluder::key); none for 0.
pub(crate) fn by_key(key: f64) -> Result<Option<Occluder>, JsError> {
    if key == 0.0 {
        return Ok(None);
    }
    let found = HELD.with_borrow(|held| held.get(&(key as u64)).cloned());
    found.map(Some).ok_or_else(|| JsError::new("the occluder has been disposed of"))
}

#[wasm_bindgen]
pub struct RawOccluder {
    pub(crate) occluder: Occluder,
    key: u64,
}

#[wasm_bindgen]
impl RawOccluder {
    pub fn bake(positions: &[f32], indices: &[u32], backface: usize) -> Result<Self, JsError> {
        Ok(Occluder::bake(&arguments::mesh(positions, indices)?, arguments::backface(backface)?)?.into())
    }

    pub fn simplify(
        positions: &[f32],
        indices: &[u32],
        backface: usize,
        tolerance: f32,
        hidden_backs: bool,
    ) -> Result<Self, JsError> {
        let options = SimplifyOptions::new().with_tolerance(tolerance).with_hidden_backs(hidden_backs);
        Ok(Occluder::simplify(&arguments::mesh(positions, indices)?, arguments::backface(backface)?, options)?.into())
    }

    /// Its number, from 1. It is reused once the occluder is freed.
    pub fn key(&self) -> f64 {
        self.key as f64
    }

    pub fn bounds(&self) -> Vec<f32> {
        let bounds = self.occluder.bounds();
        [bounds.min(), bounds.max()].concat()
    }

    pub fn backface(&self) -> Option<usize> {
        arguments::BACKFACES.iter().position(|&backface| backface == self.occluder.backface())
    }

    #[wasm_bindgen(js_name = triangleCount)]
    pub fn triangle_count(&self) -> usize {
        self.occluder.triangle_count()
    }
}

impl From<Occluder> for RawOccluder {
    fn from(occluder: Occluder) -> Self {
        HELD.with_borrow_mut(|held| {
            let key = held.last_key_value().map_or(1, |(last, _)| last + 1);
            held.insert(key, occluder.clone());
            Self { occluder, key }
        })
    }
}

impl Drop for RawOccluder {
    fn drop(&mut self) {
        HELD.with_borrow_mut(|held| held.remove(&self.key));
    }
}
