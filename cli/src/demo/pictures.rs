//! The demo's images.

use std::path::Path;

use anyhow::{Context, Result};
use image::{Rgb, RgbImage, imageops};
use masked_occlusion::debug::DepthImage;
use masked_occlusion::glam::camera::rh::{proj, view};
use masked_occlusion::glam::{Vec2, Vec3};
use masked_occlusion::{DepthBuffer, Visibility};
use masked_occlusion_city::Kind;

use super::frame::Frame;
use super::painter::{Painter, SurfacePoint};
use super::{HEIGHT, WIDTH};
use crate::output;
use crate::palette::{self, Colour, mix};

const SKY: Colour = [178, 210, 238];
const GLASS: Colour = [84, 108, 134];
const MAP_SIDE: u32 = 2 * HEIGHT;

pub fn save_all(frame: &Frame<'_>, buffer: &DepthBuffer, directory: &Path) -> Result<()> {
    let depth_path = directory.join("depth.png");
    output::save(&depth_path, |path| depth_with_queries(frame, buffer).save_png(path))?;
    let depth = image::open(&depth_path).with_context(|| format!("cannot read {}", depth_path.display()))?.into_rgb8();
    let (street, map) = (street(frame), map(frame));
    let overview = overview(&street, &depth, &map);
    for (name, picture) in [("street.png", street), ("map.png", map), ("overview.png", overview)] {
        output::save_png(&directory.join(name), &picture)?;
    }
    output::print(format_args!("Images     overview.png, street.png, depth.png and map.png in {}", directory.display()))
}

fn depth_with_queries(frame: &Frame<'_>, buffer: &DepthBuffer) -> DepthImage {
    let mut image = DepthImage::new(buffer);
    // Visible props are few, so they are drawn last, on top.
    for answer in [Visibility::Occluded, Visibility::Visible] {
        for prop in frame.props_that_are(answer) {
            if let Some(bounds) = frame.city.mesh_of(prop).bounds.project(frame.world_to_clip * prop.transform) {
                image.overlay_rect(bounds.rect, answer);
            }
        }
    }
    image
}

/// What the camera sees, drawn without the culled props.
fn street(frame: &Frame<'_>) -> RgbImage {
    let shade = |point: SurfacePoint<'_>| {
        let colour = if is_window(&point) { GLASS } else { point.instance.colour };
        let light = 0.76 + 0.24 * point.normal.dot(Vec3::new(0.55, 0.7, -0.45));
        // Haze is constant over an instance, so each face is a flat colour and the PNG stays small.
        let distance = point.instance.transform.w_axis.truncate().distance(frame.camera.eye);
        let haze = if matches!(point.instance.kind, Kind::Building | Kind::Prop) {
            distance / (distance + 500.0)
        } else {
            0.0
        };
        mix(mix([0; 3], colour, light), SKY, haze)
    };
    let painter = Painter { city: frame.city, world_to_clip: frame.world_to_clip, width: WIDTH, height: HEIGHT };
    to_image(&painter, &painter.paint(frame.scenery().chain(frame.props_that_are(Visibility::Visible)), SKY, shade))
}

fn is_window(&SurfacePoint { instance, position, normal }: &SurfacePoint<'_>) -> bool {
    let along_wall = (position - instance.transform.w_axis.truncate()).dot(normal.cross(Vec3::Y));
    let within_bay = (Vec2::new(along_wall, position.y) / 3.4).fract_gl();
    instance.kind == Kind::Building && normal.y.abs() < 0.01 && within_bay.cmpgt(Vec2::new(0.5, 0.45)).all()
}

/// The city from above, with the frustum lit and a dot for each prop in the colour of its answer.
fn map(frame: &Frame<'_>) -> RgbImage {
    let half = frame.city.side() / 2.0;
    let from_above = proj::directx::orthographic(-half, half, -half, half, 0.0, 200.0)
        * view::look_at_mat4(Vec3::Y * 100.0, Vec3::ZERO, Vec3::NEG_Z);
    let shade = |point: SurfacePoint<'_>| {
        let clip = frame.world_to_clip * point.position.with_y(frame.camera.eye.y).extend(1.0);
        match (point.instance.kind == Kind::Building, clip.x.abs() < clip.w) {
            (true, true) => palette::ROOF,
            (true, false) => [58, 64, 78],
            (false, true) => [44, 50, 66],
            (false, false) => palette::GROUND,
        }
    };
    let painter = Painter { city: frame.city, world_to_clip: from_above, width: MAP_SIDE, height: MAP_SIDE };
    let mut image = to_image(&painter, &painter.paint(frame.scenery(), [0; 3], shade));

    let mut dot = |position: Vec3, side: u32, colour: Colour| {
        // On even pixels, so that dots stay sharp at half size.
        let corner = |along: f32| ((along / half + 1.0) * (MAP_SIDE / 4) as f32) as i64 * 2 - i64::from(side / 4 * 2);
        let square = RgbImage::from_pixel(side, side, Rgb(colour));
        imageops::replace(&mut image, &square, corner(position.x), corner(position.z));
    };
    for (answer, colour) in palette::ANSWERS {
        let side = if answer == Visibility::ViewCulled { 2 } else { 4 };
        frame.props_that_are(answer).for_each(|prop| dot(prop.transform.w_axis.truncate(), side, colour));
    }
    dot(frame.camera.eye, 16, palette::EYE);
    image
}

/// The three at half size: the street above the depth buffer, and the map beside them.
fn overview(street: &RgbImage, depth: &RgbImage, map: &RgbImage) -> RgbImage {
    let mut overview = RgbImage::new((WIDTH + MAP_SIDE) / 2, HEIGHT);
    for (panel, x, y) in [(street, 0, 0), (depth, 0, HEIGHT / 2), (map, WIDTH / 2, 0)] {
        let half_size = imageops::thumbnail(panel, panel.width() / 2, panel.height() / 2);
        imageops::replace(&mut overview, &half_size, x.into(), y.into());
    }
    overview
}

fn to_image(painter: &Painter<'_>, pixels: &[Colour]) -> RgbImage {
    RgbImage::from_fn(painter.width, painter.height, |x, y| Rgb(pixels[(y * painter.width + x) as usize]))
}
