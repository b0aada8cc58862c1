//! The WebAssembly half of the npm package. Its only caller is the TypeScript in `../src`, which checks the types and
//! lengths of arguments, and passes on as an `Error` whatever the library refuses.

#[cfg(all(target_arch = "wasm32", not(target_feature = "simd128"), not(doc)))]
compile_error!("SIMD is off: unset RUSTFLAGS, which overrides .cargo/config.toml, or add -C target-feature=+simd128");

mod arguments;
mod baked_file;
mod buffer;
mod occluder;
mod scene;
