//! Floating-point traps. Free Pascal and Delphi programs start with them on, and numerical programs turn them on.
//!
//! Only x86 is handled. Trapping is optional on Arm, where few processors have it.

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
pub(crate) use x86::TrapsMasked;

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86 {
    use std::arch::asm;

    const SSE_MASKS: u32 = 0x1f80;
    const X87_MASKS: u16 = 0x3f;

    /// Until this value is dropped, no floating-point exception raises `SIGFPE` on this thread. Threads that it starts
    /// meanwhile inherit the masks.
    pub struct TrapsMasked {
        /// The app's MXCSR and x87 control word, to restore. `None` if the app has no traps on, which is the usual
        /// case.
        previous: Option<(u32, u16)>,
    }

    impl TrapsMasked {
        #[inline]
        pub fn begin() -> Self {
            let mut sse = 0_u32;
            let mut x87 = 0_u16;
            // SAFETY: the instructions store the two registers, and there is room for each.
            unsafe {
                asm!("stmxcsr [{}]", "fnstcw [{}]", in(reg) &raw mut sse, in(reg) &raw mut x87, options(nostack));
            }
            if sse & SSE_MASKS == SSE_MASKS && x87 & X87_MASKS == X87_MASKS {
                return Self { previous: None };
            }
            load(sse | SSE_MASKS, x87 | X87_MASKS);
            Self { previous: Some((sse, x87)) }
        }
    }

    impl Drop for TrapsMasked {
        #[inline]
        fn drop(&mut self) {
            if let Some((sse, x87)) = self.previous {
                load(sse, x87);
            }
        }
    }

    /// Loads MXCSR and the x87 control word. The x87 exception flags are cleared first, because a flag that is set
    /// traps as soon as it is unmasked.
    #[cold]
    fn load(sse: u32, x87: u16) {
        // SAFETY: the values are the app's own, or those with all exceptions masked, which is what Rust assumes.
        unsafe {
            asm!("fnclex", "ldmxcsr [{}]", "fldcw [{}]", in(reg) &raw const sse, in(reg) &raw const x87, options(nostack));
        }
    }
}

#[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
pub(crate) struct TrapsMasked;

#[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
impl TrapsMasked {
    pub fn begin() -> Self {
        Self
    }
}
