//! Code that is downloaded on first use (`docs/methods/download.md`).
//!
//! A release build cuts its module where a [`Lazy`] value is made: whatever can be reached only through such values
//! moves to a *part*, a file of its own that shares the module's memory. A quick build stays in one piece, and
//! there a value takes a microtask to come, so that its callers cannot rely on having it at once.

use std::{cell::Cell, pin::Pin, thread::LocalKey};

const NOT_DOWNLOADED: &str = "A part of Oriel could not be downloaded. Check the connection and try again, \
                              or reload the page in case there is a new version.";

const FIRST_WAIT_MS: f64 = 1000.0;
const LONGEST_WAIT_MS: f64 = 30_000.0;

type Fetching<T> = Pin<Box<dyn Future<Output = Option<T>>>>;

/// A function, or a table of them, whose code may not be here yet.
#[derive(Clone, Copy)]
pub struct Lazy<T: 'static> {
    pub fetch: fn() -> Fetching<T>,
    pub fetched: &'static LocalKey<Cell<Option<T>>>,
}

impl<T: Copy> Lazy<T> {
    /// `None` until [`Self::load`] has succeeded.
    pub fn get(self) -> Option<T> {
        self.fetched.get()
    }

    /// The error is for the user. The next call tries again.
    pub async fn load(self) -> Result<T, String> {
        if self.get().is_none() {
            self.fetched.set(Some((self.fetch)().await.ok_or(NOT_DOWNLOADED)?));
        }
        self.get().ok_or_else(String::new)
    }

    /// For what nobody can be asked to try again. `report` is told of each failure, and with `None` of their end.
    pub async fn insist(self, report: &dyn Fn(Option<String>)) -> T {
        let mut wait_ms = FIRST_WAIT_MS;
        loop {
            match self.load().await {
                Ok(value) if wait_ms == FIRST_WAIT_MS => return value,
                Ok(value) => {
                    report(None);
                    return value;
                }
                Err(problem) => report(Some(problem)),
            }
            crate::sleep(wait_ms).await;
            wait_ms = (2.0 * wait_ms).min(LONGEST_WAIT_MS);
        }
    }
}

/// `lazy!("split-page", PART, TYPE, VALUE)`: a [`Lazy`] that lives in PART of the module that is built with that feature.
#[macro_export]
macro_rules! lazy {
    ($feature:literal, $part:ident, $type:ty, $value:expr) => {{
        #[cfg(feature = $feature)]
        #[wasm_split_helpers::wasm_split($part, fallible)]
        fn value() -> Result<$type, wasm_split_helpers::SplitLoaderError> {
            Ok($value)
        }
        #[cfg(not(feature = $feature))]
        async fn value() -> Result<$type, ()> {
            Ok($value)
        }
        thread_local!(static FETCHED: std::cell::Cell<Option<$type>> = const { std::cell::Cell::new(None) });
        $crate::Lazy::<$type> { fetch: || Box::pin(async { value().await.ok() }), fetched: &FETCHED }
    }};
}
