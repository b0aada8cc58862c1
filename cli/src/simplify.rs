//! The flags that make occluders from a scene's meshes.

use masked_occlusion::scene::SimplifyOptions;

#[derive(clap::Args)]
pub struct SimplifyArgs {
    /// Make cheaper occluders from the meshes, with levels of detail; they never hide more than the meshes do
    #[arg(long)]
    simplify: bool,

    /// About how many pixels a simplified surface may shrink by; more is faster and culls less
    #[arg(long, value_name = "PIXELS", requires = "simplify", value_parser = parse_tolerance)]
    #[arg(default_value_t = SimplifyOptions::new().tolerance)]
    tolerance: f32,

    /// Promise that no line of sight gets behind a one-sided surface, so that open surfaces are simplified too
    #[arg(long, requires = "simplify")]
    hidden_backs: bool,
}

impl SimplifyArgs {
    /// `None` if the meshes are to be baked as they are.
    pub fn options(&self) -> Option<SimplifyOptions> {
        self.simplify
            .then(|| SimplifyOptions::new().with_tolerance(self.tolerance).with_hidden_backs(self.hidden_backs))
    }
}

fn parse_tolerance(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|pixels| (0.0..=1024.0).contains(pixels)).ok_or("give a number from 0 to 1024")
}
