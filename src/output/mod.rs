//! The output folder: history, snapshots, checkpoints and the report.
