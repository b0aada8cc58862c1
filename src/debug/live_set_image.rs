use std::path::Path;
use std::{fmt, io};

use glam::{DVec3, Vec4};

use super::canvas::{Canvas, Color};
use super::solids::Solids;
use crate::anti_culling::{Classifier, Keeper, Reason, Verdict};
use crate::geometry::{OrientedBox, View};
use crate::{DepthBuffer, Error};

const BACKGROUND: Color = [16, 20, 36];
const GREEN: Color = [70, 200, 90];
const RED: Color = [230, 70, 60];
const BLUE: Color = [70, 130, 240];
const YELLOW: Color = [240, 210, 70];
const WHITE: Color = [255; 3];

/// The boxes of a [`Keeper`]'s live instances and lights, as solids.
///
/// ```
/// # use masked_occlusion::{anti_culling::Keeper, debug::LiveSetImage, geometry::View};
/// # let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
/// # let keeper = Keeper::<u64>::new();
/// # let path = std::env::temp_dir().join(format!("live-{}.png", std::process::id()));
/// LiveSetImage::from_camera(&keeper, &view, [320, 320])?.save_png(&path)?;
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct LiveSetImage {
    canvas: Canvas,
}

impl LiveSetImage {
    /// What `view` sees: green inside the anti-culling frustum, and red outside it. With scales of 1 or more
    /// all is green. Anything red would stay in sight after the game removed it.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSize`] for a size that a [`DepthBuffer`] could not have.
    ///
    /// ```
    /// # use masked_occlusion::{anti_culling::Keeper, debug::LiveSetImage, geometry::View};
    /// # let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// assert!(LiveSetImage::from_camera(&Keeper::<u64>::new(), &view, [0, 180]).is_err());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn from_camera<P>(keeper: &Keeper<P>, view: &View, size: [u32; 2]) -> Result<Self, Error> {
        let (mut solids, options) = (blank(view, size)?, keeper.options());
        let classifiers = [Classifier::for_instances(view, &options)?, Classifier::for_lights(view, &options)?];
        for (shape, _, is_light) in boxes(keeper).filter(|(shape, ..)| view.frustum().intersects_exactly(*shape)) {
            let verdict = classifiers[usize::from(is_light)].classify(shape, None)?;
            solids.draw(&shape, if verdict == Verdict::Outside { RED } else { GREEN });
        }
        Ok(Self { canvas: solids.into_canvas() })
    }

    /// A square map around the eye of `view`, which shows `reach` each way, above and below. Each box has
    /// the colour of its [`Reason`]: green if submitted, red if outside, blue if occluded and yellow if tagged
    /// or in its grace period.
    /// The edges of the anti-culling frustum are white. The world is taken to be right-handed.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSize`] as above, and [`Error::InvalidView`] if `up` is no direction or `reach` is not
    /// a finite positive number.
    ///
    /// ```
    /// # use masked_occlusion::{anti_culling::Keeper, debug::LiveSetImage, geometry::View};
    /// # let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// assert!(LiveSetImage::from_above(&Keeper::<u64>::new(), &view, [0.0, 1.0, 0.0], 150.0, 256).is_ok());
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn from_above<P>(
        keeper: &Keeper<P>,
        view: &View,
        up: impl Into<[f64; 3]>,
        reach: f32,
        side: u32,
    ) -> Result<Self, Error> {
        let up = DVec3::from(up.into())
            .try_normalize()
            .ok_or(Error::InvalidView("the up direction is zero or not finite"))?;
        if !(reach > 0.0 && reach.is_finite()) {
            return Err(Error::InvalidView("the map's reach is not a finite positive number"));
        }
        let (eye, north) = (DVec3::from(view.eye()), if up.z.abs() < 0.9 { DVec3::NEG_Z } else { DVec3::Y });
        let map = View::orthographic(eye, eye - up, north, [2.0 * reach; 2], -reach..reach)?;
        let mut solids = blank(&map, [side; 2])?;
        for (shape, reason, _) in boxes(keeper) {
            let color = match reason {
                Reason::Submitted => GREEN,
                Reason::Outside => RED,
                Reason::Occluded => BLUE,
                Reason::Tagged | Reason::Grace => YELLOW,
            };
            solids.draw(&shape, color);
        }
        let edges = side_edges(&Classifier::for_instances(view, &keeper.options())?, 4.0 * f64::from(reach));
        let edges = edges.map(|edge| edge.map(|end| solids.project(end + (eye - DVec3::from(map.eye())))));
        let mut canvas = solids.into_canvas();
        edges.into_iter().for_each(|edge| canvas.line(edge, WHITE));
        Ok(Self { canvas })
    }

    /// Writes it as 8-bit RGB. [`LiveSetImage`] has an example.
    ///
    /// # Errors
    ///
    /// Those of the file system. A failure leaves the old file as it was.
    pub fn save_png(&self, path: impl AsRef<Path>) -> io::Result<()> {
        self.canvas.save_png(path.as_ref())
    }
}

impl fmt::Debug for LiveSetImage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LiveSetImage").field("size", &self.canvas.size()).finish_non_exhaustive()
    }
}

fn blank(view: &View, size @ [width, height]: [u32; 2]) -> Result<Solids, Error> {
    let fits = size.iter().all(|side| (1..=DepthBuffer::MAX_SIDE).contains(side));
    if fits { Ok(Solids::new(view, size, BACKGROUND)) } else { Err(Error::InvalidSize { width, height }) }
}

/// Each box, why it is live, and whether it is a light's. A light's reach would cover what it lights, so it is left
/// out.
fn boxes<P>(keeper: &Keeper<P>) -> impl Iterator<Item = (OrientedBox, Reason, bool)> {
    let options = keeper.options().with_light_reach(false);
    let lights = keeper.lights().iter().map(move |live| (live.item.oriented_box(&options), live.reason, true));
    keeper.instances().iter().map(|live| (live.item.oriented_box(), live.reason, false)).chain(lights)
}

/// The four edges between the frustum's sides, relative to the eye, up to the far plane or this length.
fn side_edges(classifier: &Classifier, length: f64) -> [[DVec3; 2]; 4] {
    let [left, right, bottom, top, _, far] = classifier.frustum().planes().map(|plane| Vec4::from(plane).as_dvec4());
    [[left, bottom], [left, top], [right, bottom], [right, top]].map(|[a, b]| {
        let along = a.truncate().cross(b.truncate());
        let ahead = Vec4::from(classifier.view().rows[2]).as_dvec4().truncate();
        // The point of the edge that is nearest to the eye.
        let start = (a.truncate() * b.w - b.truncate() * a.w).cross(along) / along.length_squared();
        let along = along.normalize() * along.dot(ahead).signum();
        let to_far = far.dot(start.extend(1.0)) / (-far.truncate().dot(along)).max(f64::MIN_POSITIVE);
        [start, start + along * to_far.min(length)]
    })
}
