//! Puts off the end that a signal asks for, until the program on trial has been ended.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct Interruption {
    pub stop: Arc<AtomicBool>,
    #[cfg(unix)]
    signal: Arc<std::sync::atomic::AtomicUsize>,
    is_over: Arc<AtomicBool>,
}

impl Interruption {
    pub fn watch() -> io::Result<Self> {
        let watch = Self::default();
        #[cfg(unix)]
        for &signal in crate::process::signals::ending() {
            use signal_hook::flag;
            flag::register_conditional_default(signal, watch.is_over.clone())?;
            flag::register_usize(signal, watch.signal.clone(), signal as usize)?;
            flag::register(signal, watch.stop.clone())?;
        }
        Ok(watch)
    }

    pub fn obey(&self) {
        self.is_over.store(true, Ordering::SeqCst);
        #[cfg(unix)]
        if let signal @ 1.. = self.signal.load(Ordering::SeqCst) {
            let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
        }
    }
}
