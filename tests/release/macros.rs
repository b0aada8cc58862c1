//! Declarations that compile only while the library still agrees with them.

/// Makes each signature a function that calls the one of that name in `$owner`. That holds its generic arguments,
/// lifetimes and `const` too, which a function pointer would not. A method's receiver is written `this`.
macro_rules! functions {
    ($owner:path {}) => {};
    ($owner:path {
        const fn $name:ident $(<$($life:lifetime),+>)? ($($argument:ident: $type:ty),* $(,)?) -> $result:ty;
        $($rest:tt)*
    }) => {
        const _: () = {
            use $owner as owner;
            const fn $name $(<$($life),+>)? ($($argument: $type),*) -> $result {
                owner::$name($($argument),*)
            }
        };
        functions!($owner { $($rest)* });
    };
    ($owner:path {
        fn $name:ident $(<$($life:lifetime),+>)? ($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)?;
        $($rest:tt)*
    }) => {
        const _: () = {
            use $owner as owner;
            fn $name $(<$($life),+>)? ($($argument: $type),*) $(-> $result)? {
                owner::$name($($argument),*)
            }
        };
        functions!($owner { $($rest)* });
    };
}

/// Each of the types has all of the traits.
macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {
        const _: () = {
            const fn implements<T: $($bounds)+>() {}
            $(implements::<$type>();)+
        };
    };
}

/// A struct has these public fields, and may have others.
macro_rules! fields {
    ($struct:ty { $($field:ident: $type:ty),+ $(,)? }) => {
        const _: fn(&mut $struct) = |value| { $(let _: &mut $type = &mut value.$field;)+ };
    };
}

/// A struct has just these fields, so it can be built by a literal.
macro_rules! literal {
    ($struct:ident { $($field:ident: $type:ty),+ $(,)? }) => {
        const _: fn($($type),+) -> $struct = |$($field),+| $struct { $($field),+ };
    };
}

/// An enum has these variants without fields, and may have others.
macro_rules! variants {
    ($enum:ty { $($variant:ident),+ $(,)? }) => {
        const _: &[$enum] = &[$(<$enum>::$variant),+];
    };
}

/// An enum has just these variants, so a `match` needs no other arm.
macro_rules! exhaustive {
    ($enum:ident { $($variant:ident),+ }) => {
        const _: fn($enum) = |value| match value { $($enum::$variant => ()),+ };
    };
}

/// A `non_exhaustive` variant has these fields.
macro_rules! variant_fields {
    ($enum:ident::$variant:ident { $($field:ident: $type:ty),+ }) => {
        const _: fn($enum) -> Option<($($type,)+)> = |value| match value {
            $enum::$variant { $($field,)+ .. } => Some(($($field,)+)),
            _ => None,
        };
    };
}
