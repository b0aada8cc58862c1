//! Writes the JavaScript glue for the WebAssembly module, so that nobody has to install a matching `wasm-bindgen`.
//! `npm run build` runs it in the package's folder.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    Bindgen::new()
        .input_path("target/wasm32-unknown-unknown/release/masked_occlusion_web.wasm")
        .out_name("bindings")
        .web(true)?
        .typescript(true)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate("wasm")?;
    Ok(())
}
