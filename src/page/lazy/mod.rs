//! Panels and platform code that are downloaded on first use (`docs/methods/download.md`).

pub mod view;

pub use oriel_browser::{Lazy, lazy};

/// As [`lazy!`], for a part that both modules have.
macro_rules! lazy_in_both {
    ($part:ident, $type:ty, $value:expr) => {{
        #[cfg(feature = "split-page")]
        let lazy = $crate::lazy::lazy!("split-page", $part, $type, $value);
        #[cfg(not(feature = "split-page"))]
        let lazy = $crate::lazy::lazy!("split-element", $part, $type, $value);
        lazy
    }};
}

/// `lazy_view!(settings, |ui: Ui| stereo(ui))` is the view `stereo(ui)`, whose code is in the part `settings`.
///
/// The arguments are the caller's variables of those names, and are cloned. The body can use no other. The first
/// time, it runs later than this call, so whatever must follow it, such as moving the focus, belongs in it.
macro_rules! lazy_view {
    ($part:ident, |$($name:ident: $type:ty),*| $body:expr) => {
        $crate::lazy::view::view(
            $crate::lazy::lazy!("split-page", $part, fn($($type),*) -> sycamore::web::View, |$($name),*| $body),
            move |view| view($(Clone::clone(&$name)),*),
        )
    };
}

pub(crate) use {lazy_in_both, lazy_view};
