//! The C interface. `generate-header` turns these files, doc comments included, into
//! `include/masked_occlusion.h`.
//!
//! Types do most of the checking. A pointer to one value arrives as an `Option` of a reference, so null
//! cannot be missed. An enum arrives as `MaybeUninit`, which the header shows as the plain enum, since C
//! may pass any number. What is left is *the pointer rule*, which the header states and every `unsafe`
//! function here relies on: a pointer that is not null is valid for what its name and count say.

#![allow(unsafe_code)]
#![allow(clippy::missing_safety_doc, reason = "the pointer rule is the same for all")]

mod allocator;
mod arguments;
mod attachment;
mod baked_file;
mod bin_lists;
mod buffer;
mod geometry;
mod keep_options;
mod keeper;
mod live_set;
mod mesh;
mod options;
mod pass;
mod path;
mod pool;
mod queries;
mod read_back;
mod scene;
mod shadows;
mod simplify;
mod status;
mod triangle_lists;
mod view;
mod view_list;
