//! Large arrays.

/// Zeros on huge pages where the system has them: faulting in a gigabyte page by page takes as long as filling it.
pub fn zeroed<T: bytemuck::Zeroable>(count: usize) -> Vec<T> {
    let values = bytemuck::zeroed_vec::<T>(count);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = (values.as_ptr() as usize).next_multiple_of(HUGE_PAGE);
        let end = values.as_ptr_range().end as usize / HUGE_PAGE * HUGE_PAGE;
        if start < end {
            // SAFETY: the range lies within the vector, and this advice changes no contents.
            unsafe { libc::madvise(start as *mut libc::c_void, end - start, libc::MADV_HUGEPAGE) };
        }
    }
    values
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
