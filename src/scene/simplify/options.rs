use crate::Error;

/// The settings of [`Occluder::simplify`](crate::scene::Occluder::simplify). None of them has a unit of length.
///
#[doc = example!(
    "let cheap = Occluder::simplify(&triangle, Backface::Clockwise, SimplifyOptions::new().with_tolerance(8.0))?;",
    "scene.add(Instance::occluder(cheap))?;",
)]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimplifyOptions {
    /// About how far a surface may seem to shrink, in pixels of the buffer; by default 4. More draws fewer triangles
    /// and culls less, and is just as safe. It must be from 0 to 1,024. At 0, only flat faces are merged.
    pub tolerance: f32,
    /// A promise that no line of sight gets behind a one-sided surface, neither past its border nor through a hole, as
    /// with tiles of terrain, or rocks whose open bottoms are buried; by default false. Open surfaces then shrink as
    /// solids do. A line of sight that does pass within about `tolerance` pixels behind one may be blocked wrongly.
    pub hidden_backs: bool,
}

impl SimplifyOptions {
    /// The defaults.
    ///
    #[doc = example!("assert!(!SimplifyOptions::new().hidden_backs);")]
    #[must_use]
    pub const fn new() -> Self {
        Self { tolerance: 4.0, hidden_backs: false }
    }

    /// Sets [`tolerance`](Self::tolerance).
    ///
    #[doc = example!("assert_eq!(SimplifyOptions::new().with_tolerance(0.5).tolerance, 0.5);")]
    #[must_use]
    pub const fn with_tolerance(self, pixels: f32) -> Self {
        Self { tolerance: pixels, ..self }
    }

    /// Sets [`hidden_backs`](Self::hidden_backs).
    ///
    #[doc = example!("assert!(SimplifyOptions::new().with_hidden_backs(true).hidden_backs);")]
    #[must_use]
    pub const fn with_hidden_backs(self, hidden_backs: bool) -> Self {
        Self { hidden_backs, ..self }
    }

    pub(in crate::scene) fn check(self) -> Result<(), Error> {
        let error = Error::InvalidOption { name: "tolerance", range: "from 0 to 1,024 pixels" };
        if (0.0..=1024.0).contains(&self.tolerance) { Ok(()) } else { Err(error) }
    }
}

impl Default for SimplifyOptions {
    fn default() -> Self {
        Self::new()
    }
}
