//! What the program calls itself.

use std::sync::OnceLock;

static NAME: OnceLock<&str> = OnceLock::new();

pub fn set(name: &'static str) {
    NAME.get_or_init(|| name);
}

pub fn get() -> &'static str {
    NAME.get().copied().unwrap_or("relflate")
}
