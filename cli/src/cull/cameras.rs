//! Chooses the cameras: the command line's, else the file's, else one that frames the scene.

use anyhow::{Context, Result, bail, ensure};
use masked_occlusion::geometry::View;
use masked_occlusion::glam::DVec3;

use crate::model::{Camera, Lens, quoted};
use crate::selection::{Glob, some_names};

const DEFAULT_FOV_DEGREES: f32 = 60.0;
const USUAL_NEAR: f64 = 0.1;

#[derive(clap::Args)]
pub struct CameraArgs {
    /// The names of the file's camera nodes to use; may be repeated [default: all]
    #[arg(long, value_name = "GLOB", conflicts_with_all = ["eye", "target", "fov", "near"])]
    cameras: Vec<Glob>,

    /// Where the camera is, in place of the file's cameras [default: far enough to frame the scene]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    eye: Option<DVec3>,

    /// What it looks at [default: the middle of the scene]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    target: Option<DVec3>,

    /// Its vertical field of view [default: 60]
    #[arg(long, value_name = "DEGREES", value_parser = parse_fov)]
    fov: Option<f32>,

    /// The distance to its near plane [default: 0.1, or less in a small scene]
    #[arg(long, value_name = "DISTANCE", value_parser = parse_near)]
    near: Option<f32>,

    /// The axis that points up, for that camera and for the map
    #[arg(long, value_name = "AXIS", default_value = "y")]
    pub up: Up,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Up {
    Y,
    Z,
}

impl Up {
    /// The up vector, and the world direction at the top of a map. East is +x for both choices.
    pub fn and_north(self) -> [DVec3; 2] {
        match self {
            Self::Y => [DVec3::Y, DVec3::NEG_Z],
            Self::Z => [DVec3::Z, DVec3::Y],
        }
    }
}

impl CameraArgs {
    /// The file's cameras that are to be used. If there are none, [`make`](Self::make) gives one.
    pub fn choose(&self, in_file: &[Camera]) -> Result<Vec<Camera>> {
        let is_given = self.eye.is_some() || self.target.is_some() || self.fov.is_some() || self.near.is_some();
        if self.cameras.is_empty() {
            return Ok(if is_given { Vec::new() } else { in_file.to_vec() });
        }
        let is_chosen = |camera: &&Camera| self.cameras.iter().any(|glob| glob.matches(&camera.name));
        let chosen: Vec<_> = in_file.iter().filter(is_chosen).cloned().collect();
        match (chosen.len(), in_file.len()) {
            (_, 0) => bail!("--cameras matches nothing, since it has no cameras"),
            (0, _) => {
                bail!("--cameras matches none of {}", some_names(in_file.iter().map(|camera| camera.name.as_str())))
            }
            _ => Ok(chosen),
        }
    }

    pub fn make(&self, [low, high]: [DVec3; 2], size: [u32; 2]) -> Result<Camera> {
        let [up, north] = self.up.and_north();
        let fov_y = self.fov.unwrap_or(DEFAULT_FOV_DEGREES).to_radians();
        let target = self.target.unwrap_or(low.midpoint(high));
        // The sphere about the target that holds the scene.
        let radius = Some((target - low).abs().max((high - target).abs()).length()).filter(|&radius| radius > 0.0);
        let radius = radius.unwrap_or(1.0);
        let eye = self.eye.unwrap_or_else(|| {
            let half_angle = (f64::from((fov_y / 2.0).tan() * aspect_of(size).min(1.0))).atan();
            // From the front, a little to the right and above.
            target + (0.3 * DVec3::X + 0.4 * up - north).normalize() * 1.05 * radius / half_angle.sin()
        });
        let forward =
            (target - eye).try_normalize().context("the eye is at its target; give another --eye or --target")?;
        Ok(Camera {
            name: if self.eye.is_some() { "--eye" } else { "framing" }.to_owned(),
            eye,
            forward,
            up: if forward.cross(up).length() < 1e-6 { north } else { up },
            lens: Lens::Perspective { fov_y, aspect: None },
            near: self.near.unwrap_or((radius / 1000.0).min(USUAL_NEAR) as f32),
            far: f32::INFINITY,
        })
    }
}

pub fn view(camera: &Camera, size: [u32; 2]) -> Result<View> {
    let &Camera { eye, forward, up, lens, near, far, .. } = camera;
    let which = || format!("the camera {}", quoted(&camera.name));
    ensure!(forward != DVec3::ZERO, "{} is scaled to nothing; choose another with --cameras or --eye", which());
    // Scale the step with the eye's distance from the origin. Far away, a unit step would lose the direction to
    // rounding.
    let target = eye + forward * eye.length().max(1.0);
    let view = match lens {
        Lens::Perspective { fov_y, aspect } => {
            View::perspective(eye, target, up, fov_y, aspect.unwrap_or(aspect_of(size)), near..far)
        }
        Lens::Orthographic { size } => View::orthographic(eye, target, up, size, near..far),
    };
    view.with_context(which)
}

fn aspect_of([width, height]: [u32; 2]) -> f32 {
    width as f32 / height as f32
}

fn parse_point(text: &str) -> Result<DVec3, &'static str> {
    let words = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    let numbers = words.map(str::parse).collect::<Result<Vec<f64>, _>>().ok();
    let point = numbers.and_then(|numbers| <[f64; 3]>::try_from(numbers).ok()).map(DVec3::from);
    point.filter(|point| point.is_finite()).ok_or("give three numbers with commas between them, as in 0,1.7,-5")
}

fn parse_fov(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|&degrees| degrees > 0.0 && degrees < 180.0).ok_or("give degrees between 0 and 180")
}

fn parse_near(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|near: &f32| near.is_finite() && *near > 0.0).ok_or("give a distance greater than 0")
}
