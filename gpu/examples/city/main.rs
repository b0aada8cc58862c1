//! Draws the generated city with no window, by GPU culling and one indirect multi-draw, and writes a PNG.
//! It fails if the picture differs from one drawn without culling.

mod headless;
#[expect(dead_code, reason = "the bench uses the rest")]
mod level;
mod renderer;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use masked_occlusion_city::City;

const SIZE: [u32; 2] = [1280, 720];

fn run() -> Result<(), Box<dyn Error>> {
    let path = PathBuf::from(std::env::args_os().nth(1).unwrap_or_else(|| "city.png".into()));
    let adapter = headless::adapter()?;
    println!("adapter: {}", adapter.get_info().name);
    let gpu = headless::Headless::new(&adapter, wgpu::Limits::default())?;

    let city = City::generate(1, 16)?;
    let view = level::view_of(&city, 0.05, SIZE)?;
    let mut renderer = renderer::Renderer::new(&gpu, &city, SIZE)?;
    let picture = renderer.draw_visible(&view)?;
    let (drawn, all) = (renderer.instances_drawn(), city.instances.len());
    println!("drew {drawn} of {all} instances ({:.1}%)", 100.0 * f64::from(drawn) / all as f64);

    let (pixels, format) = (bytemuck::cast_slice(&picture), image::ImageFormat::Png);
    image::save_buffer_with_format(&path, pixels, SIZE[0], SIZE[1], image::ColorType::Rgba8, format)
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    println!("wrote {}", path.display());

    let differing = picture.iter().zip(renderer.draw_everything(&view)).filter(|(a, b)| *a != b).count();
    println!("{differing} pixels differ from the picture without culling");
    if differing == 0 { Ok(()) } else { Err("culling changed the picture".into()) }
}

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
