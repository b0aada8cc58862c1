//! Text output. Bare WebAssembly has no standard output, so there `run.mjs` provides one.

#[cfg(target_family = "wasm")]
#[allow(unsafe_code, reason = "the import takes a plain number, so any call to it is sound")]
#[link(wasm_import_module = "console")]
unsafe extern "C" {
    safe fn put_byte(byte: u8);
}

pub fn print(line: &str) {
    #[cfg(target_family = "wasm")]
    line.bytes().chain([b'\n']).for_each(|byte| put_byte(byte));
    #[cfg(not(target_family = "wasm"))]
    println!("{line}");
}

pub fn show_panics() {
    if cfg!(target_family = "wasm") {
        std::panic::set_hook(Box::new(|panic| print(&panic.to_string())));
    }
}
