//! Checks that the imports under a `src` folder run one way: `imports src`.
//!
//! A file imports another if it names an item that the other defines, through any number of re-exports.
//! Types are not inferred, so a method call is not traced to the file that holds its `impl`.

mod modules;
mod paths;
mod resolve;
mod rules;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [src] = arguments.as_slice() else {
        eprintln!("usage: imports <src folder>");
        return ExitCode::FAILURE;
    };
    let faults = find_faults(Path::new(src)).unwrap_or_else(|error| vec![error.to_string()]);
    for fault in &faults {
        eprintln!("{fault}");
    }
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn find_faults(src: &Path) -> Result<Vec<String>, Box<dyn Error>> {
    let imports = resolve::imports(&modules::read(src)?);
    Ok([
        rules::file_circles(&imports),
        rules::module_circles(&imports),
        rules::backward_imports(&imports),
        rules::raster_layout(&src.join("raster"))?,
    ]
    .concat())
}
