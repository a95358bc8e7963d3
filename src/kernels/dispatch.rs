//! Chooses vector instructions at run time, so that one binary serves a mixed cluster.

/// Evaluates the expression as compiled for this processor. Only what is inlined into it gains.
macro_rules! vectorised {
    ($work:expr) => {
        $crate::kernels::dispatch::dispatch(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use vectorised;

/// The bound makes the closure `FnOnce`. Any other kind is called through a shim that is compiled for the baseline.
#[inline(always)]
pub fn dispatch<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
