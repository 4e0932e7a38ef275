//! The lists that implementations are repeated over.

macro_rules! for_each_integer {
    ($implement:ident) => {
        for_each_integer!($implement: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
    };
    ($implement:ident: $($type:ident)*) => { $($implement!($type);)* };
}

macro_rules! for_each_tuple {
    ($implement:ident) => {
        for_each_tuple!($implement []
            0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L 12 M 13 N 14 O 15 P 16);
    };
    ($implement:ident [$($done:tt)*] $arity:tt $($T:ident $($rest:tt)*)?) => {
        $implement!($arity; $($done)*);
        for_each_tuple!(@next $implement [$($done)*] $arity $($T $($rest)*)?);
    };
    (@next $implement:ident [$($done:tt)*] $arity:tt) => {};
    (@next $implement:ident [$($done:tt)*] $index:tt $T:ident $($rest:tt)*) => {
        for_each_tuple!($implement [$($done)* $T $index] $($rest)*);
    };
}
