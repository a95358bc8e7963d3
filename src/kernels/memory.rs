//! Large arrays.

/// Zeros on huge pages where the system has them: faulting in a gigabyte page by page takes as long as filling it.
pub fn zeroed<T: bytemuck::Zeroable>(count: usize) -> Vec<T> {
    #[cfg_attr(not(target_os = "linux"), expect(unused_mut))]
    let mut values = bytemuck::zeroed_vec::<T>(count);
    #[cfg(target_os = "linux")]
    advise(&mut values, libc::MADV_HUGEPAGE);
    values
}

/// Hands most of the memory of these values back to the system. They must not be read again.
pub fn discard(values: &mut [f64]) {
    #[cfg(target_os = "linux")]
    advise(values, libc::MADV_DONTNEED);
    #[cfg(not(target_os = "linux"))]
    let _ = values;
}

/// Applies to the huge pages that lie wholly within the values.
#[cfg(target_os = "linux")]
fn advise<T: bytemuck::Zeroable>(values: &mut [T], advice: libc::c_int) {
    const HUGE_PAGE: usize = 2 << 20;
    let range = values.as_mut_ptr_range();
    let (start, end) =
        ((range.start as usize).next_multiple_of(HUGE_PAGE), range.end as usize / HUGE_PAGE * HUGE_PAGE);
    if start < end {
        // SAFETY: the range lies within the values, which are ours alone and at most become zeros.
        unsafe { libc::madvise(start as *mut libc::c_void, end - start, advice) };
    }
}

/// Gives back what [`keep_freed_memory`] has kept so far.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Has the allocator keep freed memory for reuse. By default it returns each work array to the system, and the page
/// faults on the next one stall every thread.
pub fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only set thresholds of the allocator.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
    }
}
