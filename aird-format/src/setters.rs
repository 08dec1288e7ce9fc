//! The `with_*` methods of option types.

/// Defines a `with_*` method for each listed field. An optional field takes a plain value.
#[doc(hidden)]
#[macro_export]
macro_rules! setters {
    ($($method:ident sets $field:ident: $kind:ty;)*) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $method(mut self, value: $kind) -> Self {
            self.$field = value.into();
            self
        }
    )*};
}
