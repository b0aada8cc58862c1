//! The depth buffer, together with the view that it was last cleared for.

use masked_occlusion::geometry::{Aabb, OrientedBox, Sphere, View};
use masked_occlusion::scene::Pass;
use masked_occlusion::{DepthBuffer, Screen, Visibility};
use wasm_bindgen::prelude::*;

use crate::arguments::{self, take_box, take_transform};
use crate::occluder::RawOccluder;

#[wasm_bindgen]
pub struct RawBuffer {
    pub(crate) buffer: DepthBuffer,
    pub(crate) view: Option<View>,
    /// Scratch space for drawing single occluders.
    pass: Pass,
}

#[wasm_bindgen]
impl RawBuffer {
    #[wasm_bindgen(constructor)]
    pub fn new(width: u32, height: u32) -> Result<Self, JsError> {
        Ok(Self { buffer: DepthBuffer::new(width, height)?, view: None, pass: Pass::new() })
    }

    pub fn backend(&self) -> String {
        self.buffer.backend().to_string()
    }

    pub fn resize(&mut self, width: u32, height: u32) -> Result<(), JsError> {
        Ok(self.buffer.resize(width, height)?)
    }

    /// A size of 0×0 stands for the buffer's own.
    #[wasm_bindgen(js_name = setScreen)]
    pub fn set_screen(&mut self, width: u32, height: u32, jitter: f32, is_multisampled: bool) -> Result<(), JsError> {
        let screen = if [width, height] == [0, 0] { Screen::BUFFER } else { Screen::new(width, height) };
        Ok(self.buffer.set_screen(screen.with_jitter(jitter).with_multisampling(is_multisampled))?)
    }

    #[wasm_bindgen(js_name = setView)]
    pub fn set_view(&mut self, view: &[f64]) -> Result<(), JsError> {
        let view = arguments::view(view)?;
        self.buffer.set_view(&view)?;
        self.view = Some(view);
        Ok(())
    }

    #[wasm_bindgen(js_name = drawMesh)]
    pub fn draw_mesh(
        &mut self,
        positions: &[f32],
        indices: &[u32],
        backface: usize,
        transform: &[f64],
    ) -> Result<(), JsError> {
        let (view, transform) = (self.view()?, take_transform(&mut &*transform)?);
        let draw = view.draw(transform).with_backface(view.backface(transform, arguments::backface(backface)?));
        self.buffer.render_triangles(&arguments::mesh(positions, indices)?, draw);
        Ok(())
    }

    #[wasm_bindgen(js_name = drawOccluder)]
    pub fn draw_occluder(&mut self, occluder: &RawOccluder, transform: &[f64]) -> Result<(), JsError> {
        let (view, transform) = (self.view()?, take_transform(&mut &*transform)?);
        Ok(self.pass.render_occluder(&occluder.occluder, transform, &view, &mut self.buffer)?)
    }

    #[wasm_bindgen(js_name = testBox)]
    pub fn test_box(&self, bounds: &[f64], transform: &[f64]) -> Result<u8, JsError> {
        let placed = OrientedBox::new(take_box(&mut &*bounds)?, take_transform(&mut &*transform)?);
        Ok(self.buffer.test_oriented_box(&self.view()?, placed) as u8)
    }

    #[wasm_bindgen(js_name = testBoxes)]
    pub fn test_boxes(&self, numbers: &[f32]) -> Result<Vec<u8>, JsError> {
        let to_box = |&[x, y, z, max_x, max_y, max_z]: &[f32; 6]| Aabb::new([x, y, z], [max_x, max_y, max_z]);
        let boxes: Vec<_> = numbers.as_chunks().0.iter().map(to_box).collect();
        let mut answers = vec![Visibility::Visible; boxes.len()];
        self.buffer.test_boxes(&self.view()?, &boxes, &mut answers)?;
        Ok(to_bytes(answers))
    }

    #[wasm_bindgen(js_name = testSpheres)]
    pub fn test_spheres(&self, numbers: &[f32]) -> Result<Vec<u8>, JsError> {
        let to_sphere = |&[x, y, z, radius]: &[f32; 4]| Sphere::new([x, y, z], radius);
        let spheres: Vec<_> = numbers.as_chunks().0.iter().map(to_sphere).collect();
        let mut answers = vec![Visibility::Visible; spheres.len()];
        self.buffer.test_spheres(&self.view()?, &spheres, &mut answers)?;
        Ok(to_bytes(answers))
    }

    #[wasm_bindgen(js_name = readDepth)]
    pub fn read_depth(&self) -> Result<Vec<f32>, JsError> {
        let mut depths = vec![0.0; self.buffer.width() as usize * self.buffer.height() as usize];
        self.buffer.read_depth(&mut depths)?;
        Ok(depths)
    }

    fn view(&self) -> Result<View, JsError> {
        self.view.ok_or_else(|| JsError::new("the buffer has no view yet: call setView or Scene.cull first"))
    }
}

fn to_bytes(answers: Vec<Visibility>) -> Vec<u8> {
    answers.into_iter().map(|answer| answer as u8).collect()
}
