//! A frame of GPU culling on cities of 1k to 1M instances: from recording it until the GPU has finished.

#![allow(dead_code, reason = "the example uses the rest of its modules")]

#[path = "../examples/city/headless.rs"]
mod headless;
#[path = "../examples/city/level.rs"]
mod level;

use std::error::Error;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use masked_occlusion::DepthBuffer;
use masked_occlusion::anti_culling::{Classifier, KeepOptions};
use masked_occlusion_city::City;
use masked_occlusion_gpu::{AntiCulling, DepthPyramid, Pass};

use headless::Headless;
use level::Level;

const COUNTS: [usize; 4] = [1000, 10_000, 50_000, 1_000_000];
const SIZE: [u32; 2] = [1280, 720];

/// The instances nearest to the middle of a city.
fn city_of(count: usize) -> Result<City, Box<dyn Error>> {
    let mut city = City::generate(1, (count / 50).isqrt() as u32 + 1)?;
    city.instances.sort_by_key(|placed| placed.transform.w_axis.abs().max_element() as u32);
    city.instances.truncate(count);
    Ok(city)
}

fn main() -> Result<(), Box<dyn Error>> {
    let adapter = headless::adapter()?;
    let info = adapter.get_info();
    println!("adapter: {} ({:?})", info.name, info.device_type);
    if info.device_type == wgpu::DeviceType::Cpu {
        println!("This adapter is software, so its times say nothing about a real GPU.");
    }
    let gpu = Headless::new(&adapter, wgpu::Limits::default())?;
    let (mut pass, mut anti_culling) = (Pass::new(&gpu.device)?, AntiCulling::new(&gpu.device)?);
    let (mut pyramid, mut buffer) = (DepthPyramid::new(&gpu.device)?, DepthBuffer::new(SIZE[0], SIZE[1])?);

    let criterion = Criterion::default().warm_up_time(Duration::from_millis(200)).sample_size(10).nresamples(2000);
    let mut criterion = criterion.measurement_time(Duration::from_millis(600)).configure_from_args();
    for count in COUNTS {
        let city = city_of(count)?;
        let (mut level, view) = (Level::load(&gpu, &city)?, level::view_of(&city, 0.05, SIZE)?);
        let classifier = Classifier::for_instances(&view, &KeepOptions::new())?;
        level.draw_occluders(&view, &mut buffer)?;

        let mut group = criterion.benchmark_group("gpu");
        group.throughput(Throughput::Elements(level.instances.len() as u64)).sampling_mode(SamplingMode::Flat);
        let mut time = |name: &str, record: &mut dyn FnMut(&mut _) -> Result<(), masked_occlusion_gpu::Error>| {
            let mut frame = || {
                gpu.submit(|encoder| record(encoder)).expect("the frame is valid");
                gpu.wait();
            };
            // A driver may compile a kernel when it first runs.
            frame();
            group.bench_function(BenchmarkId::new(name, count), |bencher| bencher.iter(&mut frame));
        };
        time("frustum", &mut |encoder| pass.run(encoder, &level.scene, &view, None));
        for (name, moved) in [("occlusion", 0), ("all_moving", count)] {
            time(name, &mut |encoder| {
                level.scene.write_instances(encoder, 0, &level.instances[..moved])?;
                pyramid.build_from_buffer(encoder, &view, &buffer)?;
                pass.run(encoder, &level.scene, &view, Some(&pyramid))
            });
        }
        let scattered: Vec<_> = (0..).zip(level.instances.iter().copied()).step_by(10).collect();
        time("tenth_moving", &mut |encoder| {
            level.scene.update_instances(encoder, &scattered)?;
            pyramid.build_from_buffer(encoder, &view, &buffer)?;
            pass.run(encoder, &level.scene, &view, Some(&pyramid))
        });
        time("anti_culling", &mut |encoder| anti_culling.run(encoder, &level.scene, &classifier, Some(&pyramid)));
    }
    criterion.final_summary();
    Ok(())
}
