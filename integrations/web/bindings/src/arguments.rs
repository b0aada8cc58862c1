//! Turns the flat arrays and numbers that JavaScript passes into the library's types.

use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::glam::DMat4;
use masked_occlusion::{Backface, DepthRange, Mesh};
use wasm_bindgen::JsError;

/// In the order of `BACKFACES` in `mesh.ts`.
pub(crate) const BACKFACES: [Backface; 3] = [Backface::None, Backface::Clockwise, Backface::CounterClockwise];

/// In the order of `DEPTH_RANGES` in `view.ts`.
const DEPTH_RANGES: [DepthRange; 4] =
    [DepthRange::NegativeOneToOne, DepthRange::ZeroToOne, DepthRange::OneToZero, DepthRange::OneToNegativeOne];

/// Takes the first `N` numbers off the front.
pub(crate) fn take<const N: usize>(numbers: &mut &[f64]) -> Result<[f64; N], JsError> {
    let (first, rest) = numbers.split_first_chunk().ok_or_else(|| JsError::new("too few numbers were passed"))?;
    *numbers = rest;
    Ok(*first)
}

pub(crate) fn take_transform(numbers: &mut &[f64]) -> Result<Transform, JsError> {
    Ok(DMat4::from_cols_array(&take(numbers)?).into())
}

/// Rounds outward, so that the box still holds all that it held.
pub(crate) fn take_box(numbers: &mut &[f64]) -> Result<Aabb, JsError> {
    let down = |exact: f64| if f64::from(exact as f32) > exact { (exact as f32).next_down() } else { exact as f32 };
    let (min, max) = (take::<3>(numbers)?, take::<3>(numbers)?);
    Ok(Aabb::new(min.map(down), max.map(|exact| -down(-exact))))
}

/// Reads what `packView` in `view.ts` wrote.
pub(crate) fn view(mut numbers: &[f64]) -> Result<View, JsError> {
    let (world_to_view, projection) = (take(&mut numbers)?, take(&mut numbers)?);
    let [range, padding] = take(&mut numbers)?;
    let range = *DEPTH_RANGES.get(range as usize).ok_or_else(|| JsError::new("there is no such depth range"))?;
    let view = View::new(DMat4::from_cols_array(&world_to_view), DMat4::from_cols_array(&projection), range)?;
    Ok(view.with_padding(padding as f32)?)
}

pub(crate) fn backface(number: usize) -> Result<Backface, JsError> {
    BACKFACES.get(number).copied().ok_or_else(|| JsError::new("there is no such back face"))
}

pub(crate) fn mesh<'a>(positions: &'a [f32], indices: &'a [u32]) -> Result<Mesh<'a>, JsError> {
    Ok(Mesh::new(positions.as_chunks::<3>().0, indices)?)
}
