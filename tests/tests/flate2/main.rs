//! relflate-flate2 beside flate2 itself. `.ci/flate2` adds that crate's own tests.

mod adapters;
mod calls;
mod memory;

/// Evaluates an expression that names the crate `z` with ours, and then with flate2.
macro_rules! both {
    ($z:ident => $body:expr) => {
        (
            {
                use relflate_flate2 as $z;
                $body
            },
            {
                use flate2 as $z;
                $body
            },
        )
    };
}
use both;
