//! Many runs for one answer: fit, sweep and bench.
