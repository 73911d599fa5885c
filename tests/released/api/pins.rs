//! Each macro turns declarations into code that compiles only while the library still fits them.
//! Generic parameters go in square brackets, which a macro can match.

/// The function takes all such arguments, and gives such a result.
macro_rules! functions {
    ($($($path:ident)::+ $([$($generics:tt)*])? ($($name:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        const _: () = {
            fn pinned<$($($generics)*)?>($($name: $type),*) $(-> $result)? {
                $($path)::+($($name),*)
            }
        };
    )*};
}

/// As `functions`, and it can be called in a constant.
macro_rules! const_functions {
    ($($($path:ident)::+ $([$generic:ident])? ($($name:ident: $type:ty),*) -> $result:ty;)*) => {$(
        const _: () = {
            const fn pinned<$($generic)?>($($name: $type),*) -> $result {
                $($path)::+($($name),*)
            }
        };
    )*};
}

macro_rules! constants {
    ($($($path:ident)::+: $type:ty;)*) => {$(const _: $type = $($path)::+;)*};
}

/// The type has these traits, whenever its parameters have theirs.
macro_rules! traits {
    ($($type:ty $(where [$($generics:tt)*])? => [$($bounds:tt)*];)*) => {$(
        const _: () = {
            fn pinned<$($($generics)*)?>(value: $type) -> impl $($bounds)* {
                value
            }
        };
    )*};
}

macro_rules! structs {
    ($($name:ident $([$($generics:tt)*])? { $($fields:tt)* })*) => {$(
        shape!($name, $name [$($($generics)*)?] { $($fields)* });
    )*};
}

/// The enum has these variants, and may gain more.
macro_rules! open_enums {
    ($($name:ident $([$($generics:tt)*])? { $($variants:tt)* })*) => {$(
        open_enums!(@variants $name [$($($generics)*)?] $($variants)*);
    )*};
    (@variants $name:ident $generics:tt $($variant:ident $(($($tuple:tt)*))? $({ $($fields:tt)* })?),*) => {$(
        shape!($name::$variant, $name $generics $(($($tuple)*))? $({ $($fields)* })?);
    )*};
}

/// The enum has these variants and no others, so a `match` needs no wildcard.
macro_rules! closed_enums {
    ($($name:ident $([$($generics:tt)*])? {
        $($variant:ident $(($($tuple:tt)*))? $({ $($fields:tt)* })?),*
    })*) => {$(
        open_enums!($name $([$($generics)*])? { $($variant $(($($tuple)*))? $({ $($fields)* })?),* });
        const _: () = {
            fn is_exhaustive<$($($generics)*)?>(value: $name<$($($generics)*)?>) {
                match value {
                    $($name::$variant { .. } => {})*
                }
            }
        };
    )*};
}

/// A struct or variant can be taken apart, and made too unless its fields end in `..`.
macro_rules! shape {
    ($path:path, $name:ident [$($generics:tt)*]) => {
        const _: () = {
            fn make<$($generics)*>() -> $name<$($generics)*> {
                $path
            }
        };
    };
    ($path:path, $name:ident [$($generics:tt)*] ($($type:ty),*)) => {
        const _: () = {
            fn maker<$($generics)*>() -> fn($($type),*) -> $name<$($generics)*> {
                $path
            }
        };
    };
    ($path:path, $name:ident [$($generics:tt)*] { $($field:ident: $type:ty),* }) => {
        shape!($path, $name [$($generics)*] { $($field: $type,)* .. });
        const _: () = {
            fn make<$($generics)*>(($($field,)*): ($($type,)*)) -> $name<$($generics)*> {
                $path { $($field),* }
            }
        };
    };
    ($path:path, $name:ident [$($generics:tt)*] { $($field:ident: $type:ty,)* .. }) => {
        const _: () = {
            #[allow(irrefutable_let_patterns, reason = "a struct always matches")]
            fn take_apart<$($generics)*>(value: $name<$($generics)*>) -> Option<($($type,)*)> {
                let $path { $($field,)* .. } = value else { return None };
                Some(($($field,)*))
            }
        };
    };
}
