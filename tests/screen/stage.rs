//! Random occluders with many edges and openings, and queries to put around them.

use masked_occlusion::RectQuery;
use masked_occlusion::geometry::{Aabb, OrientedBox, Sphere};
use masked_occlusion::glam::{DMat4, DVec2, DVec3, Vec3, Vec4Swizzles};

use crate::cameras::{Camera, in_range, rotation, vector};
use crate::samples::{clip_corners, ndc_bounds};
use crate::support::random::Rng;
use crate::support::screen::Screen;

/// Places are in the camera's space, where it looks down -z.
pub struct Stage {
    pub camera: Camera,
    /// The buffer's size and options.
    pub screen: Screen,
    pub occluders: Vec<OrientedBox>,
    pub boxes: Vec<OrientedBox>,
    pub aligned: Vec<Aabb>,
    pub spheres: Vec<Sphere>,
    /// Rectangles, each with the flat box that it stands for.
    pub rects: Vec<(RectQuery, OrientedBox)>,
}

impl Stage {
    /// It has no queries yet.
    pub fn new(rng: &mut Rng, largest: [i64; 2]) -> Self {
        let (camera, [width, height]) = (Camera::random(rng), largest.map(|most| rng.int(9, most) as u32));
        let mut stage = Self {
            camera,
            screen: Screen::with_random_options(rng, width, height),
            occluders: (0..5).map(|_| camera.random_box(rng, [3.0, 25.0], 10.0)).collect(),
            boxes: Vec::new(),
            aligned: Vec::new(),
            spheres: Vec::new(),
            rects: Vec::new(),
        };
        if rng.one_in(2) {
            let distance = rng.float(13.0, 20.0).into();
            stage.add_wall_with_slits(rng, distance);
        }
        stage
    }

    pub fn size(&self) -> [u32; 2] {
        [self.screen.width, self.screen.height]
    }

    /// Four panels that fill the view but for a cross of slits. Those are from just under to just over a pixel wide.
    pub fn add_wall_with_slits(&mut self, rng: &mut Rng, distance: f64) {
        let (middle, half_slit) = (vector(rng, 0.7).truncate(), self.pixel() * f64::from(rng.float(0.45, 0.8)));
        for side in [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(DVec2::from) {
            let outer = side * f64::from(rng.float(0.9, 1.6));
            self.occluders.push(self.panel([middle + side * half_slit, outer], distance));
        }
    }

    /// Adds a box that is given as the image of the cube from -1 to 1, its bounds in the world, and a sphere.
    pub fn add_box(&mut self, from_cube: DMat4) {
        let shape = OrientedBox::new(Aabb::new([-1.0; 3], [1.0; 3]), self.camera.to_world * from_cube);
        let centre = DVec3::from(shape.transform.translation).as_vec3();
        self.boxes.push(shape);
        self.aligned.push(shape.local.transformed(shape.transform));
        self.spheres.push(Sphere::new(centre, Vec3::from(shape.transform.linear[0]).length()));
    }

    /// Adds a box at any angle, which is sometimes flat.
    pub fn add_box_at(&mut self, rng: &mut Rng, place: DVec3, size: f64) {
        let scale = vector(rng, 1.0) * DVec3::new(size, size, rng.pick(&[size, size, size, 0.0]));
        self.add_box(DMat4::from_translation(place) * rotation(rng) * DMat4::from_scale(scale));
    }

    /// Adds a query of each kind, mostly behind the occluders. Many are at their edges, or the view's border.
    pub fn add_small_queries(&mut self, rng: &mut Rng) {
        let (mut ndc, distance) = (vector(rng, 1.0).truncate(), rng.float(14.0, 55.0).into());
        if let Some(edge) = self.on_an_edge(rng).filter(|_| !rng.one_in(4)) {
            ndc = edge + vector(rng, 0.7).truncate() * self.pixel();
        } else if rng.one_in(3) {
            let axis = rng.below(2);
            ndc[axis] = ndc[axis].signum() * (1.0 + self.pixel()[axis] * f64::from(rng.float(-0.5, 2.0)));
        }
        let half = self.pixel() * DVec2::from([(); 2].map(|()| f64::from(rng.magnitude(-3, 1))));
        let place = self.place(ndc, distance);
        self.add_box_at(rng, place, place.distance(self.place(ndc + half, distance)));
        self.add_rect([ndc - half, ndc + half], distance);
    }

    pub fn add_rect(&mut self, opposite_corners @ [a, b]: [DVec2; 2], distance: f64) {
        let corners = [a, b, a.with_x(b.x), b.with_x(a.x)].map(|ndc| self.place(ndc, distance).extend(1.0));
        let corners = corners.map(|corner| self.camera.projection * corner);
        let Some([low, high]) = ndc_bounds(&corners) else { return };
        let nearest = corners.into_iter().min_by(|a, b| a.z.total_cmp(&b.z)).unwrap();
        let nearest = in_range(DMat4::IDENTITY, self.camera.view.depth_range()) * nearest;
        let w_or_z = if self.camera.is_perspective() { nearest.w } else { nearest.z };
        let query = RectQuery::new([low.x, low.y, high.x, high.y].map(|side| side as f32), w_or_z as f32);
        self.rects.push((query, self.panel(opposite_corners, distance)));
    }

    /// A flat box that faces the camera, between two places in NDC.
    pub fn panel(&self, opposite_corners: [DVec2; 2], distance: f64) -> OrientedBox {
        let [a, b] = opposite_corners.map(|ndc| self.place(ndc, distance).as_vec3());
        OrientedBox::new(Aabb::new(a, b), self.camera.to_world)
    }

    pub fn place(&self, ndc: DVec2, distance: f64) -> DVec3 {
        let projection = self.camera.projection;
        let on_axis = projection * (DVec3::NEG_Z * distance).extend(1.0);
        ((ndc * on_axis.w - on_axis.xy()) / DVec2::new(projection.x_axis.x, projection.y_axis.y)).extend(-distance)
    }

    /// The NDC of a random point on an edge of an occluder, if that is in view.
    pub fn on_an_edge(&self, rng: &mut Rng) -> Option<DVec2> {
        let corners = clip_corners(&self.camera, &rng.pick(&self.occluders));
        let (from, axis) = (rng.below(8), rng.below(3));
        let point = corners[from].lerp(corners[from ^ 1 << axis], rng.float(0.0, 1.0).into());
        (point.xy().abs().max_element() < point.w).then(|| point.xy() / point.w)
    }

    /// `None` where an oblique near plane does not come before the eye.
    pub fn on_near_plane(&self, ndc: DVec2) -> Option<DVec3> {
        let place = self.camera.projection.inverse() * ndc.extend(0.0).extend(1.0);
        (place.w > 1e-3).then(|| place.xyz() / place.w)
    }

    /// In NDC.
    fn pixel(&self) -> DVec2 {
        2.0 / DVec2::from(self.size().map(f64::from))
    }
}
