//! `.mocbake` files, to and from bytes.

use masked_occlusion::scene::BakedFile;
use wasm_bindgen::prelude::*;

use crate::occluder::{self, RawOccluder};

#[wasm_bindgen]
pub struct RawBakedFile(BakedFile);

#[wasm_bindgen]
impl RawBakedFile {
    pub fn read(bytes: &[u8]) -> Result<Self, JsError> {
        let invalid = |error| JsError::new(&format!("the baked file cannot be read: {error}"));
        BakedFile::from_bytes(bytes).map(Self).map_err(invalid)
    }

    pub fn write(occluder_keys: &[f64], metadata: Vec<u8>) -> Result<Vec<u8>, JsError> {
        let occluders: Result<Vec<_>, _> = occluder_keys.iter().map(|&key| occluder::by_key(key)).collect();
        Ok(BakedFile::new(occluders?.into_iter().flatten()).with_metadata(metadata).to_bytes()?)
    }

    pub fn occluders(&self) -> Vec<RawOccluder> {
        self.0.occluders.iter().cloned().map(RawOccluder::from).collect()
    }

    pub fn metadata(&self) -> Vec<u8> {
        self.0.metadata.clone()
    }
}
