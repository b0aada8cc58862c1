#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| masked_occlusion_fuzz::baked::run(bytes));
