//! Gives the shared library a name to be loaded by. Without one, a program that links it remembers the path that it was
//! built or linked at, and cannot be moved to another machine.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key: &str| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    if target("VENDOR") == "apple" {
        // Without `-Wl`, this suits a linker that is called directly as well as one that is called through clang.
        println!("cargo::rustc-link-arg-cdylib=-install_name");
        println!("cargo::rustc-link-arg-cdylib=@rpath/libmasked_occlusion_c.dylib");
    } else if matches!(target("OS").as_str(), "linux" | "android") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libmasked_occlusion_c.so");
    }
}
