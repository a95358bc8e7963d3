//! Long pieces of work, a few at a time.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Maps `items` in order on at most `workers` threads of their own.
///
/// These are not rayon's threads: one of those, waiting inside an analysis, would take up another whole analysis.
pub fn side_by_side<T: Sync, R: Send>(items: &[T], workers: usize, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        let others: Vec<_> = (1..workers.min(items.len())).map(|_| scope.spawn(take_turns)).collect();
        let mut results = take_turns();
        for thread in others {
            results.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_overlaps_and_results_keep_their_order() {
        let all_three = std::sync::Barrier::new(3);
        let square = |&item: &u32| {
            all_three.wait();
            item * item
        };
        assert_eq!(side_by_side(&[1, 2, 3, 4, 5, 6], 3, square), [1, 4, 9, 16, 25, 36]);
    }
}
